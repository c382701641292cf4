package hygiene

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/base/subnet"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/probe"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// owned is what no neighbour of an AS should be able to send it.
type owned struct {
	prefixes    []netip.Prefix // that it originates
	communities []string       // with which it marks routes
}

func (s *session) ours() *owned {
	asn := s.router().ASN
	if s.owned[asn] == nil {
		s.owned[asn] = &owned{s.prefixesOf(asn), s.communitiesOf(asn)}
	}
	return s.owned[asn]
}

func (c *checker) prefixesOf(asn bgp.ASN) (own []netip.Prefix) {
	for _, o := range c.Network.Originate {
		own = append(own, o.Prefix)
	}
	for i := range c.Network.Routers {
		router := &c.Network.Routers[i]
		if router.ASN != asn {
			continue
		}
		for _, n := range router.BGP().Networks {
			own = append(own, n.Prefix)
		}
		for _, a := range router.BGP().Aggregates {
			own = append(own, a.Prefix)
		}
		for _, static := range router.VRF.Statics {
			if static.Discard && !static.Prefix.IsSingleIP() && c.announces(i, &static) {
				own = append(own, static.Prefix)
			}
		}
	}
	slices.SortFunc(own, netip.Prefix.Compare)
	return slices.DeleteFunc(slices.Compact(own), func(p netip.Prefix) bool { return p.Bits() == 0 })
}

// announces reports whether a router brings a static route into BGP.
func (c *checker) announces(router int, static *config.Static) bool {
	route := bgp.Route{Prefix: static.Prefix, Attrs: static.Attrs}
	state := peering.State{Local: routemap.Local{Protocol: routemap.Static, Tag: static.Tag}, Source: decision.Local}
	if r := &c.Network.Routers[router]; !r.Defaults.ExportsTable {
		return slices.ContainsFunc(r.BGP().Redistribute, func(r config.Redistribution) bool {
			return r.From == routemap.Static && r.Family == config.FamilyOf(route.Prefix.Addr()) && c.Accepts(r.Policy, router, route, state)
		})
	}
	return slices.ContainsFunc(c.sessions, func(s *session) bool {
		route, state := route, state
		return s.Router == router && c.Export(&s.End, &route, &state, nil) == ""
	})
}

// ownSpace tries each prefix and its halves, and no more: a customer may well have a part of the space.
func (s *session) ownSpace() []audit.Finding {
	blocks, shown := s.acceptedOf(s.ours().prefixes, func(own netip.Prefix) []netip.Prefix {
		if own.IsSingleIP() || s.stranger == nil {
			return []netip.Prefix{own}
		}
		halves := subnet.Halves(own)
		return []netip.Prefix{own, halves[0], halves[1]}
	})
	if shown == nil {
		return nil
	}
	return s.found(audit.AcceptsOwnSpace, shown, "The session accepts routes to our own space: %s (RFC 7454 section 6.1.4).", phrase.List(blocks, namedAtMost))
}

// communitiesOf returns those that an AS puts on routes as they enter it, and that bear its number or a private one.
// One that its policies only test for is taken to be meant for neighbours to send.
func (c *checker) communitiesOf(asn bgp.ASN) (words []string) {
	var marked bgp.Attrs
	for _, o := range c.Network.Originate {
		o.Communities.AddTo(&marked)
	}
	for _, chain := range c.entryChains(asn) {
		added := chain.Adds()
		added.AddTo(&marked)
	}
	for _, community := range marked.Communities {
		if global := bgp.ASN(community >> 16); global == asn || global.IsPrivate() {
			words = append(words, community.String())
		}
	}
	for _, community := range marked.LargeCommunities {
		if community.Global == asn || community.Global.IsPrivate() {
			words = append(words, community.String())
		}
	}
	slices.Sort(words)
	return words
}

// entryChains returns the chains through which routes enter an AS's BGP.
func (c *checker) entryChains(asn bgp.ASN) (chains []routemap.Chain) {
	for _, s := range c.sessions {
		for _, f := range s.Families() {
			if s.router().ASN == asn {
				chains = append(chains, f.Import)
			}
		}
	}
	for router := range slices.Values(c.Network.Routers) {
		if router.ASN == asn {
			chains = append(chains, originatingChains(&router)...)
		}
	}
	return chains
}

func originatingChains(router *network.Router) (chains []routemap.Chain) {
	for _, n := range router.BGP().Networks {
		chains = append(chains, n.Policy)
	}
	for _, a := range router.BGP().Aggregates {
		chains = append(chains, a.Policy)
	}
	for _, r := range router.BGP().Redistribute {
		chains = append(chains, r.Policy)
	}
	return chains
}

func (s *session) ownCommunities() []audit.Finding {
	if s.usual == nil {
		return nil
	}
	var kept []string
	var shown *probe.Result
	for _, word := range s.ours().communities {
		p := probe.Probe{Prefix: s.usual.Route.Prefix}
		if p.Communities.Add(word) != nil || carries(s.usual, word) { // the session itself adds it
			continue
		}
		if result, accepted := s.offer(&s.Rules, p); accepted && carries(&result, word) {
			if kept = append(kept, word); shown == nil {
				shown = &result
			}
		}
	}
	if shown == nil {
		return nil
	}
	return s.found(audit.AcceptsOwnCommunities, shown, "The session lets in communities with which we mark routes ourselves: %s (RFC 7454 section 11).", phrase.List(kept, namedAtMost))
}

func carries(r *probe.Result, community string) bool {
	return slices.Contains(routemap.CommunitiesOf(&r.Route.Attrs).Words(), community)
}
