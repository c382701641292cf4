package routemap

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// The types and subtypes of RFC 4360 and RFC 5668.
const (
	twoOctetAS  = 0
	ipv4Address = 1
	fourOctetAS = 2
	routeTarget = 2
	routeOrigin = 3
)

var extendedSubtypes = map[string]uint8{"rt": routeTarget, "target": routeTarget, "soo": routeOrigin, "origin": routeOrigin}

// parseExtended reads the "64500:1" or "192.0.2.1:1" of a route target or a site of origin.
func parseExtended(subtype uint8, text string) (bgp.ExtendedCommunity, error) {
	admin, number, _ := strings.Cut(text, ":")
	asn, err := bgp.ParseASN(admin)
	layout, global, localBits := uint64(fourOctetAS), uint64(asn), 16
	if addr, addrErr := netip.ParseAddr(admin); addrErr == nil {
		layout, global, err = ipv4Address, uint64(binary.BigEndian.Uint32(addr.AsSlice())), nil
	} else if asn <= math.MaxUint16 {
		layout, localBits = twoOctetAS, 32
	}
	local, localErr := strconv.ParseUint(number, 10, localBits)
	if err != nil || localErr != nil {
		return 0, fmt.Errorf("%s is not an extended community; write rt:64500:1 or soo:192.0.2.1:1", textfile.Quote(text))
	}
	return bgp.ExtendedCommunity(layout<<56 | uint64(subtype)<<48 | global<<localBits | local), nil
}

// ofExtended gives the subtype, the administrator and its number.
func ofExtended(c bgp.ExtendedCommunity) community {
	layout, subtype := uint8(c>>56), uint32(uint8(c>>48))
	switch layout {
	case ipv4Address, fourOctetAS:
		return community{Extended, layout == ipv4Address, [3]uint32{subtype, uint32(c >> 16), uint32(uint16(c))}}
	default:
		return community{Extended, false, [3]uint32{uint32(c >> 48), uint32(uint16(c >> 32)), uint32(c)}}
	}
}

func (c community) appendExtended(b []byte, names *communityNames) []byte {
	switch c.parts[0] {
	case routeTarget:
		b = append(b, names.target...)
	case routeOrigin:
		b = append(b, names.origin...)
	default:
		b = append(appendNumbers(b, c.parts[0]), ':')
	}
	if !c.byAddress {
		return appendNumbers(b, c.parts[1:]...)
	}
	var addr [4]byte
	binary.BigEndian.PutUint32(addr[:], c.parts[1])
	return appendNumbers(append(netip.AddrFrom4(addr).AppendTo(b), ':'), c.parts[2])
}
