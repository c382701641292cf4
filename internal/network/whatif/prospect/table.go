package prospect

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// AS is one that is to be our neighbour.
type AS struct {
	ASN      bgp.ASN
	SendsAll bool // as a provider does; others send only their own and their customers' routes
}

// Table is a table in which some ASes are peers too. They have no address.
// An AS that proves to be a peer of the collector keeps the routes that it has.
type Table struct {
	table     snapshot.Table
	cones     *Cones // nil without relationships
	prospects []*prospect
	current   []bgp.Route
	routes    []bgp.Route
	asns      []bgp.ASN
}

type prospect struct {
	AS
	upstreams     map[asgraph.Node]upstream
	seen, guessed int // routes
}

// An upstream is an AS from which routes come down to a prospect.
type upstream struct {
	lead          []bgp.ASN // the path from the prospect up to it, without it
	onlyCustomers bool      // the last link is a peering
}

// NewTable returns table with the routes that the ASes would send the AS own. graph may be nil.
func NewTable(table snapshot.Table, graph *asgraph.Graph, own bgp.ASN, ases []AS) *Table {
	t := &Table{table: table}
	if graph != nil && len(ases) > 0 {
		t.cones = NewCones(graph, own)
	}
	for _, as := range ases {
		t.prospects = append(t.prospects, &prospect{AS: as, upstreams: t.upstreamsOf(as)})
	}
	return t
}

func (t *Table) upstreamsOf(as AS) map[asgraph.Node]upstream {
	first, known := t.node(as.ASN)
	if !known || !as.SendsAll {
		return nil
	}
	graph, upstreams, above := t.cones.graph, map[asgraph.Node]upstream{first: {}}, []asgraph.Node{first}
	add := func(from asgraph.Node, neighbors []asgraph.Node, peers bool) (added []asgraph.Node) {
		for _, n := range neighbors {
			if _, met := upstreams[n]; !met && graph.ASN(n) != t.cones.own {
				upstreams[n], added = upstream{append(slices.Clip(upstreams[from].lead), graph.ASN(from)), peers}, append(added, n)
			}
		}
		return added
	}
	for i := 0; i < len(above); i++ {
		above = append(above, add(above[i], graph.Providers(above[i]), false)...)
	}
	for _, n := range above {
		add(n, graph.Peers(n), true)
	}
	return upstreams
}

func (t *Table) node(asn bgp.ASN) (asgraph.Node, bool) {
	if t.cones == nil {
		return 0, false
	}
	return t.cones.graph.Node(asn)
}

// errIsPeer ends a reading in which routes were estimated for an AS that has its own.
var errIsPeer = errors.New("a prospect is a peer of the collector")

// Each implements snapshot.Table.
func (t *Table) Each(ctx context.Context, h snapshot.Handler) error {
	restart := func() {
		for _, p := range t.prospects {
			p.seen, p.guessed = 0, 0
		}
		h.Restart()
	}
	take := func(routes []bgp.Route) error {
		if t.dropPeers(routes) {
			return errIsPeer
		}
		t.current = routes
		return h.Routes(t.extend(routes))
	}
	defer func() { t.current = nil }()
	again, err := t.secondReading()
	if err != nil {
		return err
	}
	for table := t.table; ; table = again {
		if err := table.Each(ctx, snapshot.Handler{Routes: take, Restart: restart}); !errors.Is(err, errIsPeer) {
			return err
		}
		restart()
	}
}

// secondReading returns the table for when a prospect proves to be a peer.
func (t *Table) secondReading() (snapshot.Table, error) {
	if files, isFiles := t.table.(snapshot.Source); isFiles && len(t.prospects) > 0 {
		return files.Again()
	}
	return t.table, nil
}

// Current returns the collector's own routes to the prefix that is being handed over, and nil at other times.
func (t *Table) Current() []bgp.Route { return t.current }

// dropPeers forgets the prospects that have one of the routes, and reports whether any had been given an estimated one.
func (t *Table) dropPeers(routes []bgp.Route) (spoiled bool) {
	t.prospects = slices.DeleteFunc(t.prospects, func(p *prospect) bool {
		isPeer := slices.ContainsFunc(routes, func(r bgp.Route) bool { return r.Peer.ASN == p.ASN })
		spoiled = spoiled || isPeer && p.seen+p.guessed > 0
		return isPeer
	})
	return spoiled
}

// losesTies is the router ID of an estimated route, so that it wins nothing by chance.
var losesTies = netip.AddrFrom4([4]byte{255, 255, 255, 255})

func (t *Table) extend(routes []bgp.Route) []bgp.Route {
	if len(t.prospects) == 0 || routes[0].Prefix.Bits() == 0 { // a default route is no AS's own, whatever its path says
		return routes
	}
	if t.routes = append(t.routes[:0], routes...); t.cones != nil {
		t.cones.Find(routes)
	}
	for _, p := range t.prospects {
		path, shown, seen := t.estimate(p, routes)
		if path == nil {
			continue
		}
		if seen {
			p.seen++
		} else {
			p.guessed++
		}
		t.routes = append(t.routes, bgp.Route{
			Prefix: shown.Prefix, Peer: bgp.Peer{ASN: p.ASN}, RouterID: losesTies, Attrs: bgp.Attrs{Path: bgp.NewPath(path...), Origin: shown.Origin},
		})
	}
	return t.routes
}

// estimate returns the path that a prospect has, if any, and the route that shows its end.
func (t *Table) estimate(p *prospect, routes []bgp.Route) (path []bgp.ASN, shown *bgp.Route, seen bool) {
	node, known := t.node(p.ASN)
	if !known {
		path, shown = t.shortestThrough(p.ASN, routes)
		return path, shown, true
	}
	if offer := &t.cones.offers[node]; t.hasOffer(p.ASN) {
		return t.cones.path(node), offer.route, offer.Seen
	}
	path, shown = t.fromUpstream(p)
	return path, shown, false
}

func (t *Table) shortestThrough(asn bgp.ASN, routes []bgp.Route) (path []bgp.ASN, shown *bgp.Route) {
	for i := range routes {
		t.asns = appendSequence(t.asns[:0], routes[i].Path)
		for at, hop := range t.asns {
			if hop == asn && (path == nil || len(t.asns)-at < len(path)) {
				path, shown = slices.Clone(t.asns[at:]), &routes[i]
			}
		}
	}
	return path, shown
}

// fromUpstream returns the shortest route that comes down to a prospect.
func (t *Table) fromUpstream(p *prospect) ([]bgp.ASN, *bgp.Route) {
	best, shortest := asgraph.Node(-1), 0
	for _, node := range t.cones.found {
		up, isUpstream := p.upstreams[node]
		offer := &t.cones.offers[node]
		if length := len(up.lead) + offer.Length; isUpstream && (offer.fromCustomer || !up.onlyCustomers) && (best < 0 || length < shortest) &&
			!slices.ContainsFunc(up.lead, t.hasOffer) {
			best, shortest = node, length
		}
	}
	if best < 0 {
		return nil, nil
	}
	return slices.Concat(p.upstreams[best].lead, t.cones.path(best)), t.cones.offers[best].route
}

// hasOffer reports whether an AS has a route of its own choosing, and so passes on no other.
func (t *Table) hasOffer(asn bgp.ASN) bool {
	node, known := t.node(asn)
	return known && t.cones.offers[node].round == t.cones.round
}

// Warnings says whose routes were estimated, once the table has been read.
func (t *Table) Warnings() (warnings []string) {
	for _, p := range t.prospects {
		if p.seen+p.guessed == 0 {
			continue
		}
		warning := fmt.Sprintf("%s is no peer of the collector, so its routes are estimated: %s from the paths seen through it", p.ASN, phrase.Count(p.seen))
		if t.cones == nil {
			warnings = append(warnings, warning+"; --relationships FILE adds its customer cone")
		} else {
			warnings = append(warnings, fmt.Sprintf("%s, and %s from the relationships", warning, phrase.Count(p.guessed)))
		}
	}
	return warnings
}
