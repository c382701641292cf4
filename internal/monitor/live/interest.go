package live

import (
	"net/netip"
	"slices"
	"strconv"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

const (
	prefixesPerRequest = 200
	maxFollowed        = 10_000

	stateType, formerStateType = "STATE", "RIS_PEER_STATE" // RIS Live's names for a change of a session
)

// A subscription is the data of a ris_subscribe.
type subscription struct {
	Type         string         `json:"type"`
	Prefixes     []netip.Prefix `json:"prefix,omitempty"`
	MoreSpecific *bool          `json:"moreSpecific,omitempty"`
	Path         string         `json:"path,omitempty"`
	Options      struct {
		IncludeRaw  bool `json:"includeRaw"`
		Acknowledge bool `json:"acknowledge"`
	} `json:"socketOptions"`
}

// An interest is what the server is asked for, and what is kept of its answers.
// An UPDATE comes whole, with other prefixes whose withdrawal would never come,
// so only routes that the subscriptions follow to their end may be observed.
type interest struct {
	list  *watch.List
	roots lpm.Trie[bool] // watched with their more-specifics
	fixed []subscription

	// Single prefixes: those watched alone, and those met on a watched AS's
	// routes, since a withdrawal has no path for a subscription to match.
	mu       sync.Mutex
	followed map[netip.Prefix]bool
	inOrder  []netip.Prefix
	room     int // how many more may be met; negative once one has found none
}

func newInterest(list *watch.List, originOnly []bgp.ASN) *interest {
	in := &interest{list: list, followed: map[netip.Prefix]bool{}, room: maxFollowed}
	// Keepalives always flow, so their absence tells a dead stream from a quiet network.
	in.fixed = []subscription{{Type: "KEEPALIVE"}, {Type: stateType}, {Type: formerStateType}}
	var roots []netip.Prefix
	for rule := range list.Rules() { // a cover comes before what it covers
		switch {
		case !rule.Prefix.IsValid():
			pattern := strconv.FormatUint(uint64(rule.ASNs[0]), 10)
			if slices.Contains(originOnly, rule.ASNs[0]) {
				pattern += "$"
			}
			in.fixed = append(in.fixed, subscription{Type: "UPDATE", Path: pattern})
		case rule.Ignore || in.hears(rule.Prefix):
		case rule.ExactOnly:
			in.followed[rule.Prefix], in.inOrder = true, append(in.inOrder, rule.Prefix)
		default:
			in.roots.Insert(rule.Prefix, true)
			roots = append(roots, rule.Prefix)
		}
	}
	for chunk := range slices.Chunk(roots, prefixesPerRequest) {
		in.fixed = append(in.fixed, subscription{Type: "UPDATE", Prefixes: chunk, MoreSpecific: new(true)})
	}
	return in
}

func (in *interest) isEmpty() bool {
	return len(in.inOrder) == 0 && !slices.ContainsFunc(in.fixed, func(s subscription) bool { return s.Type == "UPDATE" })
}

func (in *interest) hears(prefix netip.Prefix) bool {
	_, _, covered := in.roots.LongestMatch(prefix)
	return covered || in.followed[prefix]
}

// wants reports whether the detector should see e.
func (in *interest) wants(e *mrt.Event) bool {
	if e.Kind == mrt.StateChange || in.hears(e.Prefix) {
		return true
	}
	if !e.HasRoute() {
		return false
	}
	origin, _ := e.Path().Origin()
	if !in.list.WatchesAS(origin) && !in.list.Judge(e.Prefix, e.Path()).Violation() {
		return false
	}
	in.follow(e.Prefix)
	return true
}

func (in *interest) follow(prefix netip.Prefix) {
	if in.hears(prefix) {
		return
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.room = max(in.room-1, -1); in.room >= 0 {
		in.followed[prefix], in.inOrder = true, append(in.inOrder, prefix)
	}
}

// followedAfter returns a subscription to the next single prefixes after the first n. Any goroutine may call it.
func (in *interest) followedAfter(n int) subscription {
	in.mu.Lock()
	defer in.mu.Unlock()
	return subscription{Type: "UPDATE", Prefixes: in.inOrder[n:min(len(in.inOrder), n+prefixesPerRequest)], MoreSpecific: new(false)}
}
