package ribdiff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Printer says what to print of a diff. A table starts with the summary; the other formats have one shape of row.
type Printer struct {
	Format      output.Format
	ByPeer      bool
	SummaryOnly bool
	Kinds       []Kind // of the changes to list; all if empty
	Names       *registry.Names
}

// Print writes d.
func (p Printer) Print(ctx context.Context, out io.Writer, d *Diff) error {
	if p.SummaryOnly || p.Format == output.FormatTable {
		if err := p.printSummary(out, d); err != nil || p.SummaryOnly {
			return err
		}
	}
	changes := d.Changes()
	if p.ByPeer {
		changes = d.PeerChanges()
	}
	w := output.NewWriter(out, p.Format, p.columns()...)
	for change := range changes {
		if len(p.Kinds) > 0 && !slices.Contains(p.Kinds, change.Kind) {
			continue
		}
		if w.Count() == 0 && p.Format == output.FormatTable {
			fmt.Fprintln(out) // if this fails, so does the row
		}
		if err := errors.Join(w.Write(change), ctx.Err()); err != nil {
			return err
		}
	}
	return w.Close()
}

func (p Printer) printSummary(out io.Writer, d *Diff) error {
	overall, peers := d.Summarize()
	rows := []Summary{overall}
	if p.ByPeer {
		rows = append(rows, peers...)
	}
	scope := func(s Summary) string {
		if s.PeerIP.IsValid() {
			return s.PeerIP.String() + " " + p.Names.Label(s.PeerASN)
		}
		return describePeers(peers)
	}
	return output.WriteAll(out, p.Format, rows,
		output.TextColumn("PREFIXES OF", scope),
		output.CountColumn("OLD", func(s Summary) int { return s.OldPrefixes }),
		output.CountColumn("NEW", func(s Summary) int { return s.NewPrefixes }),
		output.CountColumn("ADDED", func(s Summary) int { return s.Added }),
		output.CountColumn("REMOVED", func(s Summary) int { return s.Removed }),
		output.CountColumn("OTHER ORIGIN", func(s Summary) int { return s.Origin }),
		output.CountColumn("OTHER PATH", func(s Summary) int { return s.Path }))
}

// describePeers tells of peers that came or went, since their prefixes count as changes too.
func describePeers(peers []Summary) string {
	came, went := 0, 0
	for _, s := range peers {
		came, went = came+1-min(s.OldPrefixes, 1), went+1-min(s.NewPrefixes, 1)
	}
	if came+went == 0 {
		return phrase.Plural(len(peers), "peer")
	}
	return fmt.Sprintf("%s (%d new, %d gone)", phrase.Plural(len(peers), "peer"), came, went)
}

func (p Printer) columns() []output.Column[Change] {
	who := output.CountColumn("PEERS", func(c Change) int { return c.Peers })
	if p.ByPeer {
		who = output.TextColumn("PEER", func(c Change) string { return c.PeerIP.String() + " " + p.Names.Label(c.PeerASN) })
	}
	return []output.Column[Change]{
		output.TextColumn("PREFIX", func(c Change) string { return c.Prefix.String() }),
		output.TextColumn("CHANGE", func(c Change) string { return string(c.Kind) }),
		who,
		output.TextColumn("OLD", func(c Change) string { return p.describe(c.Kind, c.OldOrigins, c.OldPath) }),
		output.TextColumn("NEW", func(c Change) string { return p.describe(c.Kind, c.NewOrigins, c.NewPath) }),
	}
}

// describe shows one side of a change: the origins, or the path where they do not tell it.
func (p Printer) describe(kind Kind, origins []bgp.ASN, path *bgp.Path) string {
	if path != nil && (kind == Path || len(origins) == 0) {
		return path.String()
	}
	return cmp.Or(phrase.List(p.Names.Labels(origins), 3), "-")
}
