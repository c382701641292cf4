package routemap

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// tinyPrefix returns one of the 63 prefixes in 10.0.0.0/27, so that a test can try them all.
func tinyPrefix(n int) netip.Prefix {
	depth := 0
	for ; n >= 1<<depth; depth++ {
		n -= 1 << depth
	}
	return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, 0, byte(n << (5 - depth))}), 27+depth)
}

const tinyPrefixes = 63

func randomCondition(r *rand.Rand, depth int) Condition {
	switch kind := r.IntN(8); {
	case kind == 0:
		return Condition{}
	case kind == 1:
		return Between(MED, 0, r.Uint32N(2))
	case kind == 2 && depth > 0:
		return Not(randomCondition(r, depth-1))
	case kind == 3 && depth > 0:
		return All(randomCondition(r, depth-1), randomCondition(r, depth-1))
	case kind == 4 && depth > 0:
		return FirstMatch(Rule{r.IntN(2) == 0, randomCondition(r, depth-1)}, Rule{r.IntN(2) == 0, randomCondition(r, depth-1)})
	}
	rules := make([]PrefixRule, r.IntN(4))
	for i := range rules {
		p := tinyPrefix(r.IntN(15))
		rules[i] = PrefixRule{Prefix: p, Shortest: p.Bits() + r.IntN(2), Longest: 32 - r.IntN(2), Deny: r.IntN(4) == 0}
	}
	return InPrefixes(rules...)
}

func randomChain(r *rand.Rand) Chain {
	policies := make([]*Policy, 1+r.IntN(2))
	for i := range policies {
		terms := make([]Term, 1+r.IntN(5))
		for j := range terms {
			terms[j] = Term{Match: randomCondition(r, 2), Action: []Action{Accept, Reject, NextTerm, NextPolicy}[r.IntN(4)], Skip: r.IntN(6) / 5}
			if r.IntN(4) == 0 {
				terms[j].Changes = []Change{SetNumber(MED, r.Uint32N(3))}
			}
		}
		policies[i] = NewPolicy(fmt.Sprint(i), textfile.Place{}, terms...)
	}
	return NewChain(policies...)
}

// fates returns what becomes of the routes to some prefixes.
func fates(c Chain, prefixes []netip.Prefix) (all []string, matched Terms, accepts bool) {
	for _, prefix := range prefixes {
		for med := range uint32(3) {
			var trace Terms
			accepted := c.Apply(&bgp.Route{Prefix: prefix, Attrs: bgp.Attrs{MED: bgp.Some(med)}}, Session{}, &trace)
			all, matched, accepts = append(all, fmt.Sprint(med, trace, accepted)), append(matched, trace...), accepts || accepted
		}
	}
	slices.Sort(all)
	return slices.Compact(all), matched, accepts
}

func TestSamplesAndReachesAgainstEveryRoute(t *testing.T) {
	var every []netip.Prefix
	for n := range tinyPrefixes {
		every = append(every, tinyPrefix(n))
	}
	dead := 0
	for seed := range uint64(400) {
		chain := randomChain(rand.New(rand.NewPCG(seed, 0)))
		want, matched, accepts := fates(chain, every)
		if got, _, _ := fates(chain, chain.Samples(OrLonger(every[0]))); !slices.Equal(got, want) {
			t.Fatalf("seed %d: the samples fare as %q, and all prefixes as %q", seed, got, want)
		}
		terms, mayAccept := chain.Reaches()
		if accepts && !mayAccept {
			t.Fatalf("seed %d: the chain accepts a route, and is said not to", seed)
		}
		for _, term := range terms {
			if term.Reach == Matched {
				continue
			}
			if dead++; slices.Contains(matched, term.MatchedTerm) {
				t.Fatalf("seed %d: %s matches a route, and is said not to", seed, term.MatchedTerm)
			}
		}
	}
	if dead < 100 {
		t.Errorf("only %d terms were found dead", dead)
	}
}
