//go:build linux

package frrproof

import (
	"fmt"

	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

func (r *router) newName(kind string) string {
	r.names++
	return fmt.Sprint(kind, r.names)
}

func (s *scenario) action() string { return routerlab.Pick(s, "permit", "permit", "permit", "deny") }

// list writes a list of two different random entries and, most often, one that permits the rest.
func (s *scenario) list(r *router, command, rest string, entry func() string) string {
	name, first, second := r.newName("L"), entry(), entry()
	r.policies.Line("%s %s seq 5 %s %s", command, name, s.action(), first)
	r.policies.LineIf(second != first, "%s %s seq 10 %s %s", command, name, s.action(), second)
	r.policies.LineIf(rest != "" && !s.OneIn(3), "%s %s seq 15 permit %s", command, name, rest)
	return name
}

func (s *scenario) prefixList(r *router) string {
	return s.list(r, "ip prefix-list", "0.0.0.0/0 le 32", func() string {
		return routerlab.Pick(s, s.prefix(), fmt.Sprintf("20.%d.0.0/16 %s", s.IntN(blocks), routerlab.Pick(s, "le 24", "ge 21", "ge 17 le 20")))
	})
}

func (s *scenario) pathList(r *router) string {
	return s.list(r, "bgp as-path access-list", ".*", func() string {
		return routerlab.Pick(s, "^$", "^[0-9]+$", "_6500[12]_", fmt.Sprintf(routerlab.Pick(s, "_%d_", "^%d_", "_%d$", "%d"), routerlab.Pick(s, asns...)))
	})
}

func (s *scenario) community() string { return fmt.Sprintf("%d:%d", 1+s.IntN(2), 1+s.IntN(3)) }

func (s *scenario) largeCommunity() string { return fmt.Sprint("1:1:", s.IntN(2)) }

func (s *scenario) communityList(r *router) string {
	if s.OneIn(3) {
		return s.list(r, "bgp community-list expanded", "", func() string { return routerlab.Pick(s, "^1:", "_2:[12]_", ":3$") })
	}
	return s.list(r, "bgp community-list standard", "", s.community)
}

// routeMap writes a route map. One of a session may look at a route's attributes, and call another.
func (s *scenario) routeMap(r *router, ofSession bool) string {
	var t routerlab.Text
	name, clauses := r.newName("M"), 1+s.IntN(3)
	for i := 1; i <= clauses; i++ {
		action := s.action()
		t.Line("route-map %s %s %d\n match %s", name, action, 10*i, s.match(r, ofSession))
		if action == "permit" {
			s.addChanges(&t, r, ofSession)
			t.LineIf(s.OneIn(4), " %s", routerlab.Pick(s, "on-match next", fmt.Sprint("on-match goto ", 10*i+20)))
		}
		t.Line("exit")
	}
	t.LineIf(!s.OneIn(6), "route-map %s permit 100\nexit", name)
	r.policies.WriteString(t.String())
	return name
}

func (s *scenario) match(r *router, ofSession bool) string {
	switch n := s.IntN(9); {
	case !ofSession || n < 3:
		return "ip address prefix-list " + s.prefixList(r)
	case n < 5:
		return "as-path " + s.pathList(r)
	case n < 7:
		return "community " + s.communityList(r)
	case n < 8:
		return "large-community " + s.list(r, "bgp large-community-list standard", "", s.largeCommunity)
	}
	return routerlab.Pick(s, "origin igp", "origin incomplete", "metric 10", "ip address prefix-list MISSING")
}

func (s *scenario) addChanges(t *routerlab.Text, r *router, ofSession bool) {
	additive := func() string { return routerlab.Pick(s, "", " additive", " additive") }
	t.LineIf(s.OneIn(6), " set local-preference %d", routerlab.Pick(s, 90, 110))
	t.LineIf(s.OneIn(3), " set metric %d", 10*s.IntN(3))
	t.LineIf(s.OneIn(8), " set origin %s", routerlab.Pick(s, "igp", "egp", "incomplete"))
	t.LineIf(s.OneIn(5), " set as-path prepend %s", routerlab.Pick(s, "7", "7 8"))
	t.LineIf(s.OneIn(2), " set community %s%s", s.settableCommunity(), additive())
	t.LineIf(s.OneIn(5), " set large-community %s%s", s.largeCommunity(), additive())
	if !ofSession {
		return
	}
	if s.OneIn(6) {
		t.Line(" set comm-list %s delete", s.communityList(r))
	}
	if s.OneIn(12) {
		t.Line(" call %s", s.routeMap(r, false))
	}
}

func (s *scenario) settableCommunity() string {
	if s.OneIn(4) {
		return routerlab.Pick(s, "no-export", "no-advertise", "graceful-shutdown", "llgr-stale")
	}
	return s.community()
}
