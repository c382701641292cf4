// Package calibrate learns from real paths how the Internet departs from the
// rules of Gao and Rexford, and measures what that is worth.
//
// It learns the links that the graph lacks, the paths that ASes were seen to
// use, and each AS's preference for its neighbours. For a vantage AS, whose table is
// in the data, it also predicts paths that were not seen: it joins the ways in
// which that AS reaches other ASes to the ways in which those reach the origin,
// and ranks the results with weights fitted to the vantage's other choices.
package calibrate

import (
	"cmp"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

type node = internet.Node

// calibration implements [internet.Calibration]. It never changes once it is learned.
type calibration struct {
	graph      *asgraph.Graph
	byOrigin   [][]trace
	vantages   map[node]*vantage
	preference []map[node]int // by AS and neighbour: the pairs whose commonest path goes that way
	weights    vector         // those that all vantages share
}

// A trace is an observed path in terms of the graph.
type trace struct {
	hops      []node
	copies    []uint8
	share     float32 // of its pair's routes
	commonest bool
}

// Learn returns a model of g that has learned from the pairs.
func Learn(g *asgraph.Graph, pairs []Pair) internet.Model {
	h := learn(g, pairs)
	return internet.Model{Graph: h.graph, Calibration: h}
}

func learn(g *asgraph.Graph, pairs []Pair) *calibration {
	g = WithLinks(g, func(yield func([]bgp.ASN) bool) {
		for _, pair := range pairs {
			for _, s := range pair.Paths {
				if !yield(s.Hops) {
					return
				}
			}
		}
	})
	h := &calibration{graph: g, byOrigin: make([][]trace, g.Len()), vantages: make(map[node]*vantage), preference: make([]map[node]int, g.Len())}
	known := make([][]node, len(pairs))
	for i, pair := range pairs {
		known[i] = h.addPair(pair)
	}
	h.countOffers()
	h.fit(known)
	return h
}

// addPair returns the pair's commonest path.
func (h *calibration) addPair(pair Pair) []node {
	routes := 0
	for _, s := range pair.Paths {
		routes += s.Routes
	}
	origin, _ := h.graph.Node(pair.origin())
	first := len(h.byOrigin[origin])
	for i, s := range pair.Paths {
		hops, _ := internet.Model{Graph: h.graph}.Nodes(s.Hops...) // WithLinks has added them all
		h.byOrigin[origin] = append(h.byOrigin[origin], trace{hops, s.Copies, float32(s.Routes) / float32(routes), i == 0})
	}
	hops := h.byOrigin[origin][first].hops
	if h.vantages[hops[0]] == nil {
		h.vantages[hops[0]] = newVantage(hops[0])
	}
	h.vantages[hops[0]].add(hops)
	for i, as := range hops[:len(hops)-1] {
		if h.preference[as] == nil {
			h.preference[as] = make(map[node]int)
		}
		h.preference[as][hops[i+1]]++
	}
	return hops
}

func (h *calibration) Preference(as, neighbor node) int { return h.preference[as][neighbor] }

func (h *calibration) Paths(origin node) []internet.KnownPath {
	paths := make(map[node]internet.KnownPath)
	for _, t := range h.byOrigin[origin] {
		if t.commonest {
			paths[t.hops[0]] = internet.KnownPath{Hops: t.hops, Observed: true}
		}
	}
	seen := h.viewOf(origin, nobody)
	var predicted [][]node
	for _, as := range slices.Sorted(maps.Keys(h.vantages)) {
		if _, shown := paths[as]; shown || as == origin {
			continue
		}
		if hops := h.predict(h.vantages[as], seen); hops != nil {
			paths[as], predicted = internet.KnownPath{Hops: hops, Observed: seen.support(hops) > 0}, append(predicted, hops)
		}
	}
	for as, tails := range seen.tails {
		if _, has := paths[as]; !has && as != origin {
			hops := slices.MaxFunc(tails, func(a, b tail) int { return cmp.Compare(a.support, b.support) }).hops
			paths[as] = internet.KnownPath{Hops: hops, Observed: true}
		}
	}
	for _, hops := range predicted {
		for i := 1; i < len(hops)-1; i++ {
			if _, has := paths[hops[i]]; !has {
				paths[hops[i]] = internet.KnownPath{Hops: hops[i:]}
			}
		}
	}
	return slices.SortedFunc(maps.Values(paths), func(a, b internet.KnownPath) int { return cmp.Compare(a.Hops[0], b.Hops[0]) })
}
