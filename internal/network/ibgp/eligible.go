package ibgp

import (
	"cmp"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

// rank is how a route fares at the steps before MED, which are the same at
// every router. The lowest is the best. A route can win only at a router that
// hears none of a better rank, so most routes need not be passed round at all.
type rank uint64

const (
	lengthShift = 8
	prefShift   = 32
)

func (s *Solver) rankOf(route *bgp.Route) rank {
	r := rank(math.MaxUint32-route.LocalPref.Or(decision.DefaultLocalPref))<<prefShift | rank(cmp.Or(route.Origin, bgp.OriginIncomplete))
	if !s.options[0].IgnorePathLength {
		r |= rank(route.Path.Len()) << lengthShift
	}
	return r
}

func (r rank) losesAt(winner rank) decision.Step {
	switch differences := r ^ winner; {
	case differences>>prefShift != 0:
		return decision.LocalPref
	case differences>>lengthShift != 0:
		return decision.ASPath
	}
	return decision.Origin
}

// admitBestRanked makes the best-ranked entries eligible, and those
// that ADD-PATH spreads although they lose. Vendors put a router's own route
// before the ranks, and some put a stale or draining one after them, so with one
// of those all entries are eligible, as they are where ranks do not hold.
func (s *Solver) admitBestRanked() {
	best, all := rank(math.MaxUint64), !s.ranksHold
	for i := range s.entries {
		e := &s.entries[i]
		best = min(best, e.rank)
		all = all || e.Neighbor == nil || e.State.Weight != 0 || !e.State.Preference.IsZero() ||
			e.Route.HasCommunity(bgp.LLGRStale) || e.Route.HasCommunity(bgp.GracefulShutdown)
	}
	s.admit(func(e *Entry) bool { return all || e.rank == best || s.sessions.SendsAll(e.Router) })
}

// isStranded reports whether a router with that choice could still gain from an entry that is not eligible.
func (s *Solver) isStranded(router, entry int) bool {
	if entry == NoRoute {
		return !s.net.Routers[router].Down
	}
	return slices.ContainsFunc(s.entries[:s.eligible], func(e Entry) bool { return e.rank < s.entries[entry].rank })
}

// admitFallbacks adds the best-ranked entries that could reach a router which the
// eligible entries left with no route, or with none of a better rank. It reports whether there were any.
func (s *Solver) admitFallbacks() bool {
	if len(s.class.stranded) == 0 || s.eligible == len(s.entries) {
		return false
	}
	helps := func(e *Entry) bool {
		return slices.ContainsFunc(s.class.stranded, func(router int) bool {
			chosen := s.Chosen(router)
			return (chosen == NoRoute || e.rank <= s.entries[chosen].rank) && s.Reaches(e.Router, router)
		})
	}
	best, before := rank(math.MaxUint64), s.eligible
	for i := before; i < len(s.entries); i++ {
		if e := &s.entries[i]; e.rank < best && helps(e) {
			best = e.rank
		}
	}
	s.admit(func(e *Entry) bool { return e.rank == best && helps(e) })
	return s.eligible > before
}

func (s *Solver) admit(wanted func(*Entry) bool) {
	for i := s.eligible; i < len(s.entries); i++ {
		if wanted(&s.entries[i]) {
			s.entries[i], s.entries[s.eligible] = s.entries[s.eligible], s.entries[i]
			s.eligible++
		}
	}
}
