package baseline

import (
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Seen is the history of a key.
type Seen struct {
	First, Last rib.Instant
	Trusted     bool
	Carries     [2]bool // of a link: whether each of its ASes is trusted to pass on the other's routes
}

// linkCache has recent links, by hash. Nearly every link of a path was in one just before.
type linkCache [1 << 14]uint64

// slot returns the place of the link from a to b, and what stands there if the cache has it.
func (c *linkCache) slot(a, b bgp.ASN) (place *uint64, link uint64) {
	i, link := placeOf(a, b)
	return &c[i], link
}

func placeOf(a, b bgp.ASN) (index, link uint64) {
	link = uint64(a)<<32 | uint64(b)
	return link * 0x9E3779B97F4A7C15 >> 50, link
}

// Links is what paths have shown of ASes, beside what the published graph says.
type Links struct {
	Seen  map[Key]Seen
	Dirty []Key // to be saved

	now   *rib.Instant
	graph Graph
	// These follow from Seen.
	neighbors                   map[bgp.ASN]int
	transit                     transit
	recentLinks, recentCarrying linkCache
}

// NewLinks returns a baseline that knows only the graph.
func NewLinks(table *routes.Table, graph Graph) *Links {
	return &Links{Seen: map[Key]Seen{}, neighbors: map[bgp.ASN]int{}, transit: newTransit(), now: &table.Now, graph: graph}
}

// Trusts reports whether key counts as normal.
func (l *Links) Trusts(key Key) bool {
	if key.Kind != link {
		return l.Seen[key].Trusted
	}
	recent, both := l.recentLinks.slot(key.ASNs[0], key.ASNs[1])
	if *recent != both && l.Seen[key].Trusted {
		*recent = both
	}
	return *recent == both && both != 0
}

// Knows reports whether a and b are known to be neighbours.
func (l *Links) Knows(a, b bgp.ASN) bool {
	return l.Trusts(Link(a, b)) || l.graph.ExportRelation(a, b) != asgraph.Unknown
}

// Neighbors returns how many trusted links asn has.
func (l *Links) Neighbors(asn bgp.ASN) int { return l.neighbors[asn] }

// ASes returns how many ASes have a trusted link.
func (l *Links) ASes() int { return len(l.neighbors) }

// IsLarge reports whether asn is a large transit provider, by the graph or else by the trusted paths.
func (l *Links) IsLarge(asn bgp.ASN) bool {
	return l.graph.IsLarge(asn) || !l.graph.Loaded() && l.neighbors[asn] >= LargeCustomers
}

// Carries reports whether by is trusted to pass on routes that it has from from. Neither is 0.
func (l *Links) Carries(by, from bgp.ASN) bool {
	recent, both := l.recentCarrying.slot(by, from)
	if *recent != both && l.Seen[Link(by, from)].Carries[sideOf(by, from)] {
		*recent = both
	}
	return *recent == both
}

// TrustCarrying trusts by to pass on routes that it has from from.
func (l *Links) TrustCarrying(by, from bgp.ASN) {
	if !l.Carries(by, from) {
		key := Link(by, from)
		l.Trust(key)
		seen := l.Seen[key]
		seen.Carries[sideOf(by, from)] = true
		l.set(key, seen)
	}
}

// sideOf returns the index of a in the key of its link with b.
func sideOf(a, b bgp.ASN) int {
	if a < b {
		return 0
	}
	return 1
}

// TrustPath trusts each link of a path.
func (l *Links) TrustPath(hops []bgp.ASN) {
	for i := range len(hops) - 1 {
		if i == 0 { // what a peer tells a collector, it need not carry for anybody
			l.Trust(Link(hops[0], hops[1]))
		} else {
			l.TrustCarrying(hops[i], hops[i+1])
		}
	}
}

// TrustsLeak reports whether a [Leak] counts as normal.
func (l *Links) TrustsLeak(key Key) bool { return l.Trusts(key) || l.Trusts(key.inAnyFamily()) }

// RenewLeak renews a [Leak], and that it covers origin.
func (l *Links) RenewLeak(key Key, origin bgp.ASN) {
	for _, k := range []Key{key, key.From(origin)} {
		l.Renew(k)
		l.Renew(k.inAnyFamily())
	}
}

// TrustLeak trusts a [Leak], and that it covers origin.
func (l *Links) TrustLeak(key Key, origin bgp.ASN) {
	l.Trust(key)
	l.Trust(key.From(origin))
}

// Trust makes key normal at once.
func (l *Links) Trust(key Key) {
	if !l.Trusts(key) {
		l.set(key, Seen{First: *l.now, Last: *l.now, Trusted: true})
		l.index(key)
	}
}

// Distrust takes back the trust that key was given at that time or later.
// For a link or a leak, use DistrustAround.
func (l *Links) Distrust(key Key, since rib.Instant) {
	if seen := l.Seen[key]; seen.Trusted && seen.First >= since {
		l.set(key, Seen{First: *l.now, Last: *l.now})
	}
}

// DistrustAround does so for the links of an AS, and for its leaks.
func (l *Links) DistrustAround(asn bgp.ASN, since rib.Instant) {
	for _, key := range slices.SortedFunc(maps.Keys(l.Seen), Key.Compare) {
		isLink, isLeak := key.Kind == link, key.inAnyFamily().Kind == leak || key.inAnyFamily().Kind == leakFrom
		if isLink && key.ASNs[0] == asn || (isLink || isLeak) && key.ASNs[1] == asn {
			l.Distrust(key, since)
		}
	}
	l.Reindex()
}

// Notice records key, which can then earn trust with time.
func (l *Links) Notice(key Key) {
	if _, known := l.Seen[key]; !known {
		l.set(key, Seen{First: *l.now, Last: *l.now})
	}
}

func (l *Links) set(key Key, seen Seen) {
	l.Seen[key] = seen
	if n := len(l.Dirty); n == 0 || l.Dirty[n-1] != key {
		l.Dirty = append(l.Dirty, key)
	}
}

func (l *Links) index(key Key) {
	if key.Kind == link {
		l.neighbors[key.ASNs[0]]++
		l.neighbors[key.ASNs[1]]++
	} else if key.Kind != leak && key.inAnyFamily().Kind == leak {
		l.transit.add(key, l.graph)
	}
}

// Renew notes that key is still to be seen. Like Age, it needs a whole save afterwards.
func (l *Links) Renew(key Key) {
	if seen, known := l.Seen[key]; known && seen.Last != *l.now {
		seen.Last = *l.now
		l.Seen[key] = seen
	}
}

// Age trusts what has been renewed for long enough, unless it is contested, and lets the rest fade.
func (l *Links) Age(contested map[Key]bool) {
	for key, seen := range l.Seen {
		switch {
		case key.Kind == acceptance:
		case seen.Last < *l.now && !seen.Trusted || l.now.Since(seen.Last) > fadeAfter:
			delete(l.Seen, key)
		case !seen.Trusted && seen.Last.Since(seen.First) >= TrustAfter && !contested[key]:
			seen.Trusted = true
			l.Seen[key] = seen
		}
	}
	l.Reindex()
}

// Reindex works out anew all that follows from Seen.
func (l *Links) Reindex() {
	l.neighbors, l.transit, l.recentLinks, l.recentCarrying = map[bgp.ASN]int{}, newTransit(), linkCache{}, linkCache{}
	for key, seen := range l.Seen {
		if seen.Trusted {
			l.index(key)
		}
	}
}
