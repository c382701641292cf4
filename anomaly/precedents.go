package anomaly

import "github.com/bgpscope/bgpscope/bgp"

// precedent is something about ASes, not prefixes, that has been seen before.
type precedent struct {
	kind precedentKind
	asns [4]bgp.ASN
}

// precedentKind says what a precedent's ASNs are. The numbers are saved.
type precedentKind uint32

const (
	adjacent     precedentKind = iota // two ASes side by side in a path
	sharingSpace                      // two ASes that originate the same addresses
	leakingAlong                      // receiver, leaker, sender
	leakingFor                        // the same, and the route's origin
	pardoned                          // an AS that an operator has accepted in the paths to an origin, and that origin
)

func unordered(kind precedentKind, a, b bgp.ASN) precedent {
	return precedent{kind, [4]bgp.ASN{min(a, b), max(a, b)}}
}

func pardon(suspect, origin bgp.ASN) precedent {
	return precedent{pardoned, [4]bgp.ASN{suspect, origin}}
}

type tenure struct {
	first, last instant
	trusted     bool
	carries     [2]bool // of a link: whether each of its ASes is trusted to pass on the other's routes
}

// linkCache has recent links, by hash. Nearly every link of a path was in one just before.
type linkCache [1 << 14]uint64

// slot returns the place of the link from a to b, and what stands there if the cache has it.
func (c *linkCache) slot(a, b bgp.ASN) (place *uint64, link uint64) {
	link = uint64(a)<<32 | uint64(b)
	return &c[link*0x9E3779B97F4A7C15>>50], link
}

type precedents struct {
	known           map[precedent]tenure
	dirtyPrecedents []precedent

	// These follow from known.
	neighbors                   map[bgp.ASN]int // by trusted links
	recentLinks, recentCarrying linkCache
}

func (p *precedents) trusts(key precedent) bool {
	if key.kind != adjacent {
		return p.known[key].trusted
	}
	recent, link := p.recentLinks.slot(key.asns[0], key.asns[1])
	if *recent != link && p.known[key].trusted {
		*recent = link
	}
	return *recent == link && link != 0
}

// carries reports whether by is trusted to pass on routes that it has from from. Neither is 0.
func (p *precedents) carries(by, from bgp.ASN) bool {
	recent, link := p.recentCarrying.slot(by, from)
	if *recent != link && p.known[unordered(adjacent, by, from)].carries[sideOf(by, from)] {
		*recent = link
	}
	return *recent == link
}

func (p *precedents) trustCarrying(by, from bgp.ASN, now instant) {
	if !p.carries(by, from) {
		key := unordered(adjacent, by, from)
		p.trust(key, now)
		t := p.known[key]
		t.carries[sideOf(by, from)] = true
		p.set(key, t)
	}
}

// sideOf returns the index of a in the precedent of its link with b.
func sideOf(a, b bgp.ASN) int {
	if a < b {
		return 0
	}
	return 1
}

// overshadows reports whether big has too many neighbours to be small's customer.
func (p *precedents) overshadows(big, small bgp.ASN) bool {
	return p.neighbors[big] >= 10*max(p.neighbors[small], 2)
}

func (p *precedents) countNeighbors(key precedent) {
	if key.kind == adjacent {
		p.neighbors[key.asns[0]]++
		p.neighbors[key.asns[1]]++
	}
}

// reindex works out anew all that follows from known.
func (p *precedents) reindex() {
	p.neighbors, p.recentLinks, p.recentCarrying = map[bgp.ASN]int{}, linkCache{}, linkCache{}
	for key, t := range p.known {
		if t.trusted {
			p.countNeighbors(key)
		}
	}
}

// notice records key, which starts its probation.
func (p *precedents) notice(key precedent, now instant) {
	if _, seen := p.known[key]; !seen {
		p.set(key, tenure{first: now, last: now})
	}
}

func (p *precedents) trust(key precedent, now instant) {
	if !p.trusts(key) {
		p.set(key, tenure{first: now, last: now, trusted: true})
		p.countNeighbors(key)
	}
}

func (p *precedents) set(key precedent, t tenure) {
	p.known[key] = t
	if n := len(p.dirtyPrecedents); n == 0 || p.dirtyPrecedents[n-1] != key {
		p.dirtyPrecedents = append(p.dirtyPrecedents, key)
	}
}

// renew notes that key is still to be seen. Only a review calls it, which saves everything.
func (p *precedents) renew(key precedent, now instant) {
	if t, known := p.known[key]; known && t.last != now {
		t.last = now
		p.known[key] = t
	}
}
