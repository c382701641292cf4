package attr

import (
	"encoding/binary"

	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// Reach is the content of MP_REACH_NLRI or MP_UNREACH_NLRI (RFC 4760).
type Reach struct {
	Family   nlri.Family
	SAFI     byte
	NextHop  []byte
	Prefixes []byte
}

// ParseUnreach reads the value of MP_UNREACH_NLRI.
func ParseUnreach(value []byte) (Reach, bool) {
	if len(value) < 3 {
		return Reach{}, false
	}
	return Reach{Family: nlri.Family(binary.BigEndian.Uint16(value)), SAFI: value[2], Prefixes: value[3:]}, true
}

// ParseReach reads the value of MP_REACH_NLRI as an UPDATE has it.
func ParseReach(value []byte) (Reach, bool) {
	if len(value) < 4 || len(value) < 5+int(value[3]) {
		return Reach{}, false
	}
	end := 4 + int(value[3])
	return Reach{nlri.Family(binary.BigEndian.Uint16(value)), value[2], value[4:end], skipSNPAs(value[end:])}, true
}

// PrefixesIn returns the prefixes of an MP_REACH_NLRI or MP_UNREACH_NLRI, if they are plain IP prefixes.
func PrefixesIn(code Code, value []byte) (family nlri.Family, list []byte, plain bool) {
	switch {
	case code == MPUnreach && len(value) >= 3:
		list = value[3:]
	case code == MPReach && len(value) >= 4 && len(value) >= 5+int(value[3]):
		list = skipSNPAs(value[4+int(value[3]):])
	default:
		return 0, nil, false
	}
	family = nlri.Family(binary.BigEndian.Uint16(value))
	return family, list, family.IsPlain(value[2])
}

// skipSNPAs passes over the count that RFC 4760 calls reserved, and the link
// addresses that it counted in RFC 2858. A count that cannot be true is ignored.
func skipSNPAs(b []byte) []byte {
	rest := b[1:]
	for range b[0] {
		if len(rest) == 0 || len(rest) < 1+(int(rest[0])+1)/2 {
			return b[1:]
		}
		rest = rest[1+(int(rest[0])+1)/2:]
	}
	return rest
}

// isShortReach tells the form of RFC 6396 section 4.3.4, a length and a next
// hop, from the full form, which Quagga and FRR write in RIB entries as well.
func isShortReach(value []byte) bool { return len(value) > 0 && int(value[0])+1 == len(value) }

func isNextHop(b []byte) bool { return len(b) == 4 || len(b) == 16 || len(b) == 32 }
