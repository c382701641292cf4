package routemap

import (
	"encoding/binary"
	"math/bits"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/base/subnet"
	"github.com/bgpscope/bgpscope/lpm"
)

// EveryPrefix returns the rules that permit all of IPv4 and all of IPv6.
func EveryPrefix() []PrefixRule {
	return []PrefixRule{OrLonger(netip.PrefixFrom(netip.IPv4Unspecified(), 0)), OrLonger(netip.PrefixFrom(netip.IPv6Unspecified(), 0))}
}

// OrLonger returns the rule that permits a prefix and all inside it.
func OrLonger(p netip.Prefix) PrefixRule {
	return PrefixRule{Prefix: p, Shortest: p.Bits(), Longest: p.Addr().BitLen()}
}

// Fits reports whether the rule speaks of a prefix.
func (r PrefixRule) Fits(p netip.Prefix) bool {
	return r.Shortest <= p.Bits() && p.Bits() <= r.Longest && r.Prefix.Contains(p.Addr())
}

// Samples returns, of the prefixes that fit the rules, one for each way in which the
// chain's prefix lists can answer. So what holds for the samples holds for all of those
// prefixes, unless an access list has a wildcard with gaps.
func (c Chain) Samples(within ...PrefixRule) (samples []netip.Prefix) {
	tests := c.PrefixTests()
	answers := make([]byte, len(tests))
	for _, rule := range within {
		named, seen := namedIn(rule.Prefix, tests), map[string]bool{}
		for block := range named.All() {
			deepest := deepestUnnamed(named, block)
			for length := max(block.Bits(), rule.Shortest); length <= min(deepest.Bits(), rule.Longest); length++ {
				sample := netip.PrefixFrom(deepest.Addr(), length).Masked()
				if answer(tests, sample, answers); !seen[string(answers)] {
					seen[string(answers)], samples = true, append(samples, sample)
				}
			}
		}
	}
	return samples
}

func answer(tests []PrefixTest, p netip.Prefix, answers []byte) {
	for i, test := range tests {
		if answers[i] = 0; test.Contains(p) {
			answers[i] = 1
		}
	}
}

// namedIn returns a block, and the prefixes inside it that the tests name.
func namedIn(block netip.Prefix, tests []PrefixTest) *lpm.Trie[struct{}] {
	named := new(lpm.Trie[struct{}])
	named.Insert(block, struct{}{})
	for _, test := range tests {
		switch test := test.(type) {
		case *prefixList:
			for p := range test.trie.Covered(block) {
				named.Insert(p, struct{}{})
			}
		case *Wildcard:
			if p := test.block(); OrLonger(block).Fits(p) {
				named.Insert(p, struct{}{})
			}
		}
	}
	return named
}

// block returns the longest prefix that holds every address that fits w.
func (w *Wildcard) block() netip.Prefix {
	addr := [4]byte(binary.BigEndian.AppendUint32(nil, w.Addr))
	return netip.PrefixFrom(netip.AddrFrom4(addr), bits.LeadingZeros32(w.AddrIgnored)).Masked()
}

// deepestUnnamed returns a longest prefix in block that lies in no more specific one of named.
func deepestUnnamed(named *lpm.Trie[struct{}], block netip.Prefix) netip.Prefix {
	if !holdsMore(named, block) {
		return netip.PrefixFrom(block.Addr(), block.Addr().BitLen())
	}
	deepest := block
	for _, half := range subnet.Halves(block) {
		if _, taken := named.Get(half); taken || deepest.IsSingleIP() {
			continue
		}
		if p := deepestUnnamed(named, half); p.Bits() > deepest.Bits() {
			deepest = p
		}
	}
	return deepest
}

func holdsMore(named *lpm.Trie[struct{}], block netip.Prefix) bool {
	for p := range named.Covered(block) {
		if p != block {
			return true
		}
	}
	return false
}

// Adds returns the communities that the chain can put on a route.
func (c Chain) Adds() (added Communities) {
	for _, p := range c.Reachable() {
		added.addFrom(p.terms)
	}
	return added
}

func (c *Communities) addFrom(terms []Term) {
	for i := range terms {
		for _, change := range terms[i].Changes {
			more := &change.communities
			c.standard, c.large, c.extended = with(c.standard, more.standard...), with(c.large, more.large...), with(c.extended, more.extended...)
		}
		c.addFrom(terms[i].Then)
		c.addFrom(terms[i].Else)
	}
}
