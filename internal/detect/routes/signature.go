package routes

import "github.com/bgpscope/bgpscope/bgp"

// A Signature has a bit for a route's holder and one for each of its links, so that most matches are ruled out at a glance.
type Signature uint64

const signatureBits = 40

func bitOf(a, b bgp.ASN) Signature {
	return 1 << ((uint64(a)<<32 | uint64(b)) * 0x9E3779B97F4A7C15 >> 32 * signatureBits >> 32 % 64)
}

// SignatureOf returns the signature of a route, which is never 0.
func SignatureOf(r *Route) Signature { return HolderSignature(r.Holder) | LinksSignature(r.Written) }

// HolderSignature returns the bit that the routes of a holder have.
func HolderSignature(holder bgp.ASN) Signature { return bitOf(holder, 0) }

// LinksSignature returns the bits that the routes across some hops have.
func LinksSignature(hops []bgp.ASN) (s Signature) {
	for i := 1; i < len(hops); i++ {
		s |= bitOf(hops[i-1], hops[i])
	}
	return s
}

// Has reports whether s has all the bits of wanted.
func (s Signature) Has(wanted Signature) bool { return s&wanted == wanted }
