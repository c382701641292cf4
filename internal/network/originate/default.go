package originate

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
)

// A defaultRoute is one session's default-originate, for one family.
type defaultRoute struct {
	*config.DefaultOriginate
	route     Route
	met       *Route // the route as it is sent, once the condition is met
	fromTable *Route // the same, without any route from BGP
}

func (s speaker) addDefaults(known []netip.Prefix) {
	for _, end := range s.ends {
		for family, settings := range end.Config.Families {
			if settings == nil || settings.DefaultOriginate == nil {
				continue
			}
			d := &defaultRoute{DefaultOriginate: settings.DefaultOriginate}
			d.route = s.newRoute(s.index, underlay.DefaultRoute(config.Family(family)), d.Place)
			if d.route.Only = end.Config; s.rules.Run(d.Policy, s.index, &d.route.Route, &d.route.State, &d.route.Terms) {
				s.testTable(d, known)
				s.defaults = append(s.defaults, d)
			}
		}
	}
}

func (s speaker) testTable(d *defaultRoute, known []netip.Prefix) {
	if d.Condition == nil {
		d.met = &d.route
	}
	for i := 0; d.met == nil && i < len(known); i++ {
		if route, _, found := s.fromTable(known[i]); found {
			s.test(d, route.Route, route.State)
		}
	}
	d.fromTable = d.met
}

// test puts a route to the condition, whose changes then go to the default route.
func (r *Routes) test(d *defaultRoute, route bgp.Route, state peering.State) {
	if route.Prefix.Addr().Is4() != d.route.Prefix.Addr().Is4() || !r.rules.Accepts(*d.Condition, d.route.Router, route, state) {
		return
	}
	met := d.route
	met.Prefix, met.State.Protocol = route.Prefix, state.Protocol
	r.rules.Run(*d.Condition, met.Router, &met.Route, &met.State, &met.Terms)
	met.Prefix, d.met = d.route.Prefix, &met
}
