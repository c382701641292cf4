// Package report prints which routes win, and why, at a lone router or across a network.
package report

import (
	"context"
	"io"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// Chooser selects routes and prints its choices: a [Router] or a [Network].
type Chooser interface {
	// PrintBest prints the choices for every prefix, and returns the number of prefixes.
	PrintBest(ctx context.Context, source snapshot.Source, layout Layout, out io.Writer) (int, error)
	// PrintRoute explains the longest match for asked, if there is one.
	PrintRoute(ctx context.Context, source snapshot.Source, asked netip.Prefix, format output.Format, out io.Writer) (found bool, err error)
	// Warnings returns what the user should know about the choices so far.
	Warnings() []string
}

// Router prints the choices of a router that has a session to every peer in a dump.
type Router struct{ *selection.Router }

// Network prints the choices of the routers in a view.
type Network struct{ *netview.View }

// Warnings implements Chooser.
func (v Network) Warnings() []string { return v.Model.Warnings() }
