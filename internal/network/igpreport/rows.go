package igpreport

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type routeRow struct {
	Router      string    `json:"router"`
	Destination string    `json:"destination"`
	Cost        *igp.Cost `json:"cost"` // absent where there is no route
	NextHops    []string  `json:"next_hops"`
	InterArea   bool      `json:"inter_area,omitempty"`
}

func (r Request) routeRow(u igp.Update) routeRow {
	row := routeRow{Router: r.Topology.Name(u.Router), Destination: r.Topology.Name(u.Destination)}
	if u.Cost < igp.Unreachable {
		row.Cost = &u.Cost
	}
	for _, hop := range u.NextHops {
		row.NextHops = append(row.NextHops, r.Topology.Name(hop))
	}
	return row
}

func routeColumns[T any](route func(T) routeRow) []output.Column[T] {
	return []output.Column[T]{
		output.TextColumn("ROUTER", func(row T) string { return route(row).Router }),
		output.TextColumn("DESTINATION", func(row T) string { return route(row).Destination }),
		output.NumberColumn("COST", func(row T) string { return cmp.Or(route(row).Cost, new(igp.Unreachable)).String() }),
		output.TextColumn("NEXT HOPS", func(row T) string { return route(row).nextHopsCell() }),
	}
}

func (row routeRow) nextHopsCell() string {
	if row.InterArea {
		return strings.Join(row.NextHops, " ") + " (inter-area)"
	}
	return cmp.Or(strings.Join(row.NextHops, " "), "-")
}

// An event is what a step of Dijkstra's algorithm makes of a destination.
type event string

const (
	settled   event = "settled"
	candidate event = "candidate"
)

type traceRow struct {
	Phase phase     `json:"phase"`
	Round *int      `json:"round"`
	Area  *igp.Area `json:"area"`
	Step  *int      `json:"step"`
	Event event     `json:"event,omitempty"`
	routeRow
}

func (r Request) traceColumns() []output.Column[traceRow] {
	dijkstra := r.Protocol == LinkState
	areas := slices.ContainsFunc(r.Topology.Links(), func(l igp.Link) bool { return l.Area != igp.Backbone })
	return append([]output.Column[traceRow]{
		output.TextColumn("PHASE", func(row traceRow) string { return string(row.Phase) }).If(r.Changed != nil),
		output.NumberColumn("ROUND", func(row traceRow) string { return fmt.Sprint(*row.Round) }).If(!dijkstra),
		output.NumberColumn("AREA", func(row traceRow) string { return fmt.Sprint(*row.Area) }).If(dijkstra && areas),
		output.NumberColumn("STEP", func(row traceRow) string { return fmt.Sprint(*row.Step) }).If(dijkstra),
		output.TextColumn("EVENT", func(row traceRow) string { return string(row.Event) }).If(dijkstra),
	}, routeColumns(func(row traceRow) routeRow { return row.routeRow })...)
}

type messageRow struct {
	Phase          phase `json:"phase"`
	Messages       int   `json:"messages"`
	Advertisements *int  `json:"advertisements"`
	Rounds         *int  `json:"rounds"`
}

func (m messageRow) String() string {
	opening := map[phase]string{start: "From a cold start", change: "After the change"}[m.Phase]
	if m.Rounds != nil {
		return fmt.Sprintf("%s, the routers settle in %s and %s.", opening, phrase.Plural(*m.Rounds, "round"), phrase.Plural(m.Messages, "message"))
	}
	return fmt.Sprintf("%s, flooding %s takes %s.", opening, phrase.Plural(*m.Advertisements, "advertisement"), phrase.Plural(m.Messages, "message"))
}

func printMessages(out io.Writer, format output.Format, rows []messageRow) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, rows)
	}
	for _, row := range rows {
		if _, err := fmt.Fprintln(out, row); err != nil {
			return err
		}
	}
	return nil
}
