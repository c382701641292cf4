package routemap

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// A PrefixRule permits or denies the prefixes inside one, with lengths from Shortest to Longest.
type PrefixRule struct {
	Prefix            netip.Prefix
	Shortest, Longest int
	Deny              bool
}

// NewPrefixRule reads bounds as routers do: none means the prefix alone, and an absent one is as wide as it can be.
func NewPrefixRule(text string, ge, le *int) (PrefixRule, error) {
	prefix, err := bgp.ParsePrefix(text)
	if err != nil {
		return PrefixRule{}, err
	}
	r, widest := PrefixRule{Prefix: prefix, Shortest: prefix.Bits(), Longest: prefix.Bits()}, prefix.Addr().BitLen()
	if ge != nil {
		r.Shortest, r.Longest = *ge, widest
	}
	if le != nil {
		r.Longest = *le
	}
	if r.Shortest < prefix.Bits() || r.Longest < r.Shortest || r.Longest > widest {
		return r, fmt.Errorf("the lengths %d to %d do not fit %s; keep %d <= ge <= le <= %d", r.Shortest, r.Longest, prefix, prefix.Bits(), widest)
	}
	return r, nil
}

// UnmarshalText reads "PREFIX [ge N] [le N]".
func (r *PrefixRule) UnmarshalText(text []byte) (err error) {
	words, bounds := strings.Fields(strings.ToLower(string(text))), map[string]*int{}
	for pair := range slices.Chunk(words[min(1, len(words)):], 2) {
		if n, err := strconv.Atoi(strings.TrimPrefix(pair[len(pair)-1], "/")); err == nil && (pair[0] == "ge" || pair[0] == "le") {
			bounds[pair[0]] = &n
		}
	}
	if len(words) != 1+2*len(bounds) {
		return fmt.Errorf(`%s is not a prefix with bounds; write one such as "10.0.0.0/8 ge 16 le 24"`, textfile.Quote(string(text)))
	}
	*r, err = NewPrefixRule(words[0], bounds["ge"], bounds["le"])
	return err
}

// InPrefixes holds if the first rule that the route's prefix fits permits it.
func InPrefixes(rules ...PrefixRule) Condition { return newPrefixList(rules).condition() }

// InLongestPrefix is [InPrefixes] among the rules of the longest prefix that covers the
// route's, even if none of them fits its length. So Junos reads the route filters of a term.
func InLongestPrefix(rules ...PrefixRule) Condition {
	list := &prefixList{}
	for _, rule := range slices.Backward(rules) {
		allowed, _ := list.trie.Get(rule.Prefix.Masked())
		list.trie.Insert(rule.Prefix.Masked(), allowed.after(rule))
	}
	return list.condition()
}

// lengths is a set of prefix lengths, 0 to 128.
type lengths [3]uint64

// after returns l once the rule has overruled it.
func (l lengths) after(rule PrefixRule) lengths {
	for n := max(rule.Shortest, 0); n <= min(rule.Longest, 128); n++ {
		if l[n/64] |= 1 << (n % 64); rule.Deny {
			l[n/64] &^= 1 << (n % 64)
		}
	}
	return l
}

// A prefixList answers with one lookup, since each prefix in it also has the lengths of those that cover it.
type prefixList struct {
	trie lpm.Trie[lengths]
}

func newPrefixList(rules []PrefixRule) *prefixList {
	if slices.ContainsFunc(rules, func(r PrefixRule) bool { return r.Deny }) {
		return newOrderedPrefixList(rules)
	}
	rules = slices.Clone(rules)
	slices.SortFunc(rules, func(a, b PrefixRule) int { return cmp.Compare(a.Prefix.Bits(), b.Prefix.Bits()) })
	list := &prefixList{}
	for _, r := range rules {
		_, allowed, _ := list.trie.LongestMatch(r.Prefix.Masked())
		list.trie.Insert(r.Prefix.Masked(), allowed.after(r))
	}
	return list
}

// newOrderedPrefixList applies to each prefix the rules that cover it, the earliest last.
func newOrderedPrefixList(rules []PrefixRule) *prefixList {
	var numbers lpm.Trie[[]int]
	for i, r := range rules {
		same, _ := numbers.Get(r.Prefix.Masked())
		numbers.Insert(r.Prefix.Masked(), append(same, i))
	}
	list := &prefixList{}
	for prefix := range numbers.All() {
		var covering []int
		for _, more := range numbers.Covering(prefix) {
			covering = append(covering, more...)
		}
		slices.Sort(covering)
		var allowed lengths
		for _, i := range slices.Backward(covering) {
			allowed = allowed.after(rules[i])
		}
		list.trie.Insert(prefix, allowed)
	}
	return list
}

func (l *prefixList) condition() Condition {
	return Condition{test: inPrefixes, prefixes: l, summary: summary{usesPrefix: true}}
}

func (l *prefixList) Contains(prefix netip.Prefix) bool {
	_, allowed, ok := l.trie.LongestMatch(prefix)
	return ok && allowed[prefix.Bits()/64]&(1<<(prefix.Bits()%64)) != 0
}

// A Wildcard is a line of an IPv4 access list. The bits that are set in an
// Ignored are not compared; a standard list ignores the whole mask.
type Wildcard struct {
	Addr, AddrIgnored uint32
	Mask, MaskIgnored uint32
}

// InWildcard holds if the address and the mask of an IPv4 route fit w.
func InWildcard(w Wildcard) Condition {
	return Condition{test: inWildcard, wildcard: &w, summary: summary{usesPrefix: true}}
}

// Contains implements [PrefixTest].
func (w *Wildcard) Contains(prefix netip.Prefix) bool {
	if !prefix.Addr().Is4() {
		return false
	}
	addr, mask := prefix.Addr().As4(), ^uint32(0)<<(32-prefix.Bits())
	return (binary.BigEndian.Uint32(addr[:])^w.Addr)&^w.AddrIgnored == 0 && (mask^w.Mask)&^w.MaskIgnored == 0
}
