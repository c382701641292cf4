package routemap

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// A prefixRange is the prefixes inside one, with lengths from shortest to longest.
type prefixRange struct {
	prefix            netip.Prefix
	shortest, longest int
}

// newPrefixRange reads bounds as routers do: none means the prefix alone, and an absent one is as wide as it can be.
func newPrefixRange(text string, ge, le *int) (prefixRange, error) {
	prefix, err := bgp.ParsePrefix(text)
	if err != nil {
		return prefixRange{}, err
	}
	r, widest := prefixRange{prefix, prefix.Bits(), prefix.Bits()}, prefix.Addr().BitLen()
	if ge != nil {
		r.shortest, r.longest = *ge, widest
	}
	if le != nil {
		r.longest = *le
	}
	if r.shortest < prefix.Bits() || r.longest < r.shortest || r.longest > widest {
		return r, fmt.Errorf("the lengths %d to %d do not fit %s; keep %d <= ge <= le <= %d", r.shortest, r.longest, prefix, prefix.Bits(), widest)
	}
	return r, nil
}

// UnmarshalText reads "PREFIX [ge N] [le N]".
func (r *prefixRange) UnmarshalText(text []byte) (err error) {
	words, bounds := strings.Fields(strings.ToLower(string(text))), map[string]*int{}
	for pair := range slices.Chunk(words[min(1, len(words)):], 2) {
		if n, err := strconv.Atoi(strings.TrimPrefix(pair[len(pair)-1], "/")); err == nil && (pair[0] == "ge" || pair[0] == "le") {
			bounds[pair[0]] = &n
		}
	}
	if len(words) != 1+2*len(bounds) {
		return fmt.Errorf(`%s is not a prefix with bounds; write one such as "10.0.0.0/8 ge 16 le 24"`, textfile.Quote(string(text)))
	}
	*r, err = newPrefixRange(words[0], bounds["ge"], bounds["le"])
	return err
}

// lengths is a set of prefix lengths, 0 to 128.
type lengths [3]uint64

// A prefixList answers with one lookup, since each prefix in it also has the lengths of those that cover it.
type prefixList struct {
	trie lpm.Trie[lengths]
}

func newPrefixList(ranges []prefixRange) *prefixList {
	slices.SortFunc(ranges, func(a, b prefixRange) int { return cmp.Compare(a.prefix.Bits(), b.prefix.Bits()) })
	list := &prefixList{}
	for _, r := range ranges {
		_, allowed, _ := list.trie.LongestMatch(r.prefix)
		for n := r.shortest; n <= r.longest; n++ {
			allowed[n/64] |= 1 << (n % 64)
		}
		list.trie.Insert(r.prefix, allowed)
	}
	return list
}

func (l *prefixList) contains(prefix netip.Prefix) bool {
	_, allowed, ok := l.trie.LongestMatch(prefix)
	return ok && allowed[prefix.Bits()/64]&(1<<(prefix.Bits()%64)) != 0
}
