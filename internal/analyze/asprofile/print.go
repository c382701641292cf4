package asprofile

import (
	"fmt"
	"io"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Print writes the profile as one row, or as a report whose lists are cut to top lines unless top is 0.
func (p *Profile) Print(out io.Writer, format output.Format, top int, names *registry.Names) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, []Profile{*p})
	}
	var r output.Report
	r.AddTable(p.overview(names))
	neighbor := []output.Column[Neighbor]{
		output.TextColumn("AS", func(n Neighbor) string { return names.Label(n.ASN) }),
		output.CountColumn("ROUTES", func(n Neighbor) int { return n.Routes }),
	}
	output.AddRows(&r, "Upstreams", p.Upstreams, top, neighbor...)
	output.AddRows(&r, "Peers", p.Peers, top, neighbor...)
	output.AddRows(&r, "Customers", p.Customers, top, neighbor...)
	output.AddRows(&r, "Neighbours of unknown relationship", p.Others, top, neighbor...)
	output.AddRows(&r, "Depends on", p.Dependencies, top,
		output.TextColumn("AS", func(d Dependency) string { return names.Label(d.ASN) }),
		output.NumberColumn("OF ROUTES", func(d Dependency) string { return phrase.Share(d.Share) }))
	output.AddRows(&r, "Prepending", p.Prepending, top,
		output.TextColumn("TOWARDS", func(p Prepending) string { return names.Label(p.Neighbor) }),
		output.CountColumn("PREFIXES", func(p Prepending) int { return p.Prefixes }),
		output.CountColumn("PREPENDED", func(p Prepending) int { return p.Prepended }),
		output.CountColumn("MOST EXTRA HOPS", func(p Prepending) int { return p.Most }))
	output.AddRows(&r, "Prefixes", p.Prefixes, top, p.prefixColumns(names)...)
	output.AddRows(&r, "Could be aggregated", p.Aggregates, top,
		output.TextColumn("INTO", func(a Aggregate) string { return a.Prefix.String() }),
		output.CountColumn("SAVES", Aggregate.Saved),
		output.TextColumn("REPLACES", func(a Aggregate) string { return phrase.List(a.Replaces, 3) }))
	return r.Print(out)
}

func (p *Profile) overview(names *registry.Names) *output.Table {
	t := output.NewTable()
	t.Add("AS", strings.TrimSuffix(names.Label(p.ASN)+", "+p.Country, ", "))
	if p.Class != "" {
		class := fmt.Sprintf("%s, rank %s", p.Class, phrase.Count(p.Rank))
		if p.Inferred {
			class += " (relationships inferred from these routes)"
		}
		t.Add("Class", class)
		t.Add("Customer cone", phrase.Plural(p.Cone, "AS"))
	}
	t.Add("Neighbours", fmt.Sprintf("%s, %s, %s",
		phrase.Plural(len(p.Upstreams), "upstream"), phrase.Plural(len(p.Peers), "peer"), phrase.Plural(len(p.Customers), "customer")))
	t.Add("IPv4", phrase.Plural(p.Space.IPv4Prefixes, "prefix")+", "+phrase.Plural(p.Space.IPv4Addresses, "address"))
	t.Add("IPv6", phrase.Plural(p.Space.IPv6Prefixes, "prefix")+", "+phrase.Plural(p.Space.IPv6Sites, "/48"))
	t.Add("RPKI", p.RPKI.describe())
	t.Add("Aggregation", p.describeSavings())
	return t
}

func (c *Coverage) describe() string {
	if c == nil {
		return "not checked; give --rpki"
	}
	return fmt.Sprintf("%s valid (%s), %s invalid, %s without a ROA",
		phrase.Count(c.Valid), phrase.Percent(c.Valid, c.Valid+c.Invalid+c.NotFound), phrase.Count(c.Invalid), phrase.Count(c.NotFound))
}

func (p *Profile) describeSavings() string {
	saved := 0
	for _, a := range p.Aggregates {
		saved += a.Saved()
	}
	if saved == 0 {
		return "nothing to gain"
	}
	return fmt.Sprintf("%s could be %s", phrase.Plural(len(p.Prefixes), "prefix"), phrase.Count(len(p.Prefixes)-saved))
}

func (p *Profile) prefixColumns(names *registry.Names) []output.Column[Prefix] {
	list := func(asns []bgp.ASN) string { return phrase.List(names.Labels(asns), 3) }
	columns := []output.Column[Prefix]{
		output.TextColumn("PREFIX", func(p Prefix) string { return p.Prefix.String() }),
		output.CountColumn("SEEN BY", func(p Prefix) int { return p.SeenBy }),
	}
	if p.RPKI != nil {
		columns = append(columns, output.TextColumn("ROV", func(p Prefix) string { return p.ROV.String() }))
	}
	return append(columns,
		output.TextColumn("VIA", func(p Prefix) string { return list(p.Via) }),
		output.TextColumn("OTHER ORIGINS", func(p Prefix) string { return list(p.OtherOrigins) }))
}
