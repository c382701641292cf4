package routemap

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var nowhere textfile.Place

func sampleRoute() bgp.Route {
	route := bgp.Route{Prefix: netip.MustParsePrefix("10.1.0.0/16"), Attrs: bgp.Attrs{Path: bgp.MustParsePath("1 1 2"), NextHop: netip.MustParseAddr("192.0.2.1")}}
	var c Communities
	for _, text := range []string{"2:2", "1:1", "1:2:3", "rt:192.0.2.1:7", "soo:70000:1"} {
		if err := c.Add(text); err != nil {
			panic(err)
		}
	}
	c.AddTo(&route.Attrs)
	return route
}

func TestFlowOfTerms(t *testing.T) {
	pref := func(n uint32) []Change { return []Change{SetNumber(LocalPref, n)} }
	is := func(n uint32) Condition { return Between(LocalPref, n, n) }
	routeMap := func(terms ...Term) *Policy { return NewRouteMap("p", nowhere, terms...) }
	raise := []Term{{Changes: pref(5), Default: Accept}, {Match: is(5), Changes: pref(6)}}
	for name, c := range map[string]struct {
		policy *Policy
		want   string
	}{
		"implicit deny":         {routeMap(Term{Match: Never(), Action: Accept}), "false 100"},
		"continue":              {routeMap(raise...), "true 6"},
		"matching the original": {routeMap(raise...).MatchingOriginal(), "true 5"},
		"continue to a term":    {routeMap(Term{Default: Accept, Skip: 1}, Term{Action: Reject}, Term{Changes: pref(7)}), "true 7"},
		"call that accepts":     {routeMap(Term{Call: routeMap(raise...)}), "false 6"},
		"call that rejects":     {routeMap(Term{Call: routeMap(), Action: Accept}), "false 100"},
		"apply":                 {routeMap(Term{Apply: NewPolicy("q", nowhere, raise...)}), "true 6"},
		"else":                  {routeMap(Term{Match: Never(), Else: []Term{{Then: raise}}}), "true 6"},
		"subroutine":            {routeMap(Term{Match: Not(AcceptedBy(routeMap(Term{Changes: pref(9)}))), Action: Accept}), "true 9"},
		"default action":        {NewPolicy("p", nowhere, Term{Default: Reject}), "false 100"},
	} {
		route := sampleRoute()
		accepted := NewChain(c.policy).Apply(&route, Session{}, nil)
		if got := fmt.Sprint(accepted, route.LocalPref.Or(100)); got != c.want {
			t.Errorf("%s: %s, not %s", name, got, c.want)
		}
	}
}

func TestConditionsHoldWithoutAllocating(t *testing.T) {
	target, _ := ParseCommunityPattern("rt:192.0.2.1:*")
	own := InPrefixes(PrefixRule{Prefix: netip.MustParsePrefix("192.0.2.0/24"), Longest: 32})
	for name, c := range map[string]Condition{
		"expanded list": CommunityText(Standard, regexp.MustCompile(`^1:1 2:2$`)),
		"extended":      All(HasCommunity(target), Not(OnlyCommunities(Extended, target))),
		"junos names":   HasCommunity(JunosCommunityRegexp(regexp.MustCompile(`^origin:70000:1$`))),
		"next hop":      All(OfNextHop(own), Not(own), Not(OfNeighbor(own))),
		"access list":   InWildcard(Wildcard{Addr: 10 << 24, AddrIgnored: 0xff << 16, Mask: 0xffff << 16}),
		"first match":   Not(FirstMatch(Rule{Deny: true, Match: IPv4()}, Rule{})),
		"path lengths":  All(Between(PathLength, 3, 3), Between(UniquePathLength, 2, 2)),
	} {
		chain, sample := NewChain(NewFilter("p", nowhere, c).MatchingOriginal()), sampleRoute()
		allocations := testing.AllocsPerRun(100, func() {
			if route := sample; !chain.Apply(&route, Session{}, nil) {
				t.Fatalf("%s does not hold", name)
			}
		})
		if allocations > 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func TestPathChanges(t *testing.T) {
	for want, change := range map[string]Change{
		"9 7 1 1 2": Prepend(0, 7), "1 1 1 2": PrependFirst(1), "5": SetPath(5), "2": ExcludeASNs(1), "1 1 8": ReplaceASNs(8, 2), "8 8 8": ReplaceASNs(8),
	} {
		route := sampleRoute()
		if change.apply(&route, &Local{}, 9); route.Path.String() != want {
			t.Errorf("%s gives %s, not %s", change, route.Path, want)
		}
	}
}

func TestOrderedPrefixListsEqualAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for size := range 100 {
		rules := randomRanges(random, size)
		for i := range rules {
			rules[i].Deny = random.IntN(3) == 0
		}
		ordered, longest := InPrefixes(rules...), InLongestPrefix(rules...)
		for range 200 {
			p, bits := randomPrefix(random, 24), -1
			covers := func(r PrefixRule) bool { return r.Prefix.Contains(p.Addr()) && r.Prefix.Bits() <= p.Bits() }
			permits := func(among func(PrefixRule) bool) bool {
				i := slices.IndexFunc(rules, func(r PrefixRule) bool { return among(r) && r.Shortest <= p.Bits() && p.Bits() <= r.Longest })
				return i >= 0 && !rules[i].Deny
			}
			for _, r := range rules {
				if covers(r) {
					bits = max(bits, r.Prefix.Bits())
				}
			}
			if ordered.prefixes.Contains(p) != permits(covers) ||
				longest.prefixes.Contains(p) != permits(func(r PrefixRule) bool { return covers(r) && r.Prefix.Bits() == bits }) {
				t.Fatalf("%v in %v", p, rules)
			}
		}
	}
}
