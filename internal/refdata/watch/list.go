// Package watch reads watchlists, in which an operator says who may announce
// which prefixes and through whom, and judges single routes by them.
package watch

import (
	"fmt"
	"io"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
)

// List is the rules of one or more files. It never changes, so it is safe for
// concurrent use; its rules must not be changed either. A nil *List watches nothing.
type List struct {
	prefixes lpm.Trie[[]*Rule] // the rules of one prefix are alternatives
	networks map[bgp.ASN]*Rule
	peers    peerOptions
	size     int // how many rules and rows were read
	warnings []string
	patterns map[string]pattern // by expression, since many rules repeat one
}

// Rule is what a watchlist says of one prefix or, where Prefix is not valid, of one AS.
type Rule struct {
	Prefix      netip.Prefix
	ASNs        []bgp.ASN // the rightful origins, or the watched AS
	Description string
	Groups      []string
	File        string
	Line        int

	Ignore            bool      // its routes raise nothing
	ExactOnly         bool      // more-specifics are not watched
	NeverAnnounce     bool      // any route is a violation
	RequiredUpstreams []bgp.ASN // the prefix must stay visible through each

	skipped                Check
	upstreams, downstreams neighbors
	paths                  []pathRule
	exceptions             []exception
	suffixes               [][]bgp.ASN
}

// Check is one thing that a rule can be asked to watch, or not to.
type Check uint8

// The checks, which stand for BGPalerter's monitors.
const (
	CheckOrigin Check = 1 << iota
	CheckPath
	CheckNeighbors
	CheckUnlistedPrefix
	CheckVisibility
	CheckRPKI
	CheckMoreSpecific
	everyCheck = CheckMoreSpecific<<1 - 1
)

// Wants reports whether the rule asks for check.
func (r *Rule) Wants(check Check) bool { return r != nil && !r.Ignore && r.skipped&check == 0 }

// Place returns "prefixes.yml:12".
func (r *Rule) Place() string { return fmt.Sprintf("%s:%d", r.File, r.Line) }

// Subject returns the prefix or the AS that the rule is about.
func (r *Rule) Subject() string {
	if r.Prefix.IsValid() {
		return r.Prefix.String()
	}
	return r.ASNs[0].String()
}

// Terms lists, in a few words each, what the rule asks besides its origins.
func (r *Rule) Terms() []string {
	var terms []string
	note := func(holds bool, term string) {
		if holds {
			terms = append(terms, term)
		}
	}
	note(r.Ignore, "ignored")
	note(r.NeverAnnounce, "never announced")
	note(r.ExactOnly, "exact prefix only")
	note(r.upstreams != nil, phrase.Plural(len(r.upstreams), "upstream"))
	note(r.downstreams != nil, phrase.Plural(len(r.downstreams), "downstream"))
	note(r.RequiredUpstreams != nil, phrase.Plural(len(r.RequiredUpstreams), "required upstream"))
	note(r.exceptions != nil, phrase.Plural(len(r.exceptions), "exception"))
	note(r.suffixes != nil, phrase.Plural(len(r.suffixes), "suffix"))
	note(r.paths != nil, phrase.Plural(len(r.paths), "path rule"))
	for _, name := range slices.Sorted(maps.Keys(monitors)) {
		note(r.skipped&monitors[name] != 0, "no "+name)
	}
	return terms
}

func (r *Rule) reaches(prefix netip.Prefix) bool {
	return !r.ExactOnly || prefix.Bits() == r.Prefix.Bits()
}

// neighbors is the ASes allowed on one side. Nil allows any, and empty allows none.
type neighbors []bgp.ASN

func (n neighbors) allow(asn bgp.ASN) bool { return n == nil || slices.Contains(n, asn) }

// Covers reports whether prefix is, or lies inside, the prefix of some rule.
func (l *List) Covers(prefix netip.Prefix) bool { return l.rulesFor(prefix) != nil }

// WatchesAS reports whether asn has a rule of its own. A route needs
// [List.Judge] only if its prefix is covered or its path has such an AS.
func (l *List) WatchesAS(asn bgp.ASN) bool { return l.ASRule(asn) != nil }

// ASRule returns the rule of a watched AS, or nil.
func (l *List) ASRule(asn bgp.ASN) *Rule {
	if l == nil {
		return nil
	}
	return l.networks[asn]
}

// rulesFor returns the rules of the longest covering prefix. As in BGPalerter,
// shorter ones are never consulted.
func (l *List) rulesFor(prefix netip.Prefix) []*Rule {
	if l == nil {
		return nil
	}
	_, rules, _ := l.prefixes.LongestMatch(prefix)
	return rules
}

// Rules yields the rules of prefixes in address order, and then those of ASes by number.
func (l *List) Rules() iter.Seq[*Rule] {
	if l == nil {
		return slices.Values([]*Rule(nil))
	}
	var all []*Rule
	for _, rules := range l.prefixes.All() {
		all = append(all, rules...)
	}
	for _, asn := range slices.Sorted(maps.Keys(l.networks)) {
		all = append(all, l.networks[asn])
	}
	return slices.Values(all)
}

// Visible yields the rules whose exact prefix must stay in the table.
func (l *List) Visible() iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		for r := range l.Rules() {
			if r.Prefix.IsValid() && !r.NeverAnnounce && r.Wants(CheckVisibility) && !yield(r) {
				return
			}
		}
	}
}

// Warnings says which rules cannot be honoured, or will not do what they seem to.
func (l *List) Warnings() []string {
	if l == nil {
		return nil
	}
	return slices.Clone(l.warnings)
}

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
