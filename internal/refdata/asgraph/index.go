package asgraph

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// directLimit is above every ASN assigned so far, so those are found with one
// load from a table. Only private and bogus ones need a search.
const directLimit = 1 << 20

// index numbers the ASes densely.
type index struct {
	asns   []bgp.ASN // sorted
	direct []Node    // by ASN: its node plus one, or 0
}

func newIndex(links []Link) index {
	var size bgp.ASN
	var high []bgp.ASN
	for _, l := range links {
		for _, asn := range [...]bgp.ASN{l.A, l.B} {
			if asn < directLimit {
				size = max(size, asn+1)
			} else {
				high = append(high, asn)
			}
		}
	}
	x := index{direct: make([]Node, size)}
	for _, l := range links {
		x.mark(l.A)
		x.mark(l.B)
	}
	for asn, marked := range x.direct {
		if marked != 0 {
			x.asns = append(x.asns, bgp.ASN(asn))
			x.direct[asn] = Node(len(x.asns))
		}
	}
	slices.Sort(high)
	x.asns = append(x.asns, slices.Compact(high)...)
	return x
}

func (x *index) mark(asn bgp.ASN) {
	if asn < directLimit {
		x.direct[asn] = 1
	}
}

func (x *index) find(asn bgp.ASN) (Node, bool) {
	if uint(asn) < uint(len(x.direct)) {
		n := x.direct[asn]
		return n - 1, n != 0
	}
	n, found := slices.BinarySearch(x.asns, asn)
	return Node(n), found
}
