package watch

import (
	"io"
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type ruleRow struct {
	Prefix      netip.Prefix `json:"prefix"`
	ASNs        []bgp.ASN    `json:"asns"`
	Groups      []string     `json:"groups"`
	Description string       `json:"description,omitempty"`
	Terms       []string     `json:"terms"`
	File        string       `json:"file"`
	Line        int          `json:"line"`

	rule *Rule
}

// Print lists the rules.
func (l *List) Print(w io.Writer, format output.Format) error {
	var rows []ruleRow
	for r := range l.Rules() {
		rows = append(rows, ruleRow{r.Prefix, r.ASNs, r.Groups, r.Description, r.Terms(), r.File, r.Line, r})
	}
	return output.WriteAll(w, format, rows, ruleColumns...)
}

var ruleColumns = []output.Column[ruleRow]{
	{Header: "WATCHED", Cell: func(r ruleRow) string { return r.rule.Subject() }},
	{Header: "ORIGINS", Cell: func(r ruleRow) string { return phrase.List(r.ASNs, 5) }},
	{Header: "GROUPS", Cell: func(r ruleRow) string { return strings.Join(r.Groups, ", ") }},
	{Header: "DESCRIPTION", Cell: func(r ruleRow) string { return r.Description }},
	{Header: "TERMS", Cell: func(r ruleRow) string { return strings.Join(r.Terms, ", ") }},
	{Header: "PLACE", Cell: func(r ruleRow) string { return r.rule.Place() }},
}
