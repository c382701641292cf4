package attack

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// World is a table in which attacks are invented. The table must not change meanwhile.
type World struct {
	table *routes.Table
	graph *asgraph.Graph // may be nil
	dice  *rand.Rand

	transits map[bgp.ASN]bool        // has every AS in a path, and is true of those that carry another's routes
	networks [rib.Families][]network // by ASN
	targets  [rib.Families][]rib.Row // the prefixes of those networks
}

// network is an AS that originates a prefix which a fair share of the peers see.
type network struct {
	asn  bgp.ASN
	home rib.Row // its most widely seen prefix, whose paths say how each peer reaches it
}

// heard is a peer's path to a prefix.
type heard struct {
	peer bgp.Peer
	path bgp.Path
	hops []bgp.ASN
}

// NewWorld surveys a table. The same table and seed give the same attacks. graph may be nil.
func NewWorld(table *routes.Table, graph *asgraph.Graph, seed uint64) *World {
	w := &World{table: table, graph: graph, dice: rand.New(rand.NewPCG(seed, 0)), transits: map[bgp.ASN]bool{}}
	for v := range table.Values.All() {
		r := table.Peek(v)
		for _, asn := range r.Hops {
			w.transits[asn] = w.transits[asn] || asn != r.Holder
		}
	}
	for family := range rib.Families {
		w.survey(family)
	}
	return w
}

func (w *World) survey(family rib.Family) {
	widest := 0
	for row := range rib.Row(w.table.Rows()) {
		if w.table.Family(row) == family {
			widest = max(widest, w.width(row))
		}
	}
	homes := map[bgp.ASN]rib.Row{}
	for row := range rib.Row(w.table.Rows()) {
		if w.table.Family(row) != family || 4*w.width(row) < widest || baseline.IsAggregate(w.table.Prefix(row)) {
			continue
		}
		if asn := w.soleOrigin(row); asn != 0 {
			w.targets[family] = append(w.targets[family], row)
			if home, found := homes[asn]; !found || w.width(row) > w.width(home) {
				homes[asn] = row
			}
		}
	}
	for _, asn := range slices.Sorted(maps.Keys(homes)) {
		w.networks[family] = append(w.networks[family], network{asn, homes[asn]})
	}
}

func (w *World) width(row rib.Row) int { return len(w.table.Entries(row)) }

// soleOrigin returns the public AS that originates all of a row's routes, or 0.
func (w *World) soleOrigin(row rib.Row) (asn bgp.ASN) {
	for _, e := range w.table.Entries(row) {
		who := w.table.OriginatorOf(e.Value)
		if asn = cmp.Or(asn, who.Origin); !who.Plain() || who.Origin != asn || routes.Anonymous(asn) {
			return 0
		}
	}
	return asn
}

// paths returns one path for each peer that has a route to the prefix. Those with sets are left out.
func (w *World) paths(prefix netip.Prefix) (all []heard) {
	row, found := w.table.Prefixes.Get(prefix)
	if !found {
		return nil
	}
	var peers routes.PeerSet
	for id, r := range w.table.Routes(row) {
		if len(r.Hops) > 0 && !r.Path.HasSet() && peers.Add(id) {
			all = append(all, heard{w.table.Peer(id), r.Path.Clone(), slices.Clone(r.Hops)})
		}
	}
	return all
}

// pathsTo returns how each peer reaches a network.
func (w *World) pathsTo(n network) []heard { return w.paths(w.table.Prefix(n.home)) }

func pathOf(peer bgp.Peer, all []heard) (heard, bool) {
	if i := slices.IndexFunc(all, func(h heard) bool { return h.peer == peer }); i >= 0 {
		return all[i], true
	}
	return heard{}, false
}

// unusedASN returns a public ASN that is in no path and in no relationship.
func (w *World) unusedASN() bgp.ASN {
	for span := 1 << 15; ; span += 64 {
		asn := bgp.ASN(1000 + w.dice.IntN(span))
		if _, inPaths := w.transits[asn]; asn.IsPublic() && !inPaths && !w.inGraph(asn) {
			return asn
		}
	}
}

func (w *World) inGraph(asn bgp.ASN) (found bool) {
	if w.graph != nil {
		_, found = w.graph.Node(asn)
	}
	return found
}

func (w *World) isCustomer(asn, of bgp.ASN) bool {
	return w.graph != nil && w.graph.Relation(of, asn) == asgraph.Customer
}

func pick[T any](w *World, from []T) T { return from[w.dice.IntN(len(from))] }

func shuffled[T any](w *World, all []T) []T {
	all = slices.Clone(all)
	w.dice.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all
}

func sharesAS(a, b []bgp.ASN) bool {
	return slices.ContainsFunc(a, func(asn bgp.ASN) bool { return slices.Contains(b, asn) })
}
