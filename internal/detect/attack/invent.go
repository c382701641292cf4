package attack

import (
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/subnet"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// How invented attacks go on. These shares are assumptions, which no table can supply.
const (
	withdrawnShare = 0.25 // no more, as an attack must rank while it still goes on
	answeredShare  = 0.1
	shortest       = 3 * time.Minute
	longest        = 2 * time.Hour
)

const (
	triesPerAttack = 40
	minPeers       = 5  // or a quarter of those that reach the attacker, if that is fewer
	massHijackSize = 20 // prefixes, at least
	largeLeakSize  = 200
	massRarity     = 10 // events of many prefixes are this many times rarer, or they would use the table up
)

// Invent returns up to n attacks of each kind in each family. No two have the same attacker or prefix, so all can be played at once.
func (w *World) Invent(n int) (all []Attack) {
	attacked := map[bgp.ASN]bool{}
	for _, family := range []rib.Family{rib.IPv6, rib.IPv4} { // IPv6 has fewer networks, and so the first choice
		free := slices.DeleteFunc(slices.Clone(w.networks[family]), func(n network) bool { return attacked[n.asn] })
		s := series{World: w, family: family, free: free, used: map[netip.Prefix]bool{}}
		for _, a := range s.invent(n) {
			all, attacked[a.Attacker] = append(all, a), true
		}
	}
	return all
}

func (s *series) invent(n int) (all []Attack) {
	n = min(n, max(1, len(s.free)/(2*len(Kinds)))) // so that the last kinds still have attackers to choose from
	for _, kind := range Kinds {
		wanted := n
		if kind == MassHijack || kind == LargeLeak {
			wanted = (n + massRarity - 1) / massRarity
		}
		for tries := wanted * triesPerAttack; wanted > 0 && tries > 0 && len(s.free) > 0; tries-- {
			if a, made := s.try(kind); made {
				all, wanted = append(all, a), wanted-1
			}
		}
	}
	return all
}

// series is attacks that do not disturb each other.
type series struct {
	*World
	family rib.Family
	free   []network // those that have not attacked
	used   map[netip.Prefix]bool
}

func (s *series) try(kind Kind) (Attack, bool) {
	i := s.pickAttacker()
	attacker, target := s.free[i], s.targetAt(pick(s.World, s.networks[s.family]).home)
	a := Attack{Kind: kind, Attacker: attacker.asn, Routes: s.routes(kind, attacker, target)}
	tooFew := kind != FewPeers && a.Peers() < min(minPeers, s.width(attacker.home)/4)
	if len(a.Routes) == 0 || tooFew || s.used[target.Prefix] || slices.ContainsFunc(a.Routes, func(r Route) bool { return s.used[r.Prefix] }) {
		return a, false
	}
	s.addCourse(&a, target)
	s.free = slices.Delete(s.free, i, i+1)
	s.used[target.Prefix] = true
	for _, r := range slices.Concat(a.Routes, a.Answer) {
		s.used[r.Prefix] = true
	}
	return a, true
}

// pickAttacker favours the networks that have customers, which are few but are filtered least.
func (s *series) pickAttacker() (i int) {
	for range 4 {
		if i = s.dice.IntN(len(s.free)); s.transits[s.free[i].asn] {
			break
		}
	}
	return i
}

func (w *World) targetAt(row rib.Row) Target {
	return Target{Prefix: w.table.Prefix(row), Owner: w.soleOrigin(row)}
}

func (s *series) routes(kind Kind, attacker network, t Target) []Route {
	plain := func(t Target) []Route { return s.hijack(pick(s.World, []Kind{Exact, MoreSpecific}), attacker, t) }
	switch kind {
	case FewPeers:
		return s.few(plain(t))
	case DuringChurn:
		return plain(t)
	case Typo:
		return s.typo(attacker)
	case MassHijack:
		return s.many(massHijackSize, 300, func(t Target) []Route { return s.hijack(Exact, attacker, t) })
	case SmallLeak:
		return s.leaked(attacker, 3, 30)
	case LargeLeak:
		return s.leaked(attacker, largeLeakSize, 2000)
	}
	return s.hijack(kind, attacker, t)
}

func (w *World) few(routes []Route) []Route {
	return shuffled(w, routes)[:min(len(routes), 2+w.dice.IntN(3))]
}

func (s *series) leaked(leaker network, least, most int) []Route {
	l, possible := s.newLeak(leaker)
	if !possible {
		return nil
	}
	return s.many(least, most, func(t Target) []Route { return l.routes(t.Prefix) })
}

// many returns the routes that take gives for a number of targets, or none if too few give any.
func (s *series) many(least, most int, take func(Target) []Route) (all []Route) {
	wanted, taken, seen := least+s.dice.IntN(most-least+1), 0, map[rib.Row]bool{}
	for tries := 5 * wanted; tries > 0 && taken < wanted; tries-- {
		if row := pick(s.World, s.targets[s.family]); !seen[row] && !s.used[s.table.Prefix(row)] {
			seen[row] = true
			if routes := take(s.targetAt(row)); len(routes) > 0 {
				all, taken = append(all, routes...), taken+1
			}
		}
	}
	if taken < least {
		return nil
	}
	return all
}

// addCourse decides what happens around an attack.
func (s *series) addCourse(a *Attack, t Target) {
	if s.dice.Float64() < withdrawnShare {
		a.Lasts = shortest + time.Duration(s.dice.Int64N(int64(longest-shortest))).Truncate(time.Second)
	}
	if a.Kind == DuringChurn {
		a.Flaps = s.flaps(a.Routes, t)
	}
	taken := a.Routes[0].Prefix
	if t.Prefix.Overlaps(taken) && taken.Bits() < taken.Addr().BitLen() && s.dice.Float64() < answeredShare {
		for _, half := range subnet.Halves(taken) {
			if len(s.paths(half)) == 0 {
				a.Answer = append(a.Answer, s.usualRoutes(t.Prefix, half)...)
			}
		}
	}
}

// flaps returns three quarters of the target's routes, of those that the attack leaves in place.
func (w *World) flaps(attack []Route, t Target) []Route {
	hijacked := map[bgp.Peer]bool{}
	for _, r := range attack {
		hijacked[r.Peer] = r.Prefix == t.Prefix
	}
	return slices.DeleteFunc(w.usualRoutes(t.Prefix, t.Prefix), func(r Route) bool { return hijacked[r.Peer] || w.dice.IntN(4) == 0 })
}
