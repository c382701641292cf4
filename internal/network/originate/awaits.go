package originate

import (
	"net/netip"
	"slices"
)

// Awaits reports whether [Routes.Observe] could still learn something from a prefix.
func (r *Routes) Awaits(prefix netip.Prefix) bool {
	for _, aggregates := range r.aggregates.Covering(prefix) {
		if slices.ContainsFunc(aggregates, func(a *aggregate) bool { return a.routes == 0 || a.ASSet || a.CommonPath }) {
			return true
		}
	}
	return slices.ContainsFunc(r.defaults, func(d *defaultRoute) bool { return d.met == nil && d.route.Prefix.Addr().Is4() == prefix.Addr().Is4() })
}
