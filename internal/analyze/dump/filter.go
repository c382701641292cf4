package dump

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/mrt"
)

// Filter chooses events. One must pass every field that is set, by matching any
// item of it. An event without the thing that a field asks about fails: a
// withdrawal has no path, and a state change no prefix.
type Filter struct {
	Kinds        []mrt.Kind
	Since, Until time.Time // Until is left out
	Peers        []Peer

	Prefixes []Prefix
	Matches  []Match
	Family   Family

	Origins     []bgp.ASN
	Path        *pathexpr.Expr
	Communities []Community
}

// Match is how a route's prefix must stand to one that is asked for.
type Match string

// The zero Match is Exact for a prefix and Covering for an address.
const (
	Exact    Match = "exact"
	Covering Match = "covering" // the prefix and its less-specifics
	Covered  Match = "covered"  // the prefix and its more-specifics
)

// Family is an address family. The zero Family is both.
type Family string

// The families.
const (
	IPv4 Family = "ipv4"
	IPv6 Family = "ipv6"
)

// Prefix is a prefix or an address that is asked for.
type Prefix struct {
	netip.Prefix
	isAddress bool
}

// ParsePrefix reads a prefix or an address.
func ParsePrefix(s string) (Prefix, error) {
	prefix, err := bgp.ParsePrefix(s)
	return Prefix{prefix, !strings.Contains(s, "/")}, err
}

func (p Prefix) matchesAny(route netip.Prefix, matches []Match) bool {
	if len(matches) == 0 {
		return p.matches(route, "")
	}
	return slices.ContainsFunc(matches, func(match Match) bool { return p.matches(route, match) })
}

func (p Prefix) matches(route netip.Prefix, match Match) bool {
	switch {
	case match == Covered:
		return route.Bits() >= p.Bits() && p.Contains(route.Addr())
	case match == Covering, match == "" && p.isAddress:
		return route.Bits() <= p.Bits() && route.Contains(p.Addr())
	}
	return route == p.Prefix
}

// Peer is one peer by its address, or all the peers of an AS.
type Peer bgp.Peer

// ParsePeer reads an address or an AS number.
func ParsePeer(s string) (Peer, error) {
	if address, err := netip.ParseAddr(s); err == nil {
		return Peer{Addr: address}, nil
	}
	if asn, err := bgp.ParseASN(s); err == nil {
		return Peer{ASN: asn}, nil
	}
	return Peer{}, fmt.Errorf("%s is not a peer; write its address or its AS, such as 192.0.2.1 or AS64500", textfile.Quote(s))
}

// Matches reports whether p stands for peer.
func (p Peer) Matches(peer bgp.Peer) bool {
	return p.Addr == peer.Addr || !p.Addr.IsValid() && p.ASN == peer.ASN
}

// Community is a standard or a large community.
type Community struct {
	standard bgp.Community
	large    bgp.LargeCommunity
	isLarge  bool
}

// ParseCommunity reads "64500:100", "64500:1:2" or a well-known name.
func ParseCommunity(s string) (c Community, err error) {
	if c.isLarge = strings.Count(s, ":") > 1; c.isLarge {
		c.large, err = bgp.ParseLargeCommunity(s)
	} else {
		c.standard, err = bgp.ParseCommunity(s)
	}
	return c, err
}

func (c Community) isOn(e *mrt.Event) bool {
	if c.isLarge {
		return slices.Contains(e.Attrs().LargeCommunities, c.large)
	}
	return e.HasCommunity(c.standard)
}

func (f *Filter) asksForPrefix() bool { return len(f.Prefixes) > 0 || f.Family != "" }

func (f *Filter) asksForAttrs() bool { return len(f.Origins)+len(f.Communities) > 0 || f.Path != nil }

func (f *Filter) isEmpty() bool {
	return !f.asksForPrefix() && !f.asksForAttrs() && len(f.Kinds)+len(f.Peers) == 0 && f.Since.IsZero() && f.Until.IsZero()
}

// keepsPrefix is the part of the filter that the decoder applies, before it touches attributes.
func (f *Filter) keepsPrefix(route netip.Prefix) bool {
	return (f.Family == "" || route.Addr().Is4() == (f.Family == IPv4)) &&
		emptyOrAny(f.Prefixes, func(p Prefix) bool { return p.matchesAny(route, f.Matches) })
}

// keeps is the rest of the filter, cheapest tests first.
func (f *Filter) keeps(e *mrt.Event) bool {
	return f.keepsTime(e.Time) &&
		(len(f.Kinds) == 0 || slices.Contains(f.Kinds, e.Kind)) &&
		emptyOrAny(f.Peers, func(p Peer) bool { return p.Matches(e.Peer) }) &&
		(!f.asksForPrefix() || e.Prefix.IsValid()) &&
		(!f.asksForAttrs() || e.HasRoute() && f.keepsAttrs(e))
}

func (f *Filter) keepsTime(t time.Time) bool {
	return !t.Before(f.Since) && (f.Until.IsZero() || t.Before(f.Until))
}

func (f *Filter) keepsAttrs(e *mrt.Event) bool {
	if len(f.Origins) > 0 {
		if origin, has := e.Path().Origin(); !has || !slices.Contains(f.Origins, origin) {
			return false
		}
	}
	return emptyOrAny(f.Communities, func(c Community) bool { return c.isOn(e) }) && (f.Path == nil || f.Path.Match(e.Path()))
}

func emptyOrAny[T any](items []T, matches func(T) bool) bool {
	return len(items) == 0 || slices.ContainsFunc(items, matches)
}
