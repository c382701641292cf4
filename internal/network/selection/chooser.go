package selection

import (
	"context"
	"io"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// Chooser is what selects routes: a [Router] or a [NetworkView].
type Chooser interface {
	// PrintBest prints the choices for every prefix, and returns the number of prefixes.
	PrintBest(ctx context.Context, source snapshot.Source, layout Layout, out io.Writer) (int, error)
	// PrintRoute explains the longest match for asked, if there is one.
	PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (found bool, err error)
	// Warnings returns what the user should know about the choices so far.
	Warnings() []string
}

// PrintRoute implements Chooser.
func (r *Router) PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (bool, error) {
	routes, err := source.LongestMatch(ctx, asked)
	if err != nil || len(routes) == 0 {
		return false, err
	}
	return true, r.Explain(routes).Print(out, format, asked)
}

// PrintRoute implements Chooser.
func (v *NetworkView) PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (bool, error) {
	explanation, err := v.Lookup(ctx, source, asked)
	if explanation == nil {
		return false, err
	}
	return true, explanation.Print(out, format, asked)
}

// Warnings implements Chooser.
func (v *NetworkView) Warnings() []string { return v.model.Warnings() }
