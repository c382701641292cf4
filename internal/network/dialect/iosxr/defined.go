package iosxr

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// list returns the route policies. One is used if any statement names it, also one that is not about routing.
func (ps *policies) list(root stanza.Block) (listed []config.Policy) {
	named := map[string]bool{}
	note := func(words []stanza.Word) {
		for i := 1; i < len(words); i++ {
			if before := words[i-1].Text; strings.HasSuffix(before, "policy") || before == "apply" {
				name, _, _ := strings.Cut(words[i].Text, "(")
				named[name] = true
			}
		}
	}
	for _, s := range root {
		note(s.Words)
	}
	for _, d := range ps.defined["route-policy"] {
		note(d.body)
	}
	for name, d := range ps.defined["route-policy"] {
		listed = append(listed, config.Policy{Name: name, Place: ps.reader.Place(d.line), Used: named[name]})
	}
	slices.SortFunc(listed, func(a, b config.Policy) int { return a.Place.Line - b.Place.Line })
	return listed
}
