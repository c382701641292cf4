// Package selection says which route wins, and why, at one [Router] that has a
// session to every peer in a dump.
package selection

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
)

// Config describes the router. With the zero Config every peer is external,
// every next hop is equally near, and attributes count as they stand.
type Config struct {
	decision.Options                       // a LocalAS of 0 is none
	Costs            *Costs                // nil if all are equal
	Relationships    *policy.Relationships // with LocalAS, they set LOCAL_PREF
	ExportTo         bgp.ASN               // the neighbour to judge exports to, or 0
	RPKI             *rpki.Data            // to show each route's validity, which selection ignores
	ASPADirection    *rpki.Direction       // nil to go by each neighbour's role
	Names            *registry.Names       // for tables; may be nil
	NameAll          bool                  // in a note or a warning, rather than the first few
}

// Router decides one prefix at a time. It is not safe for concurrent use.
type Router struct {
	Config
	selector decision.Selector
	choice   Choice
	hops     []bgp.ASN
	roles    map[bgp.ASN]policy.Role // of the neighbours met so far
	describe func(*bgp.Route) string // names a route within a sentence
}

// Choice is what a Router made of one prefix's routes.
type Choice struct {
	decision.Result
	Candidates []decision.Candidate // the routes that import accepted
	Looped     []*bgp.Route         // and those that it did not
}

// Best returns the winning route, or nil.
func (c *Choice) Best() *bgp.Route {
	if c.Winner < 0 {
		return nil
	}
	return c.Candidates[c.Winner].Route
}

// NewRouter returns a router with the given configuration.
func NewRouter(c Config) *Router {
	return &Router{Config: c, selector: decision.Selector{Options: c.Options}, roles: map[bgp.ASN]policy.Role{}, describe: describeSession}
}

// Decide chooses among the routes to one prefix, whose LOCAL_PREF it may
// overwrite. The Choice points into routes and is valid until the next call.
func (r *Router) Decide(routes []bgp.Route) *Choice {
	c := &r.choice
	c.Candidates, c.Looped = c.Candidates[:0], c.Looped[:0]
	for i := range routes {
		if route := &routes[i]; r.imports(route) {
			c.Candidates = append(c.Candidates, r.candidate(route))
		} else {
			c.Looped = append(c.Looped, route)
		}
	}
	c.Result = r.selector.Select(c.Candidates)
	return c
}

// UsesRoles reports whether relationships set LOCAL_PREF.
func (r *Router) UsesRoles() bool { return r.LocalAS != 0 && r.Relationships != nil }

func (r *Router) imports(route *bgp.Route) bool {
	if r.UsesRoles() {
		return policy.Import(&route.Attrs, r.LocalAS, r.learnedFrom(route)) == policy.Accept
	}
	return r.LocalAS == 0 || !route.Path.Contains(r.LocalAS)
}

func (r *Router) candidate(route *bgp.Route) decision.Candidate {
	c := decision.Candidate{Route: route, Source: decision.SourceOf(route, r.LocalAS)}
	if r.Costs != nil && c.Source != decision.Local {
		cost, reachable := r.Costs.To(route.NextHop)
		c.IGPCost, c.Unreachable = cost, !reachable
	}
	return c
}

// learnedFrom returns the role of the neighbour through which a route entered our AS.
func (r *Router) learnedFrom(route *bgp.Route) policy.Role {
	if decision.SourceOf(route, r.LocalAS) == decision.External {
		return r.role(route.Peer.ASN)
	}
	switch first, named := route.Path.Neighbor(); {
	case named:
		return r.role(first)
	case route.Path.Len() > 0:
		return policy.Unknown
	}
	return policy.Self
}

func (r *Router) role(neighbor bgp.ASN) policy.Role {
	role, met := r.roles[neighbor]
	if !met {
		role = r.Relationships.Role(r.LocalAS, neighbor)
		r.roles[neighbor] = role
	}
	return role
}

// exports judges whether a route goes to the neighbour ExportTo.
func (r *Router) exports(route *bgp.Route) policy.Verdict {
	if route.Path.Contains(r.ExportTo) {
		return policy.Loop
	}
	return policy.Export(&route.Attrs, r.learnedFrom(route), r.role(r.ExportTo))
}

// exportedPath returns a route's path as the neighbour ExportTo would receive it.
func (r *Router) exportedPath(route *bgp.Route) bgp.Path {
	if r.ExportTo == r.LocalAS {
		return route.Path
	}
	return route.Path.WithoutConfed().Prepend(bgp.Sequence, r.LocalAS)
}

// valley leaves our own AS out of the path: a peer gives a collector its full
// table, and is not to blame for routes that it would never send us.
func (r *Router) valley(route *bgp.Route) (policy.Valley, bool) {
	if r.Relationships == nil {
		return policy.Valley{}, false
	}
	r.hops = route.Path.AppendHops(r.hops[:0])
	return r.Relationships.Valley(r.hops)
}

// Warnings returns what the user should know about the decisions made so far.
func (r *Router) Warnings() (warnings []string) {
	if r.Costs != nil {
		warnings = slices.Clone(r.Costs.warnings)
	}
	var unlinked []bgp.ASN
	for asn, role := range r.roles {
		if role == policy.Unknown {
			unlinked = append(unlinked, asn)
		}
	}
	if len(unlinked) == 0 {
		return warnings
	}
	slices.Sort(unlinked)
	return append(warnings, fmt.Sprintf("the relationships do not link %s with %s; such a neighbour is treated as a provider",
		r.LocalAS, phrase.List(unlinked, r.namedAtMost())))
}
