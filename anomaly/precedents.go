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
)

func unordered(kind precedentKind, a, b bgp.ASN) precedent {
	return precedent{kind, [4]bgp.ASN{min(a, b), max(a, b)}}
}

type tenure struct {
	first, last instant
	trusted     bool
}

type precedents struct {
	known map[precedent]tenure
	dirty []precedent
	// recentLinks has trusted links, by hash. Nearly every link of a path was in one just before.
	recentLinks [1 << 14]uint64
}

func (p *precedents) trusts(key precedent) bool {
	if key.kind != adjacent {
		return p.known[key].trusted
	}
	link := uint64(key.asns[0])<<32 | uint64(key.asns[1])
	recent := &p.recentLinks[link*0x9E3779B97F4A7C15>>50]
	if *recent != link && p.known[key].trusted {
		*recent = link
	}
	return *recent == link && link != 0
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
	}
}

func (p *precedents) set(key precedent, t tenure) {
	p.known[key] = t
	p.dirty = append(p.dirty, key)
}

// renew notes that key is still to be seen. Only a review calls it, which saves everything.
func (p *precedents) renew(key precedent, now instant) {
	if t, known := p.known[key]; known && t.last != now {
		t.last = now
		p.known[key] = t
	}
}
