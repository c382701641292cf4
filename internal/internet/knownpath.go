package internet

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// An AS with a known path to an origin uses no other to that origin, for as
// long as every AS on it keeps to its own. The path still competes with routes
// to other origins. One that breaks is dropped, and the propagation runs again;
// as paths are only ever dropped, that ends.

type knownPaths struct {
	paths   map[pathKey]*heldPath
	hasPath []bool // by node, to spare most lookups
	ordered []*heldPath
}

type pathKey struct {
	as     Node
	source int
}

type heldPath struct {
	KnownPath
	route route
}

func (p *heldPath) key() pathKey { return pathKey{p.Hops[0], p.route.source()} }

func (r *Routes) recallPaths() {
	if r.model.Calibration == nil {
		return
	}
	k := &r.known
	*k = knownPaths{paths: make(map[pathKey]*heldPath), hasPath: make([]bool, len(r.best))}
	byOrigin := make(map[Node][]KnownPath)
	for source, a := range r.announcements {
		if _, asked := byOrigin[a.Origin]; !asked {
			byOrigin[a.Origin] = r.model.Calibration.Paths(a.Origin)
		}
		for _, known := range byOrigin[a.Origin] {
			if along, ok := r.routeAlong(known.Hops, source); ok {
				p := &heldPath{known, along}
				k.paths[p.key()], k.hasPath[known.Hops[0]], k.ordered = p, true, append(k.ordered, p)
			}
		}
	}
}

// routeAlong returns the route that hops[0] has if an announcement travels along hops, and whether it can.
func (r *Routes) routeAlong(hops []Node, source int) (route, bool) {
	along, valley := r.originated(source), false
	for i := len(hops) - 2; i >= 0; i-- {
		relation := r.model.Graph.NodeRelation(hops[i], hops[i+1])
		if relation == asgraph.Unknown || along.length() >= maxLength {
			return noRoute, false
		}
		// Nothing suggests that a route which broke the export rule goes on breaking it.
		if valley = valley || !along.goesTo(relation.Reverse()); valley {
			relation = asgraph.Provider
		}
		if along = along.passedOn(hops[i+1], relation); !r.accepts(hops[i], along, hops[i+1:]) {
			return noRoute, false
		}
	}
	return along, true
}

func (r *Routes) offerKnownPaths() {
	for _, p := range r.known.ordered {
		if r.prefers(p.Hops[0], p.route) {
			r.take(p.Hops[0], p.route)
		}
	}
}

func (r *Routes) knownPath(n Node, source int) *heldPath {
	if r.known.hasPath == nil || !r.known.hasPath[n] {
		return nil
	}
	return r.known.paths[pathKey{n, source}]
}

func (r *Routes) knownPathInUse(n Node) *heldPath {
	if p := r.knownPath(n, r.Source(n)); p != nil && p.route == r.best[n] {
		return p
	}
	return nil
}

func (r *Routes) keepsToKnownPath(n Node, offered route) bool {
	if r.knownPath(n, offered.source()) == nil {
		return false
	}
	link := asgraph.Link{A: r.model.Graph.ASN(n), B: r.model.Graph.ASN(offered.via())}
	return !slices.ContainsFunc(r.model.untried, link.Parallels)
}

// dropBrokenPaths reports whether it dropped any.
func (r *Routes) dropBrokenPaths() bool {
	k := &r.known
	before := len(k.ordered)
	k.ordered = slices.DeleteFunc(k.ordered, func(p *heldPath) bool {
		broken := slices.ContainsFunc(p.Hops[1:len(p.Hops)-1], func(n Node) bool {
			return r.Source(n) != p.route.source() || r.knownPathInUse(n) == nil
		})
		if broken {
			delete(k.paths, p.key())
		}
		return broken
	})
	return len(k.ordered) < before
}
