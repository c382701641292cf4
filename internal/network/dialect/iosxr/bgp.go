package iosxr

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

var (
	inBGP       = stanza.Scope{Name: "BGP"}
	harmlessBGP = strings.Fields(`nsr timers bfd log graceful-restart update update-delay scan-time rd label label-allocation-mode allocate-label
		rpki bmp mpls socket fast-external-fallover auto-policy-soft-reset retain dynamic-med attribute-download
		segment-routing install import-delay label-delay`)
	groupKinds = []string{"neighbor-group", "session-group", "af-group"}
)

// A speaker is the BGP of one VRF while it is read.
type speaker struct {
	*parser
	*config.BGP
	groups       map[string]map[string]stanza.Block // by kind and name
	unsafePolicy bool                               // eBGP needs no policy
	anyFirstAS   bool
	perFamily    [2]familyDefaults
}

// familyDefaults is what an address family of the speaker says of all its sessions.
type familyDefaults struct {
	sends, receives, selectsAll bool // additional paths
	noLoopCheck                 bool
}

func (p *parser) readBGP(b stanza.Block) {
	for number, process := range b.Each() {
		c := p.At(number, process.Line())
		global := speaker{parser: p, groups: map[string]map[string]stanza.Block{}, BGP: &config.BGP{ASN: c.ASN(), Place: c.Place}}
		if !c.OK() || p.Router.VRF("").BGP != nil {
			p.NotModelled(atTop, c.Place, "bgp")
			continue
		}
		p.asn, global.Selection.Profile = global.ASN, decision.IOSXR
		for _, kind := range groupKinds {
			global.groups[kind] = process.Under(kind).ByName()
		}
		global.read(p.Router.VRF(""), process.Without(groupKinds...).Without("vrf"))
		for name, inner := range process.Under("vrf").Each() {
			s := speaker{parser: p, groups: global.groups, unsafePolicy: global.unsafePolicy, anyFirstAS: global.anyFirstAS, BGP: &config.BGP{
				ASN: global.ASN, Confederation: global.Confederation, ConfederationPeers: global.ConfederationPeers,
				RouterID: global.RouterID, Selection: global.Selection, Place: p.Place(inner.Line()),
			}}
			s.read(p.Router.VRF(name), inner)
		}
	}
}

func (s *speaker) read(vrf *config.VRF, b stanza.Block) {
	vrf.BGP = s.BGP
	s.Read(b.Without("neighbor", "address-family"), inBGP, s.readSetting)
	for family, name := range families {
		s.Read(b.Under("address-family", name, "unicast"), inBGP, func(keyword string, c *stanza.Cursor) { s.readFamily(config.Family(family), keyword, c) })
	}
	for address, own := range b.Under("neighbor").Each() {
		s.readNeighbor(s.At(address, own.Line()), own)
	}
}

func (s *speaker) readSetting(keyword string, c *stanza.Cursor) {
	switch keyword {
	case "bgp": // what follows is the keyword
	case "router-id":
		s.RouterID = c.Addr()
	case "cluster-id":
		s.ClusterID = c.ID()
	case "confederation":
		if c.Take("identifier") {
			s.Confederation = c.ASN()
			return
		}
		for c.Need("peers"); c.More(); {
			s.ConfederationPeers = append(slices.Clip(s.ConfederationPeers), c.ASN())
		}
	case "default":
		c.Need("local-preference")
		s.DefaultLocalPref = bgp.Some(c.Number())
	case "default-information":
		c.Need("originate")
		s.RedistributeDefault = true
	case "enforce-first-as":
		s.anyFirstAS = !enabled(c)
	case "redistribute-internal":
		s.Router.Defaults.RedistributesIBGP = true
	case "unsafe-ebgp-policy":
		s.unsafePolicy = true
	case "ibgp":
		c.Need("policy", "out", "enforce-modifications")
		s.Router.Defaults.ReflectsUnchanged = false
	case "bestpath":
		option := map[string]*bool{
			"med always": &s.Selection.AlwaysCompareMED, "med missing-as-worst": &s.Selection.MissingMEDAsWorst,
			"as-path ignore": &s.Selection.IgnorePathLength, "compare-routerid": &s.Selection.CompareRouterID,
			"as-path multipath-relax": &s.Multipath.AnyPath,
		}[c.Text()]
		if option == nil {
			c.Fail()
			return
		}
		*option = true
	default:
		c.SkipIf(keyword, harmlessBGP)
	}
}

func (s *speaker) readFamily(family config.Family, keyword string, c *stanza.Cursor) {
	switch shared := &s.perFamily[family]; keyword {
	case "bgp":
	case "network":
		s.readNetwork(c)
	case "aggregate-address":
		s.readAggregate(c)
	case "redistribute":
		s.Redistribute = s.redistribute(s.Redistribute, family, c)
	case "maximum-paths":
		kind, paths := c.Word(), int(c.Number())
		if c.Rest(); kind != "ibgp" {
			s.Multipath.External = paths
		}
		if kind != "ebgp" {
			s.Multipath.Internal = paths
		}
	case "distance":
		c.Need("bgp")
		d := &s.Router.Defaults.Distances
		d.EBGP, d.IBGP, d.Aggregate = c.Number(), c.Number(), c.Number()
	case "client-to-client":
		c.Need("reflection", "disable")
		s.NoClientReflection = true
	case "as-path-loopcheck":
		c.Need("out", "disable")
		shared.noLoopCheck = true
	case "additional-paths":
		s.readAdditionalPaths(shared, c)
	case "nexthop":
		c.SkipIf(c.Word(), []string{"trigger-delay"})
	default:
		c.SkipIf(keyword, harmlessBGP)
	}
}

func readPrefix(c *stanza.Cursor) config.Network {
	n := config.Network{Prefix: c.Prefix(), Place: c.Place}
	if c.AtNumber() {
		n.Prefix, _ = n.Prefix.Addr().Prefix(c.MaskLength())
	}
	return n
}

func (s *speaker) readNetwork(c *stanza.Cursor) {
	n := readPrefix(c)
	if c.Take("route-policy") {
		n.Policy = s.attached(c, stanza.Scope{})
	}
	if c.OK() {
		s.Networks = append(s.Networks, n)
	}
}

func (s *speaker) readAggregate(c *stanza.Cursor) {
	a := config.Aggregate{Prefix: readPrefix(c).Prefix, Place: c.Place}
	for c.More() {
		switch c.Word() {
		case "summary-only":
			a.SummaryOnly = true
		case "as-set":
			a.ASSet = true
		case "route-policy":
			// The one policy picks the contributors, marks some as suppressed, and sets the aggregate's attributes.
			call := s.readCall(c)
			a.Contributors, a.Policy = s.chain(call, stanza.Scope{}), s.chain(call.as(setsAttributes), stanza.Scope{})
			a.Suppress = new(s.chain(call.as(suppresses), stanza.Scope{}))
		case "description":
			c.Rest()
		default:
			c.Fail()
		}
	}
	if c.OK() {
		s.Aggregates = append(s.Aggregates, a)
	}
}

// readAdditionalPaths knows two selections: that of every path, and that of a backup which is only installed.
func (s *speaker) readAdditionalPaths(shared *familyDefaults, c *stanza.Cursor) {
	switch c.Word() {
	case "send":
		shared.sends = !c.Take("disable")
	case "receive":
		shared.receives = !c.Take("disable")
	case "selection":
		c.Need("route-policy")
		call := s.readCall(c)
		s.chain(call, stanza.Scope{})
		body := stanza.NewCursor(c.Place, s.defined["route-policy"][call.name].body).Text()
		if shared.selectsAll = body == "set path-selection all advertise"; !shared.selectsAll && strings.Contains(body, "advertise") {
			c.Fail()
		}
	default:
		c.Fail()
	}
}

// dropAll is what a session gets over eBGP without a policy (RFC 8212).
func dropAll(s *config.Session) routemap.Chain {
	return routemap.NewChain(routemap.NewRouteMap("no-policy", s.Place))
}
