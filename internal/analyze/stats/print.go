package stats

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Print writes the report: as one row, or for people as a few short tables.
func (r *Report) Print(out io.Writer, layout output.Layout, names *registry.Names) error {
	if layout.Format != output.FormatTable || len(layout.Fields) > 0 {
		return output.NewWriterFor[*Report](out, layout).WriteAll([]*Report{r})
	}
	var report output.Report
	for _, table := range []*output.Table{
		r.totals(), r.peerTable(names), r.messageTable(),
		lengthTable("IPV4 LENGTH", r.IPv4Lengths, r.IPv4Prefixes), lengthTable("IPV6 LENGTH", r.IPv6Lengths, r.IPv6Prefixes),
		r.UnusualPaths.table(), r.damageTable(),
	} {
		report.AddTable(table)
	}
	return report.Print(out)
}

func (r *Report) totals() *output.Table {
	t := output.NewTable()
	t.Add("Files", phrase.Count(r.Files))
	if !r.First.IsZero() {
		t.Add("Time", phrase.Time(r.First)+" to "+phrase.Time(r.Last)+" UTC")
	}
	t.Add("RIB routes", phrase.Count(r.Routes))
	t.Add("Announcements", phrase.Count(r.Announcements))
	t.Add("Withdrawals", phrase.Count(r.Withdrawals))
	addIfAny(t, "State changes", r.StateChanges)
	addIfAny(t, "Multicast", r.Multicast)
	addIfAny(t, "Sent by the collector", r.Sent)
	t.Add("Prefixes", fmt.Sprintf("%s (%s IPv4, %s IPv6)", phrase.Count(r.Prefixes), phrase.Count(r.IPv4Prefixes), phrase.Count(r.IPv6Prefixes)))
	t.Add("Origin ASes", phrase.Count(r.Origins))
	peers := phrase.Count(r.Peers)
	if silent := len(r.PeerList) - r.Peers; silent > 0 {
		peers += fmt.Sprintf(" (and %s that sent no route)", phrase.Count(silent))
	}
	t.Add("Peers", peers)
	return t
}

func addIfAny(t *output.Table, label string, n int64) {
	if n > 0 {
		t.Add(label, phrase.Count(n))
	}
}

// peerTable leaves out the columns in which nothing was counted.
func (r *Report) peerTable(names *registry.Names) *output.Table {
	counted := func(header string, count func(Peer) int64) output.Column[Peer] {
		return output.CountColumn(header, count).If(slices.ContainsFunc(r.PeerList, func(p Peer) bool { return count(p) > 0 }))
	}
	return output.Filled(r.PeerList,
		output.TextColumn("COLLECTOR", func(p Peer) string { return p.Collector }),
		output.TextColumn("PEER", func(p Peer) string { return p.IP.String() }),
		output.TextColumn("AS", func(p Peer) string { return names.Label(p.ASN) }),
		counted("IPV4 TABLE", func(p Peer) int64 { return p.IPv4Table }),
		counted("IPV6 TABLE", func(p Peer) int64 { return p.IPv6Table }),
		counted("ANNOUNCED", func(p Peer) int64 { return p.Announcements }),
		counted("WITHDRAWN", func(p Peer) int64 { return p.Withdrawals }),
		counted("SESSION DROPS", func(p Peer) int64 { return p.SessionDrops }))
}

func (r *Report) messageTable() *output.Table {
	t := output.NewTable("MESSAGE", "COUNT").AlignRight(1)
	for _, name := range slices.Sorted(maps.Keys(r.Messages)) {
		t.Add(name, phrase.Count(r.Messages[name]))
	}
	return t
}

func lengthTable(header string, lengths []Length, total int) *output.Table {
	t := output.NewTable(header, "PREFIXES", "SHARE").AlignRight(1, 2)
	for _, l := range lengths {
		t.Add(fmt.Sprintf("/%d", l.Length), phrase.Count(l.Prefixes), phrase.Percent(l.Prefixes, total))
	}
	return t
}

func (u UnusualPaths) table() *output.Table {
	t := output.NewTable("UNUSUAL PATH", "ROUTES").AlignRight(1)
	addIfAny(t, "empty", u.Empty)
	addIfAny(t, "with an AS_SET", u.Set)
	addIfAny(t, "with a confederation", u.Confederation)
	addIfAny(t, "with AS 0", u.AS0)
	return t
}

func (r *Report) damageTable() *output.Table {
	t := output.NewTable("DAMAGE", "COUNT", "EFFECT").AlignRight(1)
	for _, d := range r.Damage {
		effect := "no IP route lost"
		if d.LosesRoutes {
			effect = "routes lost"
		}
		t.Add(d.Kind, phrase.Count(d.Count), effect)
	}
	return t
}
