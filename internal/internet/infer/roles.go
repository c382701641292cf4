package infer

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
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
	strayShare = 50
	// An AS that links fewer than smallTransit neighbours, and has smallRatio times fewer, is too small to peer with the clique.
	smallTransit, smallRatio = 8, 32
	// An AS without a provider buys from a neighbour whose transit degree is more than orphanRatio times its own.
	orphanRatio = 8
	// widePeering is how many unexplained links to smaller ASes mark an AS that peers with all comers.
	widePeering = 32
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
	t.finishDescents()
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
		case !trip.pastSummit():
		case a.to.rank > a.from.rank:
			paths += trip.paths
		default:
			paths += trip.ends
		}
	}
	return paths
}

func (t triplet) pastSummit() bool { return t.in.role == customer || t.in.role == peer }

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

// finishDescents believes even a lone path on its way down, if it leads to a small AS and nothing speaks against it.
func (t *topology) finishDescents() {
	for a := range t.open() {
		if a.back.paths == 0 && a.to.transit < smallTransit && slices.ContainsFunc(a.before, triplet.pastSummit) {
			a.sell()
		}
	}
}

// adoptSmall settles by size what no path has settled. An AS must buy from someone, and the clique does not
// peer with small ASes. But the providers of a wide peerer's neighbour may well be hidden by that very peering.
func (t *topology) adoptSmall() {
	wide := t.widePeerers()
	for a := range t.open() {
		n, large := a.from, a.to
		orphan := len(n.providers) == 0 && large.rank < n.rank && (n.transit == 0 || n.transit*orphanRatio < large.transit)
		if orphan && !wide[large] || large.tier1 && n.transit < smallTransit && len(n.arcs)*smallRatio < large.transit {
			a.back.sell()
		}
	}
}

// widePeerers returns the ASes outside the clique that have many open links to smaller ASes, and fewer customers.
func (t *topology) widePeerers() map[*network]bool {
	wide := map[*network]bool{}
	for _, n := range t.ranked {
		open, customers := 0, 0
		for _, a := range n.arcs {
			if a.role == customer {
				customers++
			} else if a.role == unknown && a.to.rank > n.rank {
				open++
			}
		}
		if !n.tier1 && open >= widePeering && open > customers {
			wide[n] = true
		}
	}
	return wide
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
