package whatif

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

var exportColumns = []output.Column[ExportRow]{
	output.TextColumn("NEIGHBOR", func(r ExportRow) string { return r.Neighbor }),
	output.TextColumn("PREFIX", func(r ExportRow) string { return r.Prefix.String() }),
	output.TextColumn("CHANGE", func(r ExportRow) string { return string(r.Change) }),
	output.TextColumn("BEFORE", func(r ExportRow) string { return r.Before.cell(r.After) }),
	output.TextColumn("AFTER", func(r ExportRow) string { return r.After.cell(r.Before) }),
	output.TextColumn("WHY", func(r ExportRow) string { return cmp.Or(r.Policy, r.Reason, "-") }),
}

// cell shows the path, and the attributes in which the route differs from the other, if there is one.
func (s *Sent) cell(other *Sent) string {
	if s == nil {
		return "-"
	}
	parts, other := []string{cmp.Or(s.Path.String(), "empty path")}, cmp.Or(other, s)
	show := func(differs, present bool, name string, value any) {
		if differs && present {
			parts = append(parts, fmt.Sprint(name, " ", value))
		}
	}
	show(s.Origin != other.Origin, true, "origin", s.Origin)
	show(s.NextHop != other.NextHop, s.NextHop.IsValid(), "next hop", s.NextHop)
	show(s.MED != other.MED, !s.MED.IsZero(), "MED", s.MED.Or(0))
	show(s.LocalPref != other.LocalPref, !s.LocalPref.IsZero(), "LOCAL_PREF", s.LocalPref.Or(0))
	show(!slices.Equal(s.Communities, other.Communities), len(s.Communities) > 0, "communities", strings.Join(s.Communities, " "))
	return strings.Join(parts, ", ")
}

func (s *Summary) exportSentences() []string {
	if len(s.Exports) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Routes sent to neighbours: %s withdrawn, %s announced, %s changed.",
		phrase.Count(s.ExportRows(Withdrawn)), phrase.Count(s.ExportRows(Announced)), phrase.Count(s.ExportRows(Changed)))}
}

func (s Sampled) examples() string {
	list := phrase.All(s.Examples)
	if s.Prefixes > len(s.Examples) {
		list += ", ..."
	}
	return list
}

func (p Printer) exportTable(s *Summary) string {
	return output.Filled(s.Exports,
		output.TextColumn("SENT TO", func(c ExportCount) string { return c.Neighbor }),
		output.TextColumn("AS", func(c ExportCount) string { return p.Names.Label(c.ASN) }),
		output.TextColumn("CHANGE", func(c ExportCount) string { return string(c.Change) }),
		output.CountColumn("PREFIXES", func(c ExportCount) int { return c.Prefixes }),
		output.TextColumn("WHICH", ExportCount.examples),
	).In(p.Format).String()
}

func (p Printer) inboundTables(s *Summary) string {
	var sections []string
	for _, in := range s.Inbound {
		table := output.NewTable("THROUGH", "ASES", "RANGE OVER TIES", "AFTER", "RANGE OVER TIES").AlignRight(1, 3).In(p.Format)
		for _, through := range in.Through {
			table.Add(through.Name, phrase.Share(through.Before.Share), through.Before.span(), phrase.Share(through.After.Share), through.After.span())
		}
		sections = append(sections, p.Format.Text(fmt.Sprintf("How the Internet reaches %s (%s):", phrase.Plural(in.Prefixes, "prefix"), in.examples())), table.String())
	}
	return phrase.Sections(sections...)
}

func (s Share) span() string { return phrase.Share(s.Min) + " to " + phrase.Share(s.Max) }
