package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
)

// PrintBest prints each router's choice for every prefix of source or, after
// ExportTo, what is sent. It returns the number of prefixes.
func (v Network) PrintBest(ctx context.Context, source snapshot.Source, layout Layout, out io.Writer) (int, error) {
	report := networkReport{Network: v, Layout: layout, rows: output.NewHeld(layout.Format, v.bestColumns()...)}
	defer report.rows.Close()
	if err := model.Run(ctx, source, &report, v.Model); err != nil {
		return 0, err
	}
	return report.summary.prefixes, printBest(out, layout, report.rows, report.summary.choiceRows(), report.footer())
}

type networkReport struct {
	Network
	Layout
	rows    *output.Held[netview.Row]
	summary summary
	unused  int                       // prefixes to which no router in view has a route
	chosen  map[*network.Neighbor]int // choices for each neighbour's routes
}

// Reset implements model.Visitor.
func (r *networkReport) Reset() {
	r.rows.Reset()
	r.summary, r.unused, r.chosen = summary{}, 0, make(map[*network.Neighbor]int)
}

// Visit implements model.Visitor.
func (r *networkReport) Visit(netip.Prefix) error {
	if r.summary.prefixes++; !r.HasRoute() {
		r.unused++
	}
	if r.Exports != nil {
		return r.addExports()
	}
	for _, router := range r.Routers {
		if row, hasRoute := r.Row(router); hasRoute {
			if err := r.add(router, &row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *networkReport) addExports() error {
	for _, to := range r.Exports {
		if row, hasRoute := r.ExportRow(to); hasRoute {
			if err := r.add(to.Router, &row); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *networkReport) add(router int, row *netview.Row) error {
	r.summary.addWinner(&row.Outcome)
	if choice := r.Model.Choice(router); choice != nil {
		r.chosen[choice.Neighbor]++
	}
	if row.Withheld() || r.SummaryOnly {
		return nil
	}
	return r.rows.Write(*row)
}

func (r *networkReport) footer() string {
	s := &r.summary
	lines := phrase.Lines{fmt.Sprintf("%s, %s.", phrase.Plural(s.prefixes, "prefix"), phrase.Plural(s.winners, "choice"))}
	lines.AddCount(r.unused, "prefix", "Left with no usable route")
	lines.AddCount(s.orderDependent, "choice", "Dependent on arrival order")
	lines.AddCount(s.vendorDependent, "choice", "Decided otherwise by another profile")
	if r.Exports != nil {
		lines = append(lines, fmt.Sprintf("Sent: %s; withheld: %s.", phrase.Plural(s.winners-s.withheld, "route"), phrase.Count(s.withheld)))
	}
	return phrase.Sections(r.neighborTable().String(), s.stepTable(r.Model.Network.Selection, "CHOICES").String(), strings.Join(lines, "\n"))
}

func (r *networkReport) neighborTable() *output.Table {
	neighbors, counts := r.Model.Network.Neighbors, r.Model.ImportCounts()
	var indexes []int
	for i := range neighbors {
		if !r.Model.Network.Configured() || counts[i].Routes > 0 || r.chosen[&neighbors[i]] > 0 {
			indexes = append(indexes, i)
		}
	}
	count := func(header string, of func(i int) int) output.Column[int] {
		return output.NumberColumn(header, func(i int) string { return output.CountOrBlank(of(i)) })
	}
	return output.Filled(indexes,
		output.Column[int]{Header: "NEIGHBOR", Cell: func(i int) string { return neighbors[i].Name }},
		output.Column[int]{Header: "AS", Cell: func(i int) string { return r.Names.Label(neighbors[i].ASN) }},
		output.Column[int]{Header: "ROLE", Cell: func(i int) string { return roleCell(neighbors[i].Role) }},
		count("IN FILES", func(i int) int { return counts[i].Routes }),
		count("NOT SENT", func(i int) int { return counts[i].NotSent }),
		count("UNKNOWN LINK", func(i int) int { return counts[i].Guessed }),
		count("REJECTED", func(i int) int { return counts[i].Rejected }),
		count("ACCEPTED", func(i int) int { return counts[i].Accepted }),
		count("CHOICES", func(i int) int { return r.chosen[&neighbors[i]] }))
}

func roleCell(role policy.Role) string {
	if role == policy.Unknown {
		return ""
	}
	return role.String()
}

func (v Network) bestColumns() []output.Column[netview.Row] {
	several, exports := len(v.Model.Network.Routers) > 1, v.Exports != nil
	return []output.Column[netview.Row]{
		output.TextColumn("PREFIX", func(r netview.Row) string { return r.Prefix.String() }),
		output.TextColumn("ROUTER", func(r netview.Row) string { return r.Place() }).If(several && !exports),
		output.TextColumn("TO", func(r netview.Row) string { return r.ExportTo }).If(len(v.Exports) > 1),
		output.TextColumn("FROM", func(r netview.Row) string { return r.Source() }),
		output.TextColumn("EXIT", func(r netview.Row) string { return r.Exit.Router }).If(several),
		output.TextColumn("DECIDED BY", func(r netview.Row) string { return decidedByCell(r.Outcome) }).If(!exports),
		output.TextColumn("ROV", func(r netview.Row) string { return r.ROV }).If(v.Model.RPKI != nil),
		output.TextColumn("ASPA", func(r netview.Row) string { return r.ASPA }).If(v.Model.RPKI != nil),
		output.TextColumn("PATH", func(r netview.Row) string { return r.Path.String() }).If(!exports),
		output.TextColumn("MED", func(r netview.Row) string { return cmp.Or(number(r.ExportedMED), "-") }).If(exports),
		output.TextColumn("PATH AS SENT", func(r netview.Row) string { return r.ExportedPath.String() }).If(exports),
		output.TextColumn("COMMUNITIES", func(r netview.Row) string { return cmp.Or(strings.Join(r.ExportedCommunities, " "), "-") }).If(exports),
	}
}
