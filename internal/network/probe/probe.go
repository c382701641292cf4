// Package probe puts a made-up route to a network's external sessions, and tells
// which would take it or be sent it. It needs no routing data.
package probe

import (
	"cmp"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/policy"
)

// Direction is the way in which a route crosses a session.
type Direction string

// The directions.
const (
	Import Direction = "import"
	Export Direction = "export"
)

// A Probe is a route, and the way in which it is tried.
type Probe struct {
	Direction   Direction
	Prefix      netip.Prefix
	Path        bgp.Path // on import, the neighbour's AS is put in front unless it is there
	Communities routemap.Communities
	LearnedFrom policy.Role // of an exported route, where sessions have roles; a customer by default
}

// A Result is what one session does with a probe.
type Result struct {
	Neighbor *network.Neighbor
	Refusal  peering.Refusal // "" if the route crosses
	Route    bgp.Route       // as the router holds it, or as the neighbour receives it
	Terms    routemap.Terms
	State    peering.State
}

// Accepted reports whether the route crosses the session.
func (r *Result) Accepted() bool { return r.Refusal == "" }

// Run tries the probe on each external session that is not shut down.
func (p Probe) Run(rules *peering.Rules) (results []Result) {
	for i := range rules.Network.Neighbors {
		if n := &rules.Network.Neighbors[i]; n.Kind == network.External && !n.Config.Shutdown {
			results = append(results, p.Try(rules, n))
		}
	}
	return results
}

// Try tries the probe on one session. An exported route counts as learned by eBGP, and as its router's choice.
func (p Probe) Try(rules *peering.Rules, n *network.Neighbor) Result {
	r := Result{Neighbor: n, Route: bgp.Route{Prefix: p.Prefix, Attrs: bgp.Attrs{Path: p.Path, Origin: bgp.OriginIGP}}}
	p.Communities.AddTo(&r.Route.Attrs)
	if p.Direction == Export {
		r.State.From, r.Route.LocalPref = cmp.Or(p.LearnedFrom, policy.Customer), rules.DefaultLocalPref(n.Router)
		r.Refusal = rules.Export(&n.End, &r.Route, &r.State, &r.Terms)
		return r
	}
	if first, _ := p.Path.Neighbor(); first != n.ASN && n.ASN != 0 {
		r.Route.Path = p.Path.Prepend(bgp.Sequence, n.ASN)
	}
	r.Route.Peer, r.Route.NextHop = bgp.Peer{Addr: n.Address, ASN: n.ASN}, n.Address
	r.Refusal = rules.Import(&n.End, &r.Route, &r.State, &r.Terms)
	return r
}

// Doubts returns the findings about the whole router, about the session, and about the policies that it runs in a direction.
func Doubts(net *network.Network, n *network.Neighbor, direction Direction) (doubts []config.Finding) {
	router := net.Routers[n.Router].Config
	if router == nil || len(router.Findings) == 0 {
		return nil
	}
	policies := map[string]bool{}
	for _, family := range n.Families() {
		chain := family.Import
		if direction == Export {
			chain = family.Export
		}
		for _, p := range chain.Reachable() {
			policies[p.Name()] = true
		}
	}
	for _, f := range router.Findings {
		routerWide := f.Kind == config.NotModelled && !f.Unused && f.Policy == "" && !f.Neighbor.IsValid()
		if routerWide || policies[f.Policy] || f.Neighbor.IsValid() && f.Neighbor == n.Address {
			doubts = append(doubts, f)
		}
	}
	return doubts
}
