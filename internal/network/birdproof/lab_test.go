//go:build linux

package birdproof

import (
	"encoding/binary"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// A lab is a scenario running on real routers.
type lab struct {
	*scenario
	t        *testing.T
	birds    []*bird
	speakers map[bgp.Peer]speaker
	raised   bool // raisedCosts are in force
	stale    int  // the times that reselect has changed a choice
}

var idle = regexp.MustCompile(`(?m) BGP .* Idle`)

// startLab returns when every session is up. A router calls only those that were started before it.
func startLab(t *testing.T, s *scenario, paths *igp.Paths) *lab {
	l := &lab{scenario: s, t: t, speakers: map[bgp.Peer]speaker{}}
	for i := range s.routers {
		l.birds = append(l.birds, startBird(t, s.birdConfig(i, paths)))
	}
	l.awaitNone("the routers to start", idle)
	for _, n := range s.neighbors {
		l.speakers[n.Peer] = connect(t, n)
	}
	l.awaitNone("the sessions to come up", regexp.MustCompile(`(?m) BGP +\S+ +(down|start|stop|flush) `))
	return l
}

func (l *lab) awaitNone(what string, unready *regexp.Regexp) {
	for _, b := range l.birds {
		routerlab.Await(l.t, what, func() bool { return !unready.MatchString(b.ask("show protocols")) })
	}
}

// send passes the neighbours' routes to some prefixes to do, in a random order.
func (l *lab) send(do func(speaker, bgp.Route), prefixes ...netip.Prefix) {
	var routes []bgp.Route
	for _, prefix := range prefixes {
		routes = append(routes, l.routes[prefix]...)
	}
	for _, i := range l.Perm(len(routes)) {
		do(l.speakers[routes[i].Peer], routes[i])
	}
}

var counters = regexp.MustCompile(`(?:Im|Ex)port (?:updates|withdraws): +(\d+)`)

// activity is the number of updates and withdrawals that the routers have taken in or passed on.
func (l *lab) activity() (total int) {
	for _, b := range l.birds {
		for _, match := range counters.FindAllStringSubmatch(b.ask(`show protocols all "*"`), -1) {
			n, _ := strconv.Atoi(match[1])
			total += n
		}
	}
	return total
}

// inFlight reports whether any of the lab's connections holds bytes that are not yet sent or not yet read.
func (l *lab) inFlight() bool {
	sockets, err := os.ReadFile("/proc/net/tcp")
	routerlab.Check(l.t, err)
	const established, empty = "01", "00000000:00000000"
	for line := range strings.Lines(string(sockets)) {
		fields := strings.Fields(line)
		if fields[3] != established || fields[4] == empty {
			continue
		}
		local, err := strconv.ParseUint(fields[1][:8], 16, 32)
		if routerlab.Check(l.t, err); binary.NativeEndian.AppendUint32(nil, uint32(local))[1] == l.subnet {
			return true
		}
	}
	return false
}

// rests reports whether the routers come to rest before their activity passes limit.
//
// BIRD has one loop, which does the work that is due before it answers a command.
// So if the connections are empty and the counters stand still through several
// rounds of asking, nothing is left to happen, however slow the machine is.
func (l *lab) rests(limit int) bool {
	const stillRounds = 3
	last, still := -1, 0
	routerlab.Await(l.t, "the routers to settle", func() bool {
		busy, now := l.inFlight(), l.activity()
		if still++; busy || now != last {
			still = 0
		}
		last = now
		return still == stillRounds || now > limit
	})
	return last <= limit
}

// settle returns each router's best routes once they no longer change, or nil if they still do after limit more routes.
func (l *lab) settle(limit int) (tables []table) {
	for limit += l.activity(); l.rests(limit); l.reselect() {
		earlier := tables
		if tables = l.choices(); slices.EqualFunc(earlier, tables, maps.Equal) {
			return tables
		} else if earlier != nil {
			l.stale++
		}
	}
	return nil
}

// reselect has every router choose anew among all that it holds, by moving all IGP costs alike.
//
// With deterministic MED, BIRD 2.0.12 can be left with a route that its own rules
// do not prefer: when a peer replaces the best route by one from another
// neighbouring AS, the newcomer wins without meeting the rest (bgp_rte_recalculate).
func (l *lab) reselect() {
	l.raised = !l.raised
	for _, b := range l.birds {
		b.ask(map[bool]string{true: "enable ", false: "disable "}[l.raised] + raisedCosts)
	}
}

// A table is one router's best routes.
type table = map[netip.Prefix]choice

// A choice is a router's best route: where it entered the AS, and its attributes.
type choice struct {
	entry netip.Addr // the neighbour's address, or the originating router's
	attrs string
}

func choiceOf(route *bgp.Route) choice {
	med, hasMED := route.MED.Get()
	communities := slices.Sorted(slices.Values(route.Communities))
	large := slices.SortedFunc(slices.Values(route.LargeCommunities), func(a, b bgp.LargeCommunity) int { return strings.Compare(a.String(), b.String()) })
	return choice{route.Peer.Addr, fmt.Sprintf("path %s, local-pref %d, med %d %v, communities %v %v",
		route.Path.WithoutConfed(), route.LocalPref.Or(0), med, hasMED, communities, large)}
}

// choices returns each router's best routes.
func (l *lab) choices() (tables []table) {
	for _, b := range l.birds {
		best, route := table{}, bgp.Route{}
		for line := range strings.Lines(b.ask("show route table master4 primary all")) {
			word, value, _ := strings.Cut(strings.TrimSpace(line), " ")
			if prefix, err := netip.ParsePrefix(word); err == nil {
				route = bgp.Route{Prefix: prefix}
			}
			routerlab.Check(l.t, readAttribute(&route, word, value))
			if route.Prefix.IsValid() {
				best[route.Prefix] = choiceOf(&route)
			}
		}
		tables = append(tables, best)
	}
	return tables
}

var (
	birdCommunities = strings.NewReplacer(", ", ":", ",", ":", "(", "", ")", "")
	birdSet         = regexp.MustCompile(`\{.*\}`)
)

func readAttribute(route *bgp.Route, name, value string) (err error) {
	number, _ := strconv.ParseUint(value, 10, 32)
	words := strings.Fields(birdCommunities.Replace(value))
	switch name {
	case "BGP.as_path:":
		route.Path, err = bgp.ParsePath(birdSet.ReplaceAllStringFunc(value, func(set string) string { return strings.ReplaceAll(set, " ", ",") }))
	case "BGP.local_pref:":
		route.LocalPref = bgp.Some(uint32(number))
	case "BGP.med:":
		route.MED = bgp.Some(uint32(number))
	case "BGP.community:":
		route.Communities, err = parseAll(words, bgp.ParseCommunity)
	case "BGP.large_community:":
		route.LargeCommunities, err = parseAll(words, bgp.ParseLargeCommunity)
	case "BGP.ext_community:":
		route.Peer.Addr, err = netip.ParseAddr(strings.Split(words[0], ":")[1])
	}
	return err
}

func parseAll[T any](words []string, parse func(string) (T, error)) ([]T, error) {
	values := make([]T, len(words))
	for i, word := range words {
		var err error
		if values[i], err = parse(word); err != nil {
			return nil, err
		}
	}
	return values, nil
}
