package asprofile

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
)

// Dependency is a transit AS on the way to the profiled AS's prefixes.
type Dependency struct {
	ASN  bgp.ASN `json:"asn"`
	Name string  `json:"name,omitempty"`
	// Share is how many of a typical peer's routes cross it, from 0 to 1.
	Share float64 `json:"share"`
}

// views holds each peer's routes to the AS.
type views map[bgp.Peer]*view

type view struct {
	routes  int
	crosses map[bgp.ASN]int
}

func (vs views) add(peer bgp.Peer, transit []bgp.ASN) {
	v := vs[peer]
	if v == nil {
		v = &view{crosses: map[bgp.ASN]int{}}
		vs[peer] = v
	}
	v.routes++
	for i, asn := range transit {
		if !slices.Contains(transit[:i], asn) {
			v.crosses[asn]++
		}
	}
}

func (vs views) dependencies(names *registry.Names) (list []Dependency) {
	transit := map[bgp.ASN]bool{}
	for _, v := range vs {
		for asn := range v.crosses {
			transit[asn] = true
		}
	}
	for _, asn := range sortedKeys(transit) {
		if share := vs.hegemony(asn); share > 0 {
			name, _ := names.Of(asn)
			list = append(list, Dependency{asn, name, share})
		}
	}
	slices.SortStableFunc(list, func(a, b Dependency) int { return cmp.Compare(b.Share, a.Share) })
	return list
}

// hegemony is the mean over the peers of the share of their routes that cross asn. It leaves out
// the peers in asn and the tenth at either extreme, or every peer's own upstream would look central.
func (vs views) hegemony(asn bgp.ASN) (mean float64) {
	var shares []float64
	for peer, v := range vs {
		if peer.ASN != asn {
			shares = append(shares, float64(v.crosses[asn])/float64(v.routes))
		}
	}
	slices.Sort(shares)
	trim := len(shares) / 10
	shares = shares[trim : len(shares)-trim]
	for _, share := range shares {
		mean += share
	}
	return mean / float64(max(len(shares), 1))
}
