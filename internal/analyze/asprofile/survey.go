package asprofile

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/infer"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/lpm"
)

// A survey gathers a profile a prefix at a time.
type survey struct {
	asn bgp.ASN
	refdata.Data

	seen       bool
	paths      infer.Paths // only where there is no Graph
	prefixes   []Prefix
	policies   lpm.Trie[policy] // of every prefix in the table
	neighbors  map[bgp.ASN]int
	prepending map[bgp.ASN]Prepending
	views      views
	hops       []bgp.ASN
}

func newSurvey(asn bgp.ASN, refs refdata.Data) *survey {
	return &survey{asn: asn, Data: refs, neighbors: map[bgp.ASN]int{}, prepending: map[bgp.ASN]Prepending{}, views: views{}}
}

// add takes all the routes of one prefix.
func (s *survey) add(routes []bgp.Route) {
	if s.Graph == nil {
		addPaths(&s.paths, routes)
	}
	originates := false
	for i := range routes {
		if r := &routes[i]; r.Path.Contains(s.asn) || r.Peer.ASN == s.asn {
			s.addNeighbors(r.Path)
			originates = originates || originOf(r) == s.asn
		}
	}
	var announced policy
	if originates {
		s.seen, announced = true, s.addOwn(routes)
	}
	s.policies.Insert(routes[0].Prefix, announced)
}

func (s *survey) addNeighbors(path bgp.Path) {
	s.hops = path.AppendHops(s.hops[:0])
	at := slices.Index(s.hops, s.asn)
	if at < 0 {
		return
	}
	s.seen = true
	for _, beside := range [...]int{at - 1, at + 1} {
		if beside >= 0 && beside < len(s.hops) {
			s.neighbors[s.hops[beside]]++
		}
	}
}

// addOwn takes a prefix that the AS originates, and returns how it is announced.
func (s *survey) addOwn(routes []bgp.Route) policy {
	p := Prefix{Prefix: routes[0].Prefix}
	peers, others, prepends := map[bgp.Peer]bool{}, map[bgp.ASN]bool{}, map[bgp.ASN]int{}
	for i := range routes {
		r := &routes[i]
		if origin := originOf(r); origin != s.asn {
			others[origin] = true
			continue
		}
		peers[r.Peer] = true
		s.hops = r.Path.AppendHops(s.hops[:0])
		if last := len(s.hops) - 1; last > 0 && s.hops[last] == s.asn {
			prepends[s.hops[last-1]] = max(prepends[s.hops[last-1]], extraCopies(r.Path))
			s.views.add(r.Peer, s.hops[:last])
		}
	}
	delete(others, 0)
	p.SeenBy, p.Via, p.OtherOrigins = len(peers), sortedKeys(prepends), slices.Sorted(maps.Keys(others))
	if s.RPKI != nil {
		p.ROV = new(s.RPKI.ValidateOrigin(p.Prefix, s.asn))
	}
	s.prefixes = append(s.prefixes, p)
	for neighbor, extra := range prepends {
		to := s.prepending[neighbor]
		s.prepending[neighbor] = Prepending{neighbor, to.Prefixes + 1, to.Prepended + min(extra, 1), max(to.Most, extra)}
	}
	if len(others) > 0 || p.Prefix.Bits() == 0 {
		return untouchable
	}
	return policy(fmt.Sprint(prepends)) // maps print in order of key
}

// sortedKeys is never nil, so that JSON has a list.
func sortedKeys[V any](m map[bgp.ASN]V) []bgp.ASN {
	return append([]bgp.ASN{}, slices.Sorted(maps.Keys(m))...)
}

// extraCopies returns how often the origin repeats itself at the end of a path.
func extraCopies(path bgp.Path) (extra int) {
	var previous bgp.ASN
	for segment := range path.Segments() {
		for i := range segment.Len() {
			if extra++; segment.At(i) != previous {
				previous, extra = segment.At(i), 0
			}
		}
	}
	return extra
}

func (s *survey) profile() (*Profile, error) {
	if !s.seen {
		return nil, fmt.Errorf("%v %w", s.asn, ErrNotSeen)
	}
	slices.SortFunc(s.prefixes, func(a, b Prefix) int { return a.Prefix.Compare(b.Prefix) })
	own := make([]netip.Prefix, len(s.prefixes))
	for i, p := range s.prefixes {
		own[i] = p.Prefix
	}
	p := &Profile{
		ASN: s.asn, Inferred: s.Graph == nil, Prefixes: s.prefixes, Space: spaceOf(own), RPKI: s.coverage(),
		Dependencies: s.views.dependencies(s.Names), Aggregates: aggregate(own, &s.policies),
	}
	p.Name, p.Country = s.Names.Of(s.asn)
	for _, neighbor := range sortedKeys(s.prepending) {
		if to := s.prepending[neighbor]; to.Prepended > 0 {
			p.Prepending = append(p.Prepending, to)
		}
	}
	s.place(p, s.graph())
	return p, nil
}

func (s *survey) graph() *asgraph.Graph {
	if s.Graph != nil {
		return s.Graph
	}
	if g, err := s.paths.Graph(); err == nil {
		return g
	}
	return asgraph.New(nil) // private ASNs have a profile too, only no relationships
}

// place fills in what depends on the relationships.
func (s *survey) place(p *Profile, g *asgraph.Graph) {
	for _, ranked := range infer.Ranking(g, nil) {
		if ranked.ASN == s.asn {
			p.Class, p.Cone, p.Rank = ranked.Class, ranked.Cone, ranked.Rank
		}
	}
	lists := map[asgraph.Relation]*[]Neighbor{
		asgraph.Provider: &p.Upstreams, asgraph.Peer: &p.Peers, asgraph.Customer: &p.Customers, asgraph.Unknown: &p.Others,
	}
	asns := sortedKeys(s.neighbors)
	slices.SortStableFunc(asns, func(a, b bgp.ASN) int { return cmp.Compare(s.neighbors[b], s.neighbors[a]) })
	for _, asn := range asns {
		name, _ := s.Names.Of(asn)
		list := lists[g.Relation(s.asn, asn)]
		*list = append(*list, Neighbor{asn, name, s.neighbors[asn]})
	}
}

func (s *survey) coverage() *Coverage {
	if s.RPKI == nil {
		return nil
	}
	count := map[rpki.Validity]int{}
	for _, p := range s.prefixes {
		count[*p.ROV]++
	}
	return &Coverage{count[rpki.Valid], count[rpki.Invalid], count[rpki.NotFound]}
}

// originOf returns 0 for a path that ends in a set. A route that has not left the peer's AS starts there.
func originOf(r *bgp.Route) bgp.ASN {
	if r.Path.Len() == 0 {
		return r.Peer.ASN
	}
	origin, _ := r.Path.Origin()
	return origin
}
