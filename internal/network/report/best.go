package report

import (
	"context"
	"io"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Layout is how the winners of a whole table are printed. A table ends with the
// summary; the other formats hold either the winners or the summary.
type Layout struct {
	Format      output.Format
	SummaryOnly bool
}

// PrintBest decides every prefix of source and prints the winners, but none
// that is kept from the neighbour ExportTo. It returns the number of prefixes.
func (r Router) PrintBest(ctx context.Context, source snapshot.Source, layout Layout, out io.Writer) (int, error) {
	report := bestReport{router: r, Layout: layout, rows: output.NewHeld(layout.Format, r.bestColumns()...)}
	defer report.rows.Close()
	if err := source.Each(ctx, snapshot.Handler{Routes: report.add, Restart: report.restart}); err != nil {
		return 0, err
	}
	return report.summary.prefixes, printBest(out, layout, report.rows, report.summary.rows(), report.summary.text(r))
}

// bestReport holds its rows back until the end, since the last bytes of a file can overturn the first.
type bestReport struct {
	Layout
	router  Router
	rows    *output.Held[selection.BestRow]
	summary summary
}

func (b *bestReport) restart() {
	b.rows.Reset()
	b.summary = summary{}
}

func (b *bestReport) add(routes []bgp.Route) error {
	choice := b.router.Decide(routes)
	b.summary.addContest(choice)
	if choice.Winner < 0 {
		return nil
	}
	row := b.router.BestRow()
	b.summary.addWinner(&row.Outcome)
	if row.Withheld() || b.SummaryOnly {
		return nil
	}
	return b.rows.Write(row)
}

func printBest[T, S any](out io.Writer, layout Layout, rows *output.Held[T], steps []S, footer string) error {
	switch {
	case layout.Format == output.FormatTable:
		return rows.Print(out, footer)
	case layout.SummaryOnly:
		return output.WriteAll(out, layout.Format, steps)
	}
	return rows.Print(out, "")
}

// bestColumns ends with the path, whose length varies most.
func (r Router) bestColumns() []output.Column[selection.BestRow] {
	return []output.Column[selection.BestRow]{
		output.TextColumn("PREFIX", func(b selection.BestRow) string { return b.Prefix.String() }),
		output.TextColumn("PEER", func(b selection.BestRow) string { return peerCell(b.RouteRow) }),
		output.TextColumn("PEER AS", func(b selection.BestRow) string { return r.Names.Label(b.PeerASN) }),
		output.TextColumn("ROLE", func(b selection.BestRow) string { return b.Role }).If(r.UsesRoles()),
		output.TextColumn("ROUTES", func(b selection.BestRow) string { return phrase.Count(b.Routes) }),
		output.TextColumn("DECIDED BY", func(b selection.BestRow) string { return decidedByCell(b.Outcome) }),
		output.TextColumn("VALLEY AT", func(b selection.BestRow) string { return r.Names.Label(b.Valley.Or(0)) }).If(r.Relationships != nil),
		output.TextColumn("ROV", func(b selection.BestRow) string { return b.ROV }).If(r.RPKI != nil),
		output.TextColumn("ASPA", func(b selection.BestRow) string { return b.ASPA }).If(r.RPKI != nil),
		output.TextColumn("PATH", func(b selection.BestRow) string { return b.Path.String() }).If(r.ExportTo == 0),
		output.TextColumn("PATH AS SENT", func(b selection.BestRow) string { return b.ExportedPath.String() }).If(r.ExportTo != 0),
	}
}
