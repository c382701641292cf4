package junos

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// list returns the policy statements. One is used if any statement names it, also one that is not about routing.
func (ps *policies) list() (listed []config.Policy) {
	named := map[string]bool{}
	for _, s := range ps.root {
		first := slices.IndexFunc(s.Words, appliesPolicies)
		for i := first + 1; first >= 0 && i < len(s.Words); i++ {
			for name := range strings.FieldsFuncSeq(s.Words[i].Text, func(r rune) bool { return strings.ContainsRune("()!&| ", r) }) {
				named[name] = true
			}
			named[s.Words[i].Text] = true
		}
	}
	for name, b := range ps.root.Under("policy-options", "policy-statement").Each() {
		listed = append(listed, config.Policy{Name: name, Place: ps.Place(b.Line()), Used: named[name]})
	}
	return listed
}

// appliesPolicies reports whether the names of policies follow a word, as they do "vrf-import" and "install-policy".
func appliesPolicies(w stanza.Word) bool {
	return slices.ContainsFunc([]string{"import", "export", "policy"}, func(end string) bool { return strings.HasSuffix(w.Text, end) })
}
