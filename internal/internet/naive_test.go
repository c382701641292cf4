package internet

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/policy"
)

// naiveInternet is BGP as routers speak it: each AS keeps what its neighbours
// last told it, chooses with the decision package, and tells them of any change.
type naiveInternet struct {
	graph    *asgraph.Graph
	refuses  func(as bgp.ASN, path bgp.Path) bool
	adjust   func(as bgp.ASN, route *bgp.Route) // an import policy, or nil
	down     asgraph.Link
	heard    map[bgp.ASN]map[bgp.ASN]*bgp.Route
	chosen   map[bgp.ASN]*bgp.Route
	own      map[bgp.ASN]bool
	steps    map[bgp.ASN]decision.Step
	pending  []bgp.ASN
	selector decision.Selector
}

// runNaive lets each origin announce its path, and passes messages until none is left.
func runNaive(g *asgraph.Graph, origins map[bgp.ASN]bgp.Path, refuses func(bgp.ASN, bgp.Path) bool) *naiveInternet {
	n := &naiveInternet{
		graph: g, refuses: refuses, heard: map[bgp.ASN]map[bgp.ASN]*bgp.Route{},
		chosen: map[bgp.ASN]*bgp.Route{}, own: map[bgp.ASN]bool{}, steps: map[bgp.ASN]decision.Step{},
	}
	for as, tail := range origins {
		n.chosen[as], n.own[as] = &bgp.Route{Attrs: bgp.Attrs{Path: tail}}, true
		n.tell(as)
	}
	n.settle()
	return n
}

func (n *naiveInternet) settle() {
	for len(n.pending) > 0 {
		round := n.pending
		n.pending = nil
		slices.Sort(round)
		for _, as := range slices.Compact(round) {
			n.choose(as)
		}
	}
}

func (n *naiveInternet) choose(as bgp.ASN) {
	if n.own[as] {
		return
	}
	var candidates []decision.Candidate
	for _, route := range n.heard[as] {
		candidates = append(candidates, decision.Candidate{Route: route})
	}
	var best *bgp.Route
	result := n.selector.Select(candidates)
	if n.steps[as] = result.DecidedBy; result.Winner >= 0 {
		best = candidates[result.Winner].Route
	}
	if best != n.chosen[as] {
		n.chosen[as] = best
		n.tell(as)
	}
}

func (n *naiveInternet) tell(as bgp.ASN) {
	g, roles := n.graph, (*policy.Relationships)(n.graph)
	node, _ := g.Node(as)
	best, from := n.chosen[as], policy.Self
	if best != nil && !n.own[as] {
		from = roles.Role(as, best.Peer.ASN)
	}
	// The router ID is the ASN, so that the lowest neighbour wins a tie.
	id := netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(as))))
	for _, neighbor := range slices.Concat(g.Customers(node), g.Peers(node), g.Providers(node)) {
		to := g.ASN(neighbor)
		if n.heard[to] == nil {
			n.heard[to] = map[bgp.ASN]*bgp.Route{}
		}
		if n.heard[to][as] != nil {
			delete(n.heard[to], as)
			n.pending = append(n.pending, to)
		}
		if best == nil || n.down.Parallels(asgraph.Link{A: as, B: to}) || policy.Export(&best.Attrs, from, roles.Role(as, to)) != policy.Accept {
			continue
		}
		sent := &bgp.Route{Peer: bgp.Peer{Addr: id, ASN: as}, RouterID: id, Attrs: bgp.Attrs{Path: best.Path.Prepend(bgp.Sequence, as)}}
		if policy.Import(&sent.Attrs, to, roles.Role(to, as)) == policy.Accept && (n.refuses == nil || !n.refuses(to, sent.Path)) {
			if n.heard[to][as], n.pending = sent, append(n.pending, to); n.adjust != nil {
				n.adjust(to, sent)
			}
		}
	}
}

func (n *naiveInternet) path(as bgp.ASN) string {
	if n.chosen[as] == nil {
		return ""
	}
	return n.chosen[as].Path.Prepend(bgp.Sequence, as).String()
}
