package whatif

import (
	"encoding/binary"
	"net/netip"
	"slices"
)

// matches gathers, for each prefix of the traffic, the routes that it could
// follow, since the longest match is known only at the end of a table.
// R stands for all that matters of the routes to one prefix of the table.
type matches[R comparable] struct {
	traffic  *Traffic
	byTarget [][]match
	routes   []R
	numbers  map[R]int32
}

// A match is a prefix of the table that covers a prefix of the traffic.
type match struct{ bits, route int32 }

// newMatches returns nil if there is no traffic.
func newMatches[R comparable](t *Traffic) *matches[R] {
	if t == nil {
		return nil
	}
	return &matches[R]{traffic: t, byTarget: make([][]match, t.targets.Len()), numbers: make(map[R]int32)}
}

// wants reports whether any traffic could follow the routes to a prefix.
func (m *matches[R]) wants(prefix netip.Prefix) bool {
	if m == nil {
		return false
	}
	for range m.traffic.targets.Covered(prefix) {
		return true
	}
	return false
}

func (m *matches[R]) add(prefix netip.Prefix, route R) {
	number, known := m.numbers[route]
	if !known {
		number, m.routes = int32(len(m.routes)), append(m.routes, route)
		m.numbers[route] = number
	}
	for _, target := range m.traffic.targets.Covered(prefix) {
		m.byTarget[target] = append(m.byTarget[target], match{int32(prefix.Bits()), number})
	}
}

// A bundle is all the traffic that enters at the same router and could follow the same routes.
type bundle[R any] struct {
	routes  []R // the longest match first
	router  string
	samples []sample
	mean    float64
}

func (m *matches[R]) bundles() (bundles []*bundle[R]) {
	byKey := make(map[string]*bundle[R])
	var key []byte
	for _, f := range m.traffic.flows {
		found := m.byTarget[f.target]
		slices.SortFunc(found, func(a, b match) int { return int(b.bits - a.bits) })
		key = append(append(key[:0], f.router...), 0)
		for _, match := range found {
			key = binary.AppendVarint(key, int64(match.route))
		}
		b := byKey[string(key)]
		if b == nil {
			b = &bundle[R]{router: f.router}
			for _, match := range found {
				b.routes = append(b.routes, m.routes[match.route])
			}
			byKey[string(key)], bundles = b, append(bundles, b)
		}
		b.samples, b.mean = append(b.samples, f.sample), b.mean+f.mbps/float64(m.traffic.times)
	}
	for _, b := range bundles {
		b.samples = sumByTime(b.samples)
	}
	return bundles
}

func sumByTime(samples []sample) (sums []sample) {
	slices.SortStableFunc(samples, func(a, b sample) int { return a.at - b.at })
	for _, one := range samples {
		if last := len(sums) - 1; last >= 0 && sums[last].at == one.at {
			sums[last].mbps += one.mbps
		} else {
			sums = append(sums, one)
		}
	}
	return sums
}

// eachIngress calls visit with each of the routers at which the bundle enters, and its share. It reports whether there was one.
func (b *bundle[R]) eachIngress(routers []routerPair, visit func(router *routerPair, share float64)) (entered bool) {
	share := 1.0
	if b.router == "" {
		share /= float64(len(routers))
	}
	for i := range routers {
		if b.router == "" || b.router == routers[i].name {
			entered = true
			visit(&routers[i], share)
		}
	}
	return entered
}

// follow returns the way that the bundle takes from a router, and by which of its routes. If none, that is their number.
func (b *bundle[R]) follow(router int, forwardingOf func(R) *forwarding) (_ *way, route int) {
	for i, route := range b.routes {
		if w := (*forwardingOf(route))[router]; w.outlet != noRoute {
			return w, i
		}
	}
	return nowhere, len(b.routes)
}
