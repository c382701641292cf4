package finding

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
)

// A Signature has a bit for a route's holder and one for each of its links, so that most matches are ruled out at a glance.
type Signature uint64

func bitOf(a, b bgp.ASN) Signature {
	return 1 << ((uint64(a)<<32 | uint64(b)) * 0x9E3779B97F4A7C15 >> 58)
}

// SignatureOf returns the signature of a route.
func SignatureOf(r *routes.Route) Signature { return bitOf(r.Holder, 0) | bitsOfLinks(r.Written) }

func bitsOfLinks(hops []bgp.ASN) (s Signature) {
	for i := 1; i < len(hops); i++ {
		s |= bitOf(hops[i-1], hops[i])
	}
	return s
}

// Signature returns bits that each route which m covers has.
func (m *Match) Signature() Signature {
	switch m.By {
	case ByOriginator, ByInvalidity:
		return bitOf(m.Holder, 0)
	case ByHops:
		if m.Hops[2] == 0 {
			return bitsOfLinks(m.Hops[:2])
		}
		return bitsOfLinks(m.Hops[:])
	}
	return 0
}

// Has reports whether s has all the bits of wanted.
func (s Signature) Has(wanted Signature) bool { return s&wanted == wanted }
