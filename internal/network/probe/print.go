package probe

import (
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A Row is a result as it is printed. The attributes are those of an accepted route.
type Row struct {
	Router      string          `json:"router"`
	VRF         string          `json:"vrf,omitempty"`
	Neighbor    string          `json:"neighbor"`
	NeighborIP  netip.Addr      `json:"neighbor_ip,omitzero"`
	NeighborASN bgp.ASN         `json:"neighbor_asn,omitzero"`
	Action      routemap.Action `json:"action"`
	Reason      peering.Refusal `json:"reason,omitempty"`
	Terms       []string        `json:"terms,omitempty"` // that matched, each after its file and line

	Prefix      netip.Prefix         `json:"prefix"`
	Path        bgp.Path             `json:"path,omitzero"`
	LocalPref   bgp.Optional[uint32] `json:"local_pref,omitzero"`
	MED         bgp.Optional[uint32] `json:"med,omitzero"`
	NextHop     netip.Addr           `json:"next_hop,omitzero"`
	Discard     bool                 `json:"discard,omitzero"` // its traffic is dropped
	Weight      uint32               `json:"weight,omitzero"`
	Communities []string             `json:"communities,omitempty"`

	NotModelled []string `json:"not_modelled,omitempty"` // the lines that could make the row wrong

	decided bool // by the last of the terms
}

// Rows describes the results of a probe.
func (p Probe) Rows(net *network.Network, results []Result) (rows []Row) {
	for i := range results {
		r, n := &results[i], results[i].Neighbor
		router := &net.Routers[n.Router]
		row := Row{
			Router: cmp.Or(router.Device, router.Name), VRF: router.VRF.Name, Neighbor: n.Name, NeighborIP: n.Address, NeighborASN: n.ASN,
			Action: routemap.Reject, Reason: r.Refusal, Prefix: p.Prefix,
		}
		for _, t := range r.Terms {
			row.Terms, row.decided = append(row.Terms, fmt.Sprint(t.Place, ": ", t)), t.Action == routemap.Accept || t.Action == routemap.Reject
		}
		for _, f := range Doubts(net, n, p.Direction) {
			row.NotModelled = append(row.NotModelled, f.Place.String())
		}
		if r.Accepted() {
			row.accept(r)
		}
		rows = append(rows, row)
	}
	return rows
}

func (row *Row) accept(r *Result) {
	row.Action, row.Path, row.LocalPref, row.MED, row.NextHop = routemap.Accept, r.Route.Path, r.Route.LocalPref, r.Route.MED, r.Route.NextHop
	row.Discard, row.Weight = r.State.NextHop == routemap.NextHopDiscard, r.State.Weight
	row.Communities = routemap.CommunitiesOf(&r.Route.Attrs).Words()
}

// Warnings tells of the rows that rest on lines which are not modelled or not defined.
func Warnings(rows []Row) []string {
	var lines []string
	doubtful := 0
	for _, row := range rows {
		doubtful, lines = doubtful+min(len(row.NotModelled), 1), append(lines, row.NotModelled...)
	}
	if doubtful == 0 {
		return nil
	}
	slices.Sort(lines)
	return []string{fmt.Sprintf("the answer for %s rests on lines that are not modelled or name what is not defined: %s; 'bgpscope check' explains them",
		phrase.Plural(doubtful, "session"), phrase.List(slices.Compact(lines), 3))}
}

// Print prints the rows. A table has the sessions that accept first, and leaves out those of another family.
func (p Probe) Print(out io.Writer, format output.Format, rows []Row) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, rows)
	}
	shown := slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Reason == peering.NotActivated })
	slices.SortStableFunc(shown, func(a, b Row) int { return cmp.Compare(a.Action, b.Action) })
	if len(shown) > 0 {
		if err := output.WriteAll(out, format, shown, columns...); err != nil {
			return err
		}
		fmt.Fprintln(out)
	}
	_, err := fmt.Fprintln(out, p.summary(shown, len(rows)-len(shown)))
	return err
}

func (p Probe) summary(shown []Row, otherFamily int) string {
	accepted := len(slices.DeleteFunc(slices.Clone(shown), func(r Row) bool { return r.Action != routemap.Accept }))
	verb := map[Direction]string{Import: "accepted from", Export: "sent to"}[p.Direction]
	text := fmt.Sprintf("%s is %s %s of %s.", p.Prefix, verb, phrase.Count(accepted), phrase.Plural(len(shown), "session"))
	if otherFamily > 0 {
		text += fmt.Sprintf(" Its family is not carried by %s more.", phrase.Count(otherFamily))
	}
	return text
}

var columns = []output.Column[Row]{
	output.TextColumn("ROUTER", func(r Row) string { return strings.TrimSuffix(r.Router+"/"+r.VRF, "/") }),
	output.TextColumn("NEIGHBOR", Row.neighbor),
	output.NumberColumn("AS", func(r Row) string { return fmt.Sprintf("%d", r.NeighborASN) }),
	output.TextColumn("ACTION", func(r Row) string { return string(r.Action) + strings.Repeat("?", min(len(r.NotModelled), 1)) }),
	output.TextColumn("DECIDED BY", Row.decidedBy),
	output.TextColumn("ROUTE AFTER", Row.routeAfter),
}

func (row Row) neighbor() string {
	if row.NeighborIP.IsValid() {
		return row.NeighborIP.String()
	}
	return row.Neighbor
}

func (row Row) decidedBy() string {
	switch {
	case row.Reason != "" && row.Reason != peering.ByPolicy:
		return string(row.Reason)
	case row.decided:
		return row.Terms[len(row.Terms)-1]
	default:
		return "default"
	}
}

func (row Row) routeAfter() string {
	var parts []string
	if !row.Path.IsZero() {
		parts = append(parts, "path "+row.Path.String())
	}
	if n, ok := row.LocalPref.Get(); ok {
		parts = append(parts, fmt.Sprint("local-pref ", n))
	}
	if n, ok := row.MED.Get(); ok {
		parts = append(parts, fmt.Sprint("med ", n))
	}
	if row.Communities != nil {
		parts = append(parts, "communities "+strings.Join(row.Communities, " "))
	}
	if row.Discard {
		parts = append(parts, "discard")
	}
	return strings.Join(parts, ", ")
}
