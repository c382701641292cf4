package baseline

import (
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Seen is the history of a key.
type Seen struct {
	First, Last rib.Instant
	Trusted     bool
	Carries     [2]bool // of a link: whether each of its ASes is trusted to pass on the other's routes
}

// Links is what paths have shown of ASes, beside what the published graph says.
type Links struct {
	Seen  map[Key]Seen
	Dirty []Key // to be saved

	now   *rib.Instant
	graph Graph
	// These follow from Seen.
	hasOldLeaks bool // some that are trusted are the first release's, which have no family
	neighbors   map[bgp.ASN]int
	transit     transit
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
	return l.link(key.ASNs[0], key.ASNs[1]).has(isTrusted)
}

func (l *Links) link(a, b bgp.ASN) cachedLink {
	entry := l.graph.recent.of(a, b)
	if !entry.has(fromSeen) {
		seen, noticed := l.Seen[Link(a, b)]
		*entry |= fromSeen | bitIf(noticed, isNoticed) | bitIf(seen.Trusted, isTrusted) | bitIf(seen.Carries[0], lowerCarries) | bitIf(seen.Carries[1], higherCarries)
	}
	return *entry
}

// Knows reports whether a and b are known to be neighbours.
func (l *Links) Knows(a, b bgp.ASN) bool {
	return l.graph.link(a, b).has(relationBits|hasExchange) || l.link(a, b).has(isTrusted)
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
	return l.link(by, from).has(lowerCarries << sideOf(by, from))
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
func (l *Links) TrustsLeak(key Key) bool {
	return l.Trusts(key) || l.hasOldLeaks && l.Trusts(key.inAnyFamily())
}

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

// Notice records a link, which can then earn trust with time.
func (l *Links) Notice(a, b bgp.ASN) {
	if !l.link(a, b).has(isNoticed) {
		l.set(Link(a, b), Seen{First: *l.now, Last: *l.now})
	}
}

func (l *Links) set(key Key, seen Seen) {
	if l.Seen[key] = seen; key.Kind == link {
		*l.graph.recent.of(key.ASNs[0], key.ASNs[1]) &^= seenBits
	}
	if n := len(l.Dirty); n == 0 || l.Dirty[n-1] != key {
		l.Dirty = append(l.Dirty, key)
	}
}

func (l *Links) index(key Key) {
	switch {
	case key.Kind == link:
		l.neighbors[key.ASNs[0]]++
		l.neighbors[key.ASNs[1]]++
	case key.Kind == leak || key.Kind == leakFrom:
		l.hasOldLeaks = true
	case key.inAnyFamily().Kind == leak:
		l.transit.add(key, l.graph)
	}
}

// Sharers returns the ASes that are in a [SharedSpace].
func (l *Links) Sharers() map[bgp.ASN]bool {
	sharers := map[bgp.ASN]bool{}
	for key := range l.Seen {
		if key.Kind == sharedSpace {
			sharers[key.ASNs[0]], sharers[key.ASNs[1]] = true, true
		}
	}
	return sharers
}

// Renew notes that key is still to be seen. Like Age, it needs a whole save afterwards.
func (l *Links) Renew(key Key) {
	if seen, known := l.Seen[key]; known && seen.Last != *l.now {
		seen.Last = *l.now
		l.Seen[key] = seen
	}
}

// RenewLink is Renew for a link, of which most paths have the same few. Call Age afterwards.
func (l *Links) RenewLink(a, b bgp.ASN) {
	if entry := l.graph.recent.of(a, b); !entry.has(isRenewed) {
		*entry |= isRenewed
		l.Renew(Link(a, b))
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
	l.neighbors, l.transit = map[bgp.ASN]int{}, newTransit()
	clear(l.graph.recent.entries[:])
	for key, seen := range l.Seen {
		if seen.Trusted {
			l.index(key)
		}
	}
}
