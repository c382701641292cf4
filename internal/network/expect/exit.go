package expect

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
)

// An exitRule says by which neighbours the packets for some prefixes leave.
type exitRule struct {
	prefixes []netip.Prefix
	via      []string
	routers  []int // from which the packets start
}

func newExitRule(e *entry, n *network.Network) (_ rule, err error) {
	r := new(exitRule)
	for _, p := range e.Prefix {
		if p.Longest != p.Prefix.Bits() {
			return nil, e.Place.Errorf("exit-via takes single prefixes, and %s is a range; leave out ge and le", describeRule(p))
		}
		r.prefixes = append(r.prefixes, p.Prefix)
	}
	if r.via, err = sessionNames(n, e.ExitVia); err != nil {
		return nil, err
	}
	r.routers, err = findAll(e.Router, func(name string) ([]int, error) {
		i, err := n.FindRouter(name)
		return []int{i}, err
	})
	for i := 0; len(e.Router) == 0 && i < len(n.Routers); i++ {
		if slices.ContainsFunc(n.Neighbors, func(exit network.Neighbor) bool {
			return slices.Contains(r.via, exit.Name) && serves(n, exit.Router, i)
		}) {
			r.routers = append(r.routers, i)
		}
	}
	return r, err
}

// serves reports whether a router runs BGP in the same AS and VRF as an exit.
func serves(n *network.Network, exit, router int) bool {
	a, b := &n.Routers[exit], &n.Routers[router]
	return a.ASN == b.ASN && a.VRF.Name == b.VRF.Name && b.VRF.BGP != nil
}

func (r *exitRule) blocks() []netip.Prefix { return r.prefixes }

func (r *exitRule) watch(t *trial) watcher { return &exitWatcher{r, t, map[start]fate{}} }

type exitWatcher struct {
	*exitRule
	*trial
	fates map[start]fate
}

// A start is the packets for a prefix at a router.
type start struct {
	prefix netip.Prefix
	router int
}

// A fate is what becomes of them. The zero fate is that of a router without a route.
type fate struct {
	follows  netip.Prefix // the longest match
	expected bool
	words    string // "leaves by lumen at east"
	neighbor string
}

func (w *exitWatcher) visit(solved netip.Prefix) {
	for _, prefix := range w.prefixes {
		if solved.Bits() > prefix.Bits() || !solved.Contains(prefix.Addr()) {
			continue
		}
		for _, router := range w.routers {
			if at := (start{prefix, router}); w.Chosen(router) != ibgp.NoRoute && solved.Bits() > w.fates[at].follows.Bits() {
				w.fates[at] = w.follow(solved, router)
			}
		}
	}
}

// follow takes the packets from a router to where they leave its AS.
func (w *exitWatcher) follow(solved netip.Prefix, router int) fate {
	trace := w.Forward(router)
	outside := slices.IndexFunc(trace.Routers, func(r int) bool { return w.Network.Routers[r].ASN != w.Network.Routers[router].ASN })
	var exit *ibgp.Entry
	switch last := w.Network.Routers[trace.Routers[len(trace.Routers)-1]].Name; {
	case outside > 0:
		exit = w.Choice(trace.Routers[outside-1])
	case trace.Fate != ibgp.Delivered:
		return fate{follows: solved, words: fmt.Sprintf("is %s at %s", trace.Fate, last)}
	case trace.Entry != ibgp.NoRoute:
		exit = &w.Entries()[trace.Entry]
	}
	for _, e := range append([]*ibgp.Entry{exit}, w.Multipath(router)...) {
		switch {
		case e == nil:
			return fate{follows: solved, words: "follows another protocol's route"}
		case e.Neighbor == nil:
			return fate{follows: solved, words: "is originated at " + w.Network.Routers[e.Router].Name}
		case !slices.Contains(w.via, e.Neighbor.Name):
			return fate{follows: solved, words: "leaves by " + w.Exit(e), neighbor: e.Neighbor.Name}
		}
	}
	return fate{follows: solved, expected: true}
}

func (w *exitWatcher) findings() (findings []audit.Finding) {
	if w.failed && len(w.sessions(w.via)) == 0 {
		return nil
	}
	for _, prefix := range w.prefixes {
		byFate := map[fate]int{}
		for _, router := range w.routers {
			f := w.fates[start{prefix, router}]
			if f.expected || w.Network.Routers[router].Down {
				continue
			}
			if _, known := byFate[f]; !known {
				byFate[f], findings = len(findings), append(findings, w.describe(prefix, router, f))
			}
			findings[byFate[f]].Routers = append(findings[byFate[f]].Routers, w.Network.Routers[router].Name)
		}
	}
	return findings
}

func (w *exitWatcher) describe(prefix netip.Prefix, router int, f fate) audit.Finding {
	if f.words == "" {
		f.words = "has no route"
	}
	finding := audit.Finding{Prefix: prefix, Neighbor: f.neighbor, Detail: fmt.Sprintf("%s should leave by %s, but it %s.", prefix, strings.Join(w.via, " or "), f.words)}
	finding.Routes = w.contest(prefix, router, w.via)
	if f.follows.IsValid() && f.follows != prefix {
		finding.Routes = append(finding.Routes, w.contest(f.follows, router, nil)...)
	}
	return finding
}
