package attack

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	candidates = 15      // attackers to choose among
	maxTries   = 300     // to find them
	roundSize  = 1 << 19 // routes
)

// Aimed is an attack on a chosen target. It has no routes if no peer would see it.
type Aimed struct {
	Attack
	Target
	// Tried attackers were drawn at random, and no peer would see Unseen of them. The attack is the median of the others.
	Tried, Unseen int
}

// Aim returns an attack on each target that one of this kind can be made on. The attacks of a round have
// different attackers and prefixes, and can be played at once. Each round needs an engine that has seen no other.
func (w *World) Aim(kind Kind, targets []Target) (rounds [][]Aimed) {
	var attackers map[bgp.ASN]bool
	var used map[netip.Prefix]bool
	size := roundSize
	for _, t := range targets {
		a, possible := w.aim(kind, t, attackers)
		if !possible {
			continue
		}
		routes := slices.Concat(a.Routes, a.Others)
		if size >= roundSize || attackers[a.Attacker] || slices.ContainsFunc(routes, func(r Route) bool { return used[r.Prefix] }) {
			rounds, attackers, used, size = append(rounds, nil), map[bgp.ASN]bool{}, map[netip.Prefix]bool{}, 0
		}
		for _, r := range routes {
			attackers[a.Attacker], used[r.Prefix] = true, true
		}
		rounds[len(rounds)-1], size = append(rounds[len(rounds)-1], a), size+len(routes)
	}
	return rounds
}

// aim prefers an attacker that is not busy, where several are seen by as many peers as the median.
func (w *World) aim(kind Kind, t Target, busy map[bgp.ASN]bool) (Aimed, bool) {
	prefix := w.prefixFor(kind, t)
	if !prefix.IsValid() {
		return Aimed{}, false
	}
	aimed, seen := Aimed{Attack: Attack{Kind: kind}, Target: t}, []candidate(nil)
	for _, attacker := range w.attackersOf(kind, t) {
		if routes, possible := w.routesAgainst(t, prefix, kind, attacker); possible && len(routes) == 0 {
			aimed.Unseen++
		} else if possible {
			seen = append(seen, candidate{attacker, routes})
		}
		if aimed.Tried = aimed.Unseen + len(seen); aimed.Tried == candidates {
			break
		}
	}
	if len(seen) == 0 {
		// With no network in the whole family, the news is that nothing would be seen.
		return aimed, aimed.Tried > 0 || kind == Exact
	}
	chosen := median(seen, busy)
	aimed.Attacker, aimed.Routes = chosen.asn, chosen.routes
	return aimed, w.surround(&aimed, chosen.network)
}

type candidate struct {
	network
	routes []Route
}

func median(all []candidate, busy map[bgp.ASN]bool) candidate {
	slices.SortStableFunc(all, func(a, b candidate) int { return len(a.routes) - len(b.routes) })
	middle := all[len(all)/2]
	if i := slices.IndexFunc(all, func(c candidate) bool { return len(c.routes) == len(middle.routes) && !busy[c.asn] }); i >= 0 {
		return all[i]
	}
	return middle
}

// prefixFor returns what the attacker announces, or the zero Prefix if the kind needs a part and the target has none.
func (w *World) prefixFor(kind Kind, t Target) netip.Prefix {
	switch part := w.freePart(t.Prefix); {
	case kind == MoreSpecific || kind == ForgedMoreSpecific:
		return part
	case part.IsValid() && (kind == UnusedOrigin || kind == ForgedPath):
		return part
	}
	return t.Prefix
}

// attackersOf returns networks in a random order. Only those with a similar prefix can make a typo.
func (w *World) attackersOf(kind Kind, t Target) (all []network) {
	networks := w.networks[rib.FamilyOf(t.Prefix)]
	for i := 0; i < maxTries && len(networks) > 0; i++ {
		n := pick(w, networks)
		if kind == Typo {
			n = w.originatorOf(w.mistype(t.Prefix))
		}
		if n.asn != 0 && !slices.Contains(t.Allowed, n.asn) && n.asn != t.Owner && !slices.Contains(all, n) {
			all = append(all, n)
		}
	}
	return all
}

func (w *World) originatorOf(prefix netip.Prefix) network {
	if prefix.IsValid() {
		if row, found := w.table.Prefixes.Get(prefix); found {
			return network{w.soleOrigin(row), row}
		}
	}
	return network{}
}

// routesAgainst reports false if the attacker is in no position to make the attack.
func (w *World) routesAgainst(t Target, prefix netip.Prefix, kind Kind, attacker network) (_ []Route, possible bool) {
	switch kind {
	case SmallLeak, LargeLeak:
		l, possible := w.newLeak(attacker)
		if !possible || l.learned(w.paths(prefix)) == nil {
			return nil, false
		}
		return l.routes(prefix), true
	case FewPeers:
		return w.few(w.hijackOf(prefix, kind, attacker, t)), true
	case ForgedOrigin, ForgedMoreSpecific:
		if t.Owner == 0 {
			return nil, false
		}
	}
	return w.hijackOf(prefix, kind, attacker, t), kind != ForgedPath || w.lastHops(t) != nil
}

// surround adds what happens besides the attack on the target, and reports false if the table is too small for it.
func (w *World) surround(a *Aimed, attacker network) bool {
	s := series{World: w, family: rib.FamilyOf(a.Prefix), used: map[netip.Prefix]bool{a.Prefix: true}}
	switch a.Kind {
	case DuringChurn:
		a.Flaps = w.flaps(a.Routes, a.Target)
		return true
	case MassHijack:
		a.Others = s.many(massHijackSize, massHijackSize, func(t Target) []Route { return w.hijack(Exact, attacker, t) })
	case LargeLeak:
		hops := a.Routes[0].Path.AppendHops(nil)
		l := w.leakFrom(attacker, hops[slices.Index(hops, attacker.asn)+1])
		a.Others = s.many(largeLeakSize, largeLeakSize, func(t Target) []Route { return l.routes(t.Prefix) })
	default:
		return true
	}
	return len(a.Others) > 0
}

// Upstreams returns the ASes that stand just before the owner in the paths to the target.
func (w *World) Upstreams(t Target) (asns []bgp.ASN) {
	for _, h := range w.paths(t.Prefix) {
		if n := len(h.hops); n >= 2 && h.hops[n-1] == t.Owner {
			asns = append(asns, upstreamOf(h))
		}
	}
	slices.Sort(asns)
	return slices.Compact(asns)
}

// TargetOf returns the target whose owner is the one among the allowed origins that the most peers see.
func (w *World) TargetOf(prefix netip.Prefix, allowed []bgp.ASN) Target {
	t, peers := Target{Prefix: prefix, Allowed: allowed}, map[bgp.ASN]int{}
	for _, h := range w.paths(prefix) {
		peers[h.hops[len(h.hops)-1]]++
	}
	if len(allowed) > 0 {
		t.Owner = slices.MaxFunc(allowed, func(a, b bgp.ASN) int { return peers[a] - peers[b] })
	}
	return t
}
