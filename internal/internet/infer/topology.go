package infer

import (
	"cmp"
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// An arc is a link in the direction of a path: from was told routes by to.
type arc struct {
	from, to *network
	back     *arc             // the same link the other way round, which may be in no path
	role     asgraph.Relation // what to is to from
	paths    int32            // how many paths hold the arc
	before   []triplet        // what precedes it in them
}

// A triplet is two arcs in a row, as the second of them knows it: in.to passed the routes of one neighbour on to in.from.
type triplet struct {
	in    *arc
	paths int32
	ends  int32 // how many of the paths go no further
}

// A network is an AS and its links.
type network struct {
	asn        bgp.ASN
	arcs       []*arc // to its neighbours, by their rank
	transit    int    // the transit degree: how many neighbours it was seen between
	triplets   int    // how many pairs of neighbours it was seen between
	rank       int    // from 0 for the largest transit degree
	originated int    // how many paths end at it
	vantage    bool   // some path starts at it
	tier1      bool

	providers []*network // so far
	sells     bool       // it has a customer so far
}

// A topology is all that the inference needs to know of the paths, whatever their order was.
type topology struct {
	ranked []*network
	arcs   map[[2]bgp.ASN]*arc
}

// newTopology digests the paths. It cuts the route servers out of them, and leaves out those that break the clique apart.
func newTopology(paths *Paths, clique, routeServers []bgp.ASN) *topology {
	b := topologyBuilder{
		networks: make([]network, len(paths.asns)),
		arcs:     map[[2]node]int32{}, triplets: map[[2]int32]int32{},
	}
	skip := make([]bool, len(paths.asns))
	for n, asn := range paths.asns {
		b.networks[n] = network{asn: asn, tier1: slices.Contains(clique, asn)}
		skip[n] = slices.Contains(routeServers, asn)
	}
	var hops []node
	for path := range paths.all() {
		hops = slices.DeleteFunc(append(hops[:0], path...), func(n node) bool { return skip[n] })
		if len(hops) > 1 && !b.splitsClique(hops) {
			b.add(hops)
		}
	}
	return b.finish()
}

type topologyBuilder struct {
	networks []network
	list     []*arc
	arcs     map[[2]node]int32  // to an index in list
	triplets map[[2]int32]int32 // from two of those to an index in the second's before
}

// splitsClique reports whether another AS stands between two of the clique, which only a leak brings about.
func (b *topologyBuilder) splitsClique(hops []node) bool {
	last := -1
	for i, n := range hops {
		if b.networks[n].tier1 {
			if last >= 0 && last != i-1 {
				return true
			}
			last = i
		}
	}
	return false
}

func (b *topologyBuilder) add(hops []node) {
	last := len(hops) - 1
	b.networks[hops[0]].vantage = true
	b.networks[hops[last]].originated++
	in := b.arc(hops[0], hops[1])
	for i := 2; i <= last; i++ {
		out := b.arc(hops[i-1], hops[i])
		t := b.triplet(in, out)
		if t.paths++; i == last {
			t.ends++
		}
		in = out
	}
}

// arc counts one more path on an arc, and returns its index.
func (b *topologyBuilder) arc(from, to node) int32 {
	i, ok := b.arcs[[2]node{from, to}]
	if !ok {
		i = int32(len(b.list))
		b.arcs[[2]node{from, to}], b.arcs[[2]node{to, from}] = i, i+1
		a, z := &b.networks[from], &b.networks[to]
		forth := &arc{from: a, to: z}
		forth.back = &arc{from: z, to: a, back: forth}
		a.arcs, z.arcs, b.list = append(a.arcs, forth), append(z.arcs, forth.back), append(b.list, forth, forth.back)
	}
	b.list[i].paths++
	return i
}

func (b *topologyBuilder) triplet(in, out int32) *triplet {
	second := b.list[out]
	i, ok := b.triplets[[2]int32{in, out}]
	if !ok {
		i = int32(len(second.before))
		b.triplets[[2]int32{in, out}], second.before = i, append(second.before, triplet{in: b.list[in]})
	}
	return &second.before[i]
}

func (b *topologyBuilder) finish() *topology {
	t := &topology{arcs: make(map[[2]bgp.ASN]*arc, len(b.list))}
	inTransit := map[*arc]bool{}
	for _, a := range b.list {
		t.arcs[[2]bgp.ASN{a.from.asn, a.to.asn}] = a
		a.from.triplets += len(a.before)
		for _, trip := range a.before {
			inTransit[a], inTransit[trip.in.back] = true, true
		}
	}
	for a := range inTransit {
		a.from.transit++
	}
	for i := range b.networks {
		if n := &b.networks[i]; len(n.arcs) > 0 {
			t.ranked = append(t.ranked, n)
		}
	}
	t.sort()
	return t
}

func (t *topology) sort() {
	slices.SortFunc(t.ranked, func(a, b *network) int {
		return cmp.Or(cmp.Compare(b.transit, a.transit), cmp.Compare(len(b.arcs), len(a.arcs)), cmp.Compare(a.asn, b.asn))
	})
	for i, n := range t.ranked {
		n.rank = i
	}
	for _, n := range t.ranked {
		slices.SortFunc(n.arcs, func(a, b *arc) int { return cmp.Compare(a.to.rank, b.to.rank) })
	}
}

// arc returns the arc between two networks, or nil if they have no link.
func (t *topology) arc(from, to *network) *arc { return t.arcs[[2]bgp.ASN{from.asn, to.asn}] }

func (a *arc) set(role asgraph.Relation) { a.role, a.back.role = role, role.Reverse() }

// all yields the arcs in both directions, by the rank of where they start and then of where they end.
func (t *topology) all() iter.Seq[*arc] {
	return func(yield func(*arc) bool) {
		for _, n := range t.ranked {
			for _, a := range n.arcs {
				if !yield(a) {
					return
				}
			}
		}
	}
}

// open yields those of all arcs that have no role when their turn comes.
func (t *topology) open() iter.Seq[*arc] {
	return func(yield func(*arc) bool) {
		t.all()(func(a *arc) bool { return a.role != unknown || yield(a) })
	}
}
