package bgp

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// Community is a standard community (RFC 1997).
type Community uint32

// The well-known communities that bgpscope acts on (RFC 1997, RFC 7999, RFC 8326, RFC 9494).
const (
	GracefulShutdown  Community = 0xFFFF0000
	LLGRStale         Community = 0xFFFF0006
	NoExport          Community = 0xFFFFFF01
	NoAdvertise       Community = 0xFFFFFF02
	NoExportSubconfed Community = 0xFFFFFF03
	Blackhole         Community = 0xFFFF029A
)

// communityByName has IANA's registry of well-known communities, and the routers' other names for some.
var communityByName = map[string]Community{
	"graceful-shutdown":          GracefulShutdown,
	"gshut":                      GracefulShutdown,
	"planned-shut":               GracefulShutdown,
	"accept-own":                 0xFFFF0001,
	"route-filter-translated-v4": 0xFFFF0002,
	"route-filter-v4":            0xFFFF0003,
	"route-filter-translated-v6": 0xFFFF0004,
	"route-filter-v6":            0xFFFF0005,
	"llgr-stale":                 LLGRStale,
	"no-llgr":                    0xFFFF0007,
	"accept-own-nexthop":         0xFFFF0008,
	"standby-pe":                 0xFFFF0009,
	"nopeer":                     0xFFFFFF04,
	"no-peer":                    0xFFFFFF04,
	"no-export":                  NoExport,
	"no-advertise":               NoAdvertise,
	"local-as":                   NoExportSubconfed,
	"no-export-subconfed":        NoExportSubconfed,
	"blackhole":                  Blackhole,
}

// ParseCommunity reads "64500:100" or a well-known name such as "no-export".
func ParseCommunity(s string) (Community, error) {
	text := strings.TrimSpace(s)
	if high, low, ok := parseHalves(text, ":"); ok {
		return Community(high)<<16 | Community(low), nil
	}
	if c, ok := communityByName[strings.ReplaceAll(strings.ToLower(text), "_", "-")]; ok {
		return c, nil
	}
	return 0, fmt.Errorf("%q is not a community; write two numbers up to 65535, such as 64500:100, or a name such as no-export", s)
}

// AppendTo appends "64500:100", or for the three communities of RFC 1997 the name that routers print.
func (c Community) AppendTo(b []byte) []byte {
	switch c {
	case NoExport:
		return append(b, "no-export"...)
	case NoAdvertise:
		return append(b, "no-advertise"...)
	case NoExportSubconfed:
		return append(b, "local-AS"...)
	}
	b = strconv.AppendUint(b, uint64(c>>16), 10)
	return strconv.AppendUint(append(b, ':'), uint64(c&0xFFFF), 10)
}

func (c Community) String() string { return string(c.AppendTo(nil)) }

// MarshalText implements [encoding.TextMarshaler].
func (c Community) MarshalText() ([]byte, error) { return c.AppendTo(nil), nil }

// LargeCommunity is a large community (RFC 8092).
type LargeCommunity struct {
	Global         ASN
	Local1, Local2 uint32
}

// ParseLargeCommunity reads "64500:1:2".
func ParseLargeCommunity(s string) (LargeCommunity, error) {
	var numbers [3]uint32
	parts := strings.Split(strings.TrimSpace(s), ":")
	for i, part := range parts {
		n, err := strconv.ParseUint(part, 10, 32)
		if err != nil || len(parts) != len(numbers) {
			return LargeCommunity{}, fmt.Errorf("%q is not a large community; write three numbers, such as 64500:1:2", s)
		}
		numbers[i] = uint32(n)
	}
	return LargeCommunity{ASN(numbers[0]), numbers[1], numbers[2]}, nil
}

// AppendTo appends "64500:1:2".
func (c LargeCommunity) AppendTo(b []byte) []byte {
	b = strconv.AppendUint(b, uint64(c.Global), 10)
	b = strconv.AppendUint(append(b, ':'), uint64(c.Local1), 10)
	return strconv.AppendUint(append(b, ':'), uint64(c.Local2), 10)
}

func (c LargeCommunity) String() string { return string(c.AppendTo(nil)) }

// MarshalText implements [encoding.TextMarshaler].
func (c LargeCommunity) MarshalText() ([]byte, error) { return c.AppendTo(nil), nil }

// ExtendedCommunity is the eight bytes of an extended community (RFC 4360).
type ExtendedCommunity uint64

var extendedLabels = map[byte]string{2: "rt", 3: "soo"}

// String returns "rt:64500:1" for a route target, "soo:192.0.2.1:1" for a site
// of origin, and hexadecimal for every other type.
func (c ExtendedCommunity) String() string {
	label, known := extendedLabels[byte(c>>48)]
	switch layout := byte(c >> 56); {
	case known && layout == 0:
		return fmt.Sprintf("%s:%d:%d", label, uint16(c>>32), uint32(c))
	case known && layout == 1:
		var address [4]byte
		binary.BigEndian.PutUint32(address[:], uint32(c>>16))
		return fmt.Sprintf("%s:%s:%d", label, netip.AddrFrom4(address), uint16(c))
	case known && layout == 2:
		return fmt.Sprintf("%s:%d:%d", label, uint32(c>>16), uint16(c))
	}
	return fmt.Sprintf("0x%016x", uint64(c))
}

// MarshalText implements [encoding.TextMarshaler].
func (c ExtendedCommunity) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
