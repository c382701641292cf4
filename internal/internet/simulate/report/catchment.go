package report

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type siteRow struct {
	Site      string  `json:"site"`
	ASN       bgp.ASN `json:"asn,omitzero"`
	Caught    int     `json:"caught"`
	CaughtMin int     `json:"caught_min"`
	CaughtMax int     `json:"caught_max"`
	Shares
}

// Division prints the catchment of each site.
func (p Printer) Division(d *simulate.Division) error {
	if p.isTable() {
		columns := slices.Insert(shareColumns("ASES", func(s simulate.SiteShare) simulate.Share { return s.Share }), 0,
			output.Column[simulate.SiteShare]{Header: "SITE", Cell: p.siteName})
		return p.paragraphs(tableOf(d.Sites, columns...), "Without a route: "+phrase.Plural(d.Unreachable, "AS")+".")
	}
	rows := make([]siteRow, len(d.Sites))
	for i, s := range d.Sites {
		rows[i] = siteRow{s.Name, s.AS, s.Share.Count, s.Share.Min, s.Share.Max, p.shares(s.Share)}
	}
	return output.WriteAll(p.Out, p.Format, rows)
}

func (p Printer) siteName(s simulate.SiteShare) string {
	switch {
	case s.AS == 0:
		return s.Name
	case s.Name == s.AS.String():
		return p.label(s.AS)
	}
	return s.Name + ", " + p.label(s.AS)
}

// Arrivals prints the site of each AS.
func (p Printer) Arrivals(d *simulate.Division) error {
	labels := make(map[string]string)
	for _, s := range d.Sites {
		labels[s.Name] = p.siteName(s)
	}
	return output.WriteAll(p.Out, p.Format, d.ASes(), []output.Column[simulate.ASSite]{
		{Header: "AS", Cell: func(a simulate.ASSite) string { return p.label(a.ASN) }},
		{Header: "SITE", Cell: func(a simulate.ASSite) string { return labels[a.Site] }},
		{Header: "PACKETS CROSS", Cell: func(a simulate.ASSite) string { return a.Path.String() }},
	}...)
}
