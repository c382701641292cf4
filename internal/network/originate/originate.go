// Package originate works out the routes that routers bring into BGP themselves:
// by network statements, redistribution, aggregates and default-originate.
package originate

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/policy"
)

// Route is a route that a router originates.
type Route struct {
	bgp.Route
	State  peering.State
	Router int
	Only   *config.Session // the one session to which default-originate sends it
	Place  textfile.Place  // of the line that brings it into BGP
	Terms  routemap.Terms

	redistributed bool
	unsent        bool // it is in a table that export policies see, and none takes it
}

// Routes are all that the routers of a network originate. Aggregates and
// conditional default routes depend on other routes, of which [Routes.Observe] tells.
type Routes struct {
	rules      *peering.Rules
	fixed      map[netip.Prefix][]Route
	aggregates lpm.Trie[[]*aggregate]
	defaults   []*defaultRoute
}

// New returns what the live routers originate, given their routing tables.
func New(rules *peering.Rules) *Routes {
	r := &Routes{rules: rules, fixed: make(map[netip.Prefix][]Route)}
	for _, own := range rules.Network.Originate {
		r.addWritten(own)
	}
	var known []netip.Prefix
	if rules.Tables != nil {
		known = rules.Tables.Prefixes()
	}
	ends := endsByRouter(rules.Network)
	for i := range rules.Network.Routers {
		if router := &rules.Network.Routers[i]; router.VRF.BGP != nil && !router.Down {
			s := speaker{r, router, i, ends[i]}
			s.addNetworks()
			s.addTable(known)
			s.addAggregates(known)
			s.addDefaults(known)
		}
	}
	r.Forget()
	return r
}

func endsByRouter(n *network.Network) [][]*network.End {
	ends := make([][]*network.End, len(n.Routers))
	for _, end := range n.Ends() {
		ends[end.Router] = append(ends[end.Router], end)
	}
	return ends
}

func (r *Routes) addWritten(own network.Origination) {
	if !r.rules.Network.Routers[own.Router].Down {
		route := r.newRoute(own.Router, own.Prefix, textfile.Place{})
		route.LocalPref = bgp.Some(own.LocalPref)
		route.Communities, route.LargeCommunities = own.Communities.Split()
		r.fixed[own.Prefix] = append(r.fixed[own.Prefix], route)
	}
}

func (r *Routes) newRoute(router int, prefix netip.Prefix, place textfile.Place) Route {
	at := &r.rules.Network.Routers[router]
	return Route{
		Route: bgp.Route{
			Prefix: prefix, Peer: bgp.Peer{Addr: at.ID, ASN: at.ASN}, RouterID: at.ID,
			Attrs: bgp.Attrs{Origin: bgp.OriginIGP, NextHop: at.ID, LocalPref: r.rules.DefaultLocalPref(router)},
		},
		State:  peering.State{Source: decision.Local, From: policy.Self, Local: routemap.Local{Weight: at.Defaults.LocalWeight}},
		Router: router, Place: place,
	}
}

// To returns the routes to a prefix, which must not be changed.
func (r *Routes) To(prefix netip.Prefix) []Route {
	routes := slices.Clip(r.fixed[prefix])
	aggregates, _ := r.aggregates.Get(prefix)
	for _, a := range aggregates {
		if route, exists := r.form(a); exists {
			routes = withAggregate(routes, route)
		}
	}
	for _, d := range r.defaults {
		if d.met != nil && d.met.Prefix == prefix {
			routes = append(routes, *d.met)
		}
	}
	return routes
}

// withAggregate puts an aggregate in the place of its router's redistributed or less preferred route.
func withAggregate(routes []Route, aggregate Route) []Route {
	i := slices.IndexFunc(routes, func(r Route) bool { return r.Router == aggregate.Router })
	if i < 0 {
		return append(routes, aggregate)
	}
	if routes[i].redistributed || routes[i].State.Preference.Or(0) > aggregate.State.Preference.Or(0) {
		routes = slices.Clone(routes)
		routes[i] = aggregate
	}
	return routes
}

// Prefixes returns those that a router may announce, in an order in which each follows all that it depends on.
func (r *Routes) Prefixes() (prefixes []netip.Prefix) {
	for prefix, routes := range r.fixed {
		if slices.ContainsFunc(routes, func(route Route) bool { return !route.unsent }) {
			prefixes = append(prefixes, prefix)
		}
	}
	for prefix := range r.aggregates.All() {
		prefixes = append(prefixes, prefix)
	}
	for _, d := range r.defaults {
		prefixes = append(prefixes, d.route.Prefix)
	}
	slices.SortFunc(prefixes, func(a, b netip.Prefix) int { return Compare(a, b, r.Depends) })
	return slices.Compact(prefixes)
}

// Compare orders prefixes so that those which depend on others come last, and of them the longest first.
func Compare(a, b netip.Prefix, depends func(netip.Prefix) bool) int {
	depth := func(prefix netip.Prefix) int {
		if !depends(prefix) {
			return 0
		}
		return 1 + 128 - prefix.Bits()
	}
	return cmp.Or(depth(a)-depth(b), a.Compare(b))
}

// Depends reports whether the routes to a prefix depend on those to the prefixes inside it.
func (r *Routes) Depends(prefix netip.Prefix) bool {
	_, aggregated := r.aggregates.Get(prefix)
	return aggregated || slices.ContainsFunc(r.defaults, func(d *defaultRoute) bool { return d.Condition != nil && d.route.Prefix == prefix })
}

// Choices gives the route that each router uses for a prefix, or nil, and all that it could use.
type Choices interface {
	Held(router int) (*bgp.Route, peering.State)
	Usable(router int) iter.Seq2[*bgp.Route, peering.State]
}

// Observe notes the routes that the routers have chosen for a prefix.
func (r *Routes) Observe(prefix netip.Prefix, choices Choices) {
	for _, aggregates := range r.aggregates.Covering(prefix) {
		for _, a := range aggregates {
			if a.EveryPath {
				for route, state := range choices.Usable(a.router) {
					r.contribute(a, route, state)
				}
			} else if route, state := choices.Held(a.router); route != nil {
				r.contribute(a, route, state)
			}
		}
	}
	for _, d := range r.defaults {
		if d.met == nil {
			if route, state := choices.Held(d.route.Router); route != nil {
				r.test(d, *route, state)
			}
		}
	}
}

// Forget undoes every call of Observe.
func (r *Routes) Forget() {
	for _, aggregates := range r.aggregates.All() {
		for _, a := range aggregates {
			a.contribution = a.fromTable
		}
	}
	for _, d := range r.defaults {
		d.met = d.fromTable
	}
}
