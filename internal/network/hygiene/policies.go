package hygiene

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

func unusedPolicies(n *network.Network) (findings []audit.Finding) {
	for _, p := range n.Policies() {
		if !p.Used {
			findings = append(findings, foundAt(n, p.Place, audit.UnusedPolicy, fmt.Sprintf("Nothing uses the policy %s.", textfile.Quote(p.Name))))
		}
	}
	return findings
}

func foundAt(n *network.Network, place textfile.Place, kind audit.Kind, detail string) audit.Finding {
	f := audit.Finding{Kind: kind, File: place.File, Line: place.Line, Detail: detail}
	for _, c := range n.Configs {
		if c.File == place.File {
			f.Routers = []string{c.Name}
		}
	}
	return f
}

// A writtenTerm is a term of a file, which may be compiled more than once.
type writtenTerm struct {
	place        textfile.Place
	policy, name string
}

func (t writtenTerm) compare(other writtenTerm) int {
	return cmp.Or(cmp.Compare(t.place.File, other.place.File), t.place.Line-other.place.Line, cmp.Compare(t.policy, other.policy), cmp.Compare(t.name, other.name))
}

var whyDead = map[routemap.Reach]string{
	routemap.Unreached: "every route is decided before it",
	routemap.Unmatched: "no route that gets as far fits it",
}

// deadTerms finds the terms that match nothing in any of the chains in which they run.
func deadTerms(ctx context.Context, n *network.Network) (findings []audit.Finding) {
	written := map[textfile.Place]string{} // other policies are built in
	for _, p := range n.Policies() {
		written[p.Place] = p.Name
	}
	reach := map[writtenTerm]routemap.Reach{}
	for _, chain := range withCallees(n.Chains()) {
		if ctx.Err() != nil {
			return nil
		}
		terms, _ := chain.Reaches()
		for _, t := range terms {
			if key := (writtenTerm{t.Place, t.Policy.Name(), t.Term}); written[t.Policy.Place()] == key.policy || !n.Configured() {
				reach[key] = max(reach[key], t.Reach)
			}
		}
	}
	for _, t := range slices.SortedFunc(maps.Keys(reach), writtenTerm.compare) {
		if why, dead := whyDead[reach[t]]; dead {
			findings = append(findings, foundAt(n, t.place, audit.DeadTerm, fmt.Sprintf("Term %s of %s never matches: %s.", t.name, textfile.Quote(t.policy), why)))
		}
	}
	return findings
}

// withCallees adds a chain for each policy that another calls.
func withCallees(chains []routemap.Chain) []routemap.Chain {
	added := map[*routemap.Policy]bool{}
	for _, chain := range chains {
		for _, p := range chain.Reachable() {
			if !added[p] && !slices.Contains(chain.Policies(), p) {
				added[p], chains = true, append(chains, routemap.NewChain(p))
			}
		}
	}
	return chains
}
