package rpkiaudit

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/lpm"
)

// An announcement is a prefix and its origin: what one ROA without a maximum length allows.
type announcement struct {
	prefix netip.Prefix
	origin bgp.ASN
}

func (a announcement) roa() rpki.VRP {
	return rpki.VRP{Prefix: a.prefix, MaxLength: a.prefix.Bits(), ASN: a.origin}
}

func (a announcement) compare(b announcement) int {
	return cmp.Or(a.prefix.Compare(b.prefix), cmp.Compare(a.origin, b.origin))
}

// An ownRoute is an announcement that the watchlist provides for.
type ownRoute struct {
	rule      *watch.Rule
	announced bool
	neighbors map[bgp.ASN]bool // those seen next to the origin
}

// A survey gathers what a table shows of the watched prefixes and ASes.
type survey struct {
	refdata.Data
	listed    map[bgp.ASN]bool // the origins in the watchlist
	own       map[announcement]*ownRoute
	origins   lpm.Trie[[]bgp.ASN]          // of the routes in watched space, and of those that a listed origin has elsewhere
	neighbors map[bgp.ASN]map[bgp.ASN]bool // of each own AS, towards the collector; true if seen to pass its routes on
	hops      []bgp.ASN
}

func newSurvey(refs refdata.Data) *survey {
	s := &survey{Data: refs, listed: refs.Watch.Origins(), own: map[announcement]*ownRoute{}, neighbors: map[bgp.ASN]map[bgp.ASN]bool{}}
	for _, asn := range ownASes(refs.Watch) {
		s.neighbors[asn] = map[bgp.ASN]bool{}
	}
	for rule := range refs.Watch.Rules() {
		if !rule.Prefix.IsValid() || rule.Prefix.Bits() == 0 || rule.NeverAnnounce || rule.Ignore {
			continue
		}
		for _, origin := range rule.ASNs {
			s.ownRoute(announcement{rule.Prefix, origin}, rule)
		}
	}
	return s
}

// ownASes returns the watched ASes or, if there are none, the listed origins. A list that
// watches ASes names other origins too, such as customers, whose ASPAs are their own affair.
func ownASes(list *watch.List) []bgp.ASN {
	var watched, origins []bgp.ASN
	for rule := range list.Rules() {
		if !rule.Prefix.IsValid() {
			watched = append(watched, rule.ASNs...)
		} else if !rule.Ignore {
			origins = append(origins, rule.ASNs...)
		}
	}
	if watched != nil {
		return watched
	}
	return origins
}

func (s *survey) ownRoute(a announcement, rule *watch.Rule) *ownRoute {
	if s.own[a] == nil {
		s.own[a] = &ownRoute{rule: rule, neighbors: map[bgp.ASN]bool{}}
	}
	return s.own[a]
}

// add takes note of the routes of one prefix.
func (s *survey) add(routes []bgp.Route) error {
	watched := s.Watch.Covers(routes[0].Prefix)
	for i := range routes {
		r := &routes[i]
		s.hops = r.Path.AppendHops(s.hops[:0])
		s.addLinks()
		if origin, ok := r.Path.Origin(); ok && r.Prefix.Bits() > 0 && (watched || s.listed[origin] || s.Watch.WatchesAS(origin)) {
			s.addAnnouncement(announcement{r.Prefix, origin}, r.Path)
		}
	}
	return nil
}

func (s *survey) addLinks() {
	for i := 1; i < len(s.hops); i++ {
		// An AS that poisons a path stands in it twice, and only its first link is real.
		if neighbors := s.neighbors[s.hops[i]]; neighbors != nil && slices.Index(s.hops, s.hops[i]) == i {
			neighbors[s.hops[i-1]] = neighbors[s.hops[i-1]] || i > 1
		}
	}
}

func (s *survey) addAnnouncement(a announcement, path bgp.Path) {
	if origins, _ := s.origins.Get(a.prefix); !slices.Contains(origins, a.origin) {
		s.origins.Insert(a.prefix, append(origins, a.origin))
	}
	v := s.Watch.Judge(a.prefix, path)
	isOwn := v.Rule != nil && !v.Rule.NeverAnnounce && (v.Allowed() || slices.Contains(v.Rule.ASNs, a.origin))
	if !isOwn || v.Rule.Ignore {
		return
	}
	route := s.ownRoute(a, v.Rule)
	if route.announced = true; len(s.hops) > 1 {
		route.neighbors[s.hops[len(s.hops)-2]] = true
	}
}

// providers returns, in order, the neighbours that seem to give asn transit, and whether the relationships
// vouch for them all. Where they are silent, a neighbour counts if the routes go on beyond it. A collector's
// peer shows the collector all that it hears, so one that does no more counts only if there is no other.
func (s *survey) providers(asn bgp.ASN) (providers []bgp.ASN, sure bool) {
	var direct []bgp.ASN
	sure = true
	for _, neighbor := range slices.Sorted(maps.Keys(s.neighbors[asn])) {
		switch relation := s.relation(asn, neighbor); {
		case relation == asgraph.Provider:
			providers = append(providers, neighbor)
		case relation != asgraph.Unknown, neighbor.IsPrivate():
		case s.neighbors[asn][neighbor]:
			providers, sure = append(providers, neighbor), false
		default:
			direct = append(direct, neighbor)
		}
	}
	if providers == nil {
		return direct, direct == nil
	}
	return providers, sure
}

func (s *survey) relation(asn, neighbor bgp.ASN) asgraph.Relation {
	switch {
	case s.RPKI.Attests(asn, neighbor) == rpki.Provider:
		return asgraph.Provider
	case s.Graph != nil && s.Graph.Relation(asn, neighbor) != asgraph.Unknown:
		return s.Graph.Relation(asn, neighbor)
	case s.RPKI.Attests(neighbor, asn) == rpki.Provider:
		return asgraph.Customer
	}
	return asgraph.Unknown
}

// announcedWithin returns the announcements that were seen of prefix and its more-specifics, in order.
func (s *survey) announcedWithin(prefix netip.Prefix) (all []announcement) {
	for inner, origins := range s.origins.Covered(prefix) {
		for _, origin := range origins {
			all = append(all, announcement{inner, origin})
		}
	}
	slices.SortFunc(all, announcement.compare)
	return all
}
