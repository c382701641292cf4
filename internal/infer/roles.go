package infer

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/asgraph"
)

const (
	unknown  = asgraph.Unknown
	customer = asgraph.Customer
	peer     = asgraph.Peer
	provider = asgraph.Provider
)

const (
	// strayPaths is how many paths a leak or a poisoned route may explain, against what size suggests.
	strayPaths = 2
	// strayShare, as one in so many, is the same for a link that carries very many paths.
	strayShare = 100
	// An AS that links fewer than smallTransit neighbours, and has smallRatio times fewer, is too small to peer with the clique.
	smallTransit, smallRatio = 8, 32
)

// label gives every link a role. An honest path climbs to providers, crosses at most one
// peering and descends to customers, so each role that is known tells of the links beside it.
// The steps go from the surest evidence to the weakest, and none undoes an earlier one.
func (t *topology) label() {
	t.peerClique()
	t.descendByRank()
	t.spread()
	t.splitSummits()
	t.spread()
	t.adoptSmall()
	for a := range t.open() {
		a.set(peer)
	}
}

func (t *topology) peerClique() {
	for a := range t.open() {
		if a.from.tier1 && a.to.tier1 {
			a.set(peer)
		}
	}
}

// descendByRank finds each AS's providers among the larger ASes, whose own are known by then.
func (t *topology) descendByRank() {
	for a := range t.open() {
		if a.to.rank < a.from.rank && a.back.descending() > 0 {
			a.back.sell()
		}
	}
}

// spread draws conclusions from the known roles, in both directions, until none is left.
func (t *topology) spread() {
	for changed := true; changed; {
		changed = t.spreadDown()
		changed = t.spreadUp() || changed
	}
}

// spreadDown makes a customer of what follows a peering or a customer.
func (t *topology) spreadDown() (changed bool) {
	for a := range t.open() {
		if paths := a.descending(); paths >= strayPaths || paths > 0 && a.to.rank > a.from.rank {
			changed = a.sell() || changed
		}
	}
	return changed
}

// descending counts the paths that reach a after their summit. Towards a larger AS only
// those count that end there: one that goes on is more likely a leak.
func (a *arc) descending() (paths int32) {
	for _, trip := range a.before {
		switch {
		case trip.in.role != customer && trip.in.role != peer:
		case a.to.rank > a.from.rank:
			paths += trip.paths
		default:
			paths += trip.ends
		}
	}
	return paths
}

// spreadUp makes a provider of what precedes a peering, a provider or the clique.
func (t *topology) spreadUp() (changed bool) {
	climbing := map[*arc]int32{}
	for a := range t.all() {
		if a.role == peer || a.role == provider || a.to.tier1 {
			for _, trip := range a.before {
				climbing[trip.in] += trip.paths
			}
		}
	}
	for a := range t.open() {
		if paths := climbing[a]; paths > strayPaths && paths > a.paths/strayShare {
			changed = a.back.sell() || changed
		}
	}
	return changed
}

// splitSummits settles two open links in a row, which cannot both be peerings: the
// second leads to a customer, unless it leads to an AS that is much larger.
func (t *topology) splitSummits() {
	var second []*arc
	for a := range t.open() {
		follows := slices.ContainsFunc(a.before, func(trip triplet) bool { return trip.in.role == unknown })
		if follows && (a.to.rank > a.from.rank || a.back.paths == 0 && a.to.transit < 2*a.from.transit) {
			second = append(second, a)
		}
	}
	for _, a := range second {
		a.sell()
	}
}

// adoptSmall settles by size what no path has settled. A stub must buy from someone, and the clique does not peer with small ASes.
func (t *topology) adoptSmall() {
	for a := range t.open() {
		n := a.from
		orphan := n.transit == 0 && len(n.providers) == 0 && a.to.rank < n.rank
		if orphan || a.to.tier1 && n.transit < smallTransit && len(n.arcs)*smallRatio < a.to.transit {
			a.back.sell()
		}
	}
}

// sell makes a.to a customer of a.from, unless the link has a role or it would close a cycle of providers.
func (a *arc) sell() bool {
	if a.role != unknown || a.to.tier1 || a.to.sells && a.from.isBelow(a.to, map[*network]bool{}) {
		return false
	}
	a.set(customer)
	a.from.sells, a.to.providers = true, append(a.to.providers, a.from)
	return true
}

func (n *network) isBelow(top *network, seen map[*network]bool) bool {
	if seen[n] {
		return false
	}
	seen[n] = true
	return slices.ContainsFunc(n.providers, func(p *network) bool { return p == top || p.isBelow(top, seen) })
}
