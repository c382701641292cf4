package filter

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/mrt"
)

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

// Range is the numbers from Low to High, with both.
type Range struct{ Low, High uint32 }

func (r Range) holds(n uint32) bool { return r.Low <= n && n <= r.High }

func inRanges(c *Choice[Range], n int) bool {
	return c.passes(func(r Range) bool { return r.holds(uint32(n)) })
}

// ParsePrefixLength reads "24", "25-32", "25-" or "-8".
func ParsePrefixLength(s string) (Range, error) {
	return parseLength(strings.ReplaceAll(s, "/", ""), 128)
}

// ParsePathLength reads a range as [ParsePrefixLength] does.
func ParsePathLength(s string) (Range, error) { return parseLength(s, math.MaxUint16) }

func parseLength(s string, most uint32) (Range, error) {
	r, ok := parseRange(s, most)
	if !ok {
		return r, fmt.Errorf("%s is not a length up to %d; write one, or a range such as 8-24, 25- or -7", textfile.Quote(s), most)
	}
	return r, nil
}

func parseRange(s string, most uint32) (Range, bool) {
	if s == "*" {
		return Range{0, most}, true
	}
	from, to, isRange := strings.Cut(s, "-")
	if !isRange {
		to = from
	}
	low, lowErr := strconv.ParseUint(cmp.Or(from, "0"), 10, 32)
	high, highErr := strconv.ParseUint(cmp.Or(to, fmt.Sprint(most)), 10, 32)
	return Range{uint32(low), uint32(high)}, from+to != "" && lowErr == nil && highErr == nil && low <= high && high <= uint64(most)
}

// Community is a pattern of standard or of large communities: a range for each of their two or three numbers.
type Community []Range

// ParseCommunity reads "64500:100", "64500:1:2" or a well-known name. Any number may be "*" or a range such as "100-199".
func ParseCommunity(s string) (Community, error) {
	if c, err := bgp.ParseCommunity(s); err == nil {
		high, low := uint32(c>>16), uint32(c&math.MaxUint16)
		return Community{{high, high}, {low, low}}, nil
	}
	parts := strings.Split(s, ":")
	most, ok := map[int]uint32{2: math.MaxUint16, 3: math.MaxUint32}[len(parts)]
	pattern := make(Community, len(parts))
	for i := 0; ok && i < len(parts); i++ {
		pattern[i], ok = parseRange(parts[i], most)
	}
	if !ok {
		return nil, fmt.Errorf("%s is not a community; write one such as 64500:100, *:666, 64500:100-199, 64500:1:2 or no-export", textfile.Quote(s))
	}
	return pattern, nil
}

// IsOn reports whether e's route has a community of this pattern.
func (c Community) IsOn(e *mrt.Event) bool {
	switch {
	case len(c) == 3:
		return slices.ContainsFunc(e.Attrs().LargeCommunities, func(large bgp.LargeCommunity) bool {
			return c[0].holds(uint32(large.Global)) && c[1].holds(large.Local1) && c[2].holds(large.Local2)
		})
	case c[0].Low == c[0].High && c[1].Low == c[1].High:
		return e.HasCommunity(bgp.Community(c[0].Low<<16 | c[1].Low))
	}
	return slices.ContainsFunc(e.Attrs().Communities, func(standard bgp.Community) bool {
		return c[0].holds(uint32(standard>>16)) && c[1].holds(uint32(standard&math.MaxUint16))
	})
}
