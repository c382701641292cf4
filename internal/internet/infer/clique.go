package infer

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// cliqueCandidates is how many of the most central ASes may be in the clique.
const cliqueCandidates = 200

// A mesh is ASes that peer with each other.
type mesh []*network

// findClique returns the ASes at the top, which all peer and buy from nobody. It grows a mesh
// from the most central AS down. One wrong member keeps out all its providers, so it then
// tries doing without each member, for as long as that gives a weightier mesh.
func (t *topology) findClique() []bgp.ASN {
	candidates := slices.DeleteFunc(slices.Clone(t.ranked), func(n *network) bool { return n.triplets == 0 })
	slices.SortStableFunc(candidates, func(a, b *network) int { return b.triplets - a.triplets })
	candidates = candidates[:min(cliqueCandidates, len(candidates))]
	best := t.grow(candidates)
	for i := 0; i < len(best); i++ {
		others := slices.DeleteFunc(slices.Clone(candidates), func(n *network) bool { return n == best[i] })
		if m := t.grow(others); m.weight() > best.weight() {
			best, candidates, i = m, others, -1
		}
	}
	asns := make([]bgp.ASN, len(best))
	for i, n := range best {
		asns[i] = n.asn
	}
	return asns
}

func (m mesh) weight() (triplets int) {
	for _, n := range m {
		triplets += n.triplets
	}
	return triplets
}

// grow takes in each candidate that fits. No view shows every link at the top, so a quarter may be missing.
func (t *topology) grow(candidates []*network) (m mesh) {
	for _, n := range candidates {
		if t.missingLinks(n, m) <= len(m)/4 && !t.hasTransit(n, m) {
			m = append(m, n)
		}
	}
	return m
}

func (t *topology) missingLinks(n *network, m mesh) (missing int) {
	for _, member := range m {
		if t.arc(member, n) == nil {
			missing++
		}
	}
	return missing
}

// hasTransit reports whether members carry routes between n and other members, more often
// than leaks explain. Among peers that does not happen.
func (t *topology) hasTransit(n *network, m mesh) bool {
	var sent, passedOn, got, passedIn int32
	for _, member := range m {
		a := t.arc(member, n)
		if a == nil {
			continue
		}
		sent, got = sent+a.paths, got+a.back.paths
		for _, other := range m {
			if link := t.arc(member, other); link != nil {
				passedOn += a.pathsAfter(link.back)
				passedIn += link.pathsAfter(a.back)
			}
		}
	}
	return passedOn > sent/transitShare || passedIn > got/transitShare
}

// transitShare, as one in so many of the paths over an AS's links to the mesh, is more than leaks make up.
const transitShare = 20

// pathsAfter counts the paths in which a follows in.
func (a *arc) pathsAfter(in *arc) int32 {
	for _, trip := range a.before {
		if trip.in == in {
			return trip.paths
		}
	}
	return 0
}
