package junos

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

var inOptions = stanza.Scope{Name: "routing-options"}

// autonomousSystem is what a routing instance inherits from the master.
type autonomousSystem struct {
	asn, confederation bgp.ASN
	members            []bgp.ASN
	loops              uint32
	leaks              map[string]bool // the RIB groups that share routes between unicast tables
}

var harmlessOptions = strings.Fields(`forwarding-table graceful-restart nonstop-routing traceoptions options multicast
	ppm bmp validation route-record flow srlg fate-sharing route-distinguisher-id multipath protect med-igp-update-interval
	source-routing lsp-telemetry nsr-phantom-holdtime warm-standby ipv6-router-id localized-fib`)

func (in *instance) readRoutingOptions(b stanza.Block) {
	if in.leaks == nil {
		in.leaks = leakingGroups(b.Under("rib-groups"))
	}
	in.readTable(b)
	for name, table := range b.Under("rib").Each() {
		if isUnicastTable(name) {
			in.readTable(table)
			in.Read(table.Without(tableKeywords...), inOptions, in.readOption)
		}
	}
	in.Read(b.Without(tableKeywords...).Without("rib", "rib-groups"), inOptions, in.readOption)
}

func (in *instance) readOption(keyword string, c *stanza.Cursor) {
	switch keyword {
	case "router-id":
		in.vrf.RouterID = c.Addr()
	case "autonomous-system":
		if c.AtNumber() {
			in.asn = c.ASN()
		}
	case "loops":
		in.loops = c.Number()
	case "asdot-notation":
	case "confederation":
		if c.AtNumber() {
			in.confederation = c.ASN()
		}
	case "members":
		in.members = append(slices.Clip(in.members), c.ASN())
	case "interface-routes":
		c.Need("rib-group")
		in.readRIBGroup(c)
	default:
		c.SkipIf(keyword, harmlessOptions)
	}
}

func isUnicastTable(name string) bool {
	return strings.HasSuffix(name, "inet.0") || strings.HasSuffix(name, "inet6.0")
}

func leakingGroups(groups stanza.Block) map[string]bool {
	leaks := map[string]bool{}
	for name, b := range groups.Each() {
		tables := slices.DeleteFunc(b.Under("import-rib").Values(), func(w stanza.Word) bool { return !isUnicastTable(w.Text) })
		leaks[name] = len(tables) > 1
	}
	return leaks
}

// readRIBGroup fails on a group that copies routes to another instance.
func (in *instance) readRIBGroup(c *stanza.Cursor) {
	if slices.ContainsFunc(c.Rest(), func(w stanza.Word) bool { return in.leaks[w.Text] }) {
		c.Fail()
	}
}

var tableKeywords = []string{"static", "aggregate", "generate", "martians"}

func (in *instance) readTable(b stanza.Block) {
	for _, kind := range tableKeywords[:3] {
		section := b.Under(kind)
		in.Read(section.Without("route", "defaults"), inOptions, func(keyword string, c *stanza.Cursor) {
			if in.readRIBGroup(c); keyword != "rib-group" {
				c.Fail()
			}
		})
		for text, route := range section.Under("route").Each() {
			in.readRoute(kind, in.At(strings.Replace(text, "default", "0.0.0.0/0", 1), route.Line()), route.Inherit(section.Under("defaults")))
		}
	}
	in.Read(b.Under("martians"), inOptions, func(prefix string, c *stanza.Cursor) {
		filter := readRouteFilter(in.At(prefix, c.Place.Line).Prefix(), c)
		filter.allow = c.Take("allow")
		in.martians, in.martiansAt = append(in.martians, filter), cmp.Or(in.martiansAt, c.Place.Line)
	})
}

// A route is what is written under a static, aggregate or generated route.
type route struct {
	config.Static
	hops                   []config.Static
	communities            routemap.Communities
	resolve, hidden, brief bool
}

var (
	inRoute       = stanza.Scope{Name: "a static or aggregate route"}
	harmlessFlags = strings.Fields("install no-install retain no-retain active full longest-match no-longest-match")
)

func (in *instance) readRoute(kind string, c *stanza.Cursor, b stanza.Block) {
	r := &route{Static: config.Static{Prefix: c.Prefix(), Place: c.Place}}
	if !c.OK() {
		in.NotModelled(inOptions, c.Place, "route")
		return
	}
	in.Read(b.Without("qualified-next-hop", "policy"), inRoute, r.read)
	r.communities.AddTo(&r.Attrs)
	if kind != "static" {
		in.addAggregate(r, b.Under("policy").Values())
		return
	}
	if r.Discard {
		in.addStatic(r, r.Static)
	}
	for _, hop := range r.hops {
		static := r.Static
		static.NextHop, static.Interface = hop.NextHop, hop.Interface
		in.addStatic(r, static)
	}
	for text, qualified := range b.Under("qualified-next-hop").Each() {
		own := *r
		own.NextHop, own.Interface = hopOf(text)
		in.Read(qualified, inRoute, own.read)
		in.addStatic(r, own.Static)
	}
}

func hopOf(text string) (netip.Addr, string) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return addr, ""
	}
	return netip.Addr{}, unitName(text)
}

func (r *route) read(keyword string, c *stanza.Cursor) {
	switch keyword {
	case "next-hop":
		addr, name := hopOf(c.Word())
		r.hops = append(r.hops, config.Static{NextHop: addr, Interface: name})
	case "interface":
		r.Interface = unitName(c.Word())
	case "discard", "reject", "receive":
		r.Discard = true
	case "next-table": // the route is there to be exported, but where its traffic goes is not known
		r.Discard = true
		c.Fail()
	case "preference":
		r.Distance = bgp.Some(c.Number())
	case "metric":
		r.Attrs.MED = bgp.Some(c.Number())
	case "tag":
		r.Tag = c.Number()
	case "community":
		c.Check(r.communities.Add(plainCommunity(c.Word())))
	case "resolve", "no-resolve":
		r.resolve = keyword == "resolve"
	case "readvertise", "no-readvertise":
		r.hidden = keyword == "no-readvertise"
	case "brief":
		r.brief = true
	case "as-path":
		r.readPath(c)
	default:
		if !slices.Contains(harmlessFlags, keyword) {
			c.SkipIf(keyword, []string{"bfd-liveness-detection", "description", "tag2", "mac-address"})
		}
	}
}

func (r *route) readPath(c *stanza.Cursor) {
	switch c.Word() {
	case "path":
		c.Check(r.Attrs.Path.UnmarshalText([]byte(c.Word())))
		r.brief = true
	case "origin":
		r.Attrs.Origin = c.Origin()
	case "atomic-aggregate":
		r.Attrs.AtomicAggregate = true
	case "aggregator":
		r.Attrs.Aggregator = bgp.Aggregator{ASN: c.ASN(), Addr: c.Addr()}
	default:
		c.Fail()
	}
}

// addStatic drops a route whose next hop is on no connected subnet, unless it may be resolved.
func (in *instance) addStatic(r *route, static config.Static) {
	connected := func(f *config.Interface) bool {
		return f.VRF == in.vrf.Name && slices.ContainsFunc(f.Addresses, func(a netip.Prefix) bool { return a.Contains(static.NextHop) })
	}
	if static.Discard || static.Interface != "" || r.resolve || slices.ContainsFunc(in.Router.Interfaces, connected) {
		in.vrf.Statics = append(in.vrf.Statics, static)
	}
	if r.hidden {
		in.unexported = append(in.unexported, routeFilter{rules: []routemap.PrefixRule{exactly(r.Prefix)}})
	}
}

// addAggregate gives the aggregate the ASes of its contributors, but not their communities.
func (in *instance) addAggregate(r *route, policies []stanza.Word) {
	changes := []routemap.Change{routemap.SetCommunities(routemap.AllKinds, r.communities)}
	if r.Tag != 0 {
		changes = append(changes, routemap.SetNumber(routemap.Tag, r.Tag))
	}
	in.aggregates = append(in.aggregates, config.Aggregate{
		Prefix: r.Prefix, ASSet: !r.brief, Attrs: r.Attrs, Distance: r.Distance, Place: r.Place,
		Contributors: routemap.NewChain(in.policies.chain(policies, use{instance: in}, inRoute)...),
		Policy:       routemap.NewChain(routemap.NewPolicy("aggregate", r.Place, routemap.Term{Place: r.Place, Changes: changes})),
	})
}
