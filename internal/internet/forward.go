package internet

import "slices"

// Tables are the routes to prefixes that all cover one address, the most specific first.
type Tables []*Routes

// Delivery names an announcement by its table and its index there.
type Delivery struct{ Table, Source int }

// Follow appends to hops the ASes that a packet from n crosses, each of which
// forwards by longest match, and says at which announcement it arrives. An AS
// without a more specific route may well hand the packet to one that has it.
func (t Tables) Follow(hops []Node, n Node) (_ []Node, at Delivery, delivered bool) {
	for table := t.longestMatch(n); table >= 0; table = t.longestMatch(n) {
		start := len(hops)
		hops = t[table].appendHops(hops, n)
		turn := slices.IndexFunc(hops[start:], func(hop Node) bool { return t[:table].longestMatch(hop) >= 0 })
		if turn < 0 {
			return hops, Delivery{table, t[table].Source(n)}, true
		}
		n, hops = hops[start+turn], hops[:start+turn]
	}
	return hops, Delivery{}, false
}

// Deliver is Follow without the hops. It is not safe for concurrent use.
func (t Tables) Deliver(n Node) (at Delivery, delivered bool) {
	first := t[0]
	if first.Has(n) {
		return Delivery{0, first.Source(n)}, true
	}
	first.scratch, at, delivered = t.Follow(first.scratch[:0], n)
	return at, delivered
}

func (t Tables) longestMatch(n Node) int {
	return slices.IndexFunc(t, func(r *Routes) bool { return r.Has(n) })
}
