package baseline

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Key names something about ASes, not prefixes, that can be usual.
type Key struct {
	Kind uint32
	ASNs [4]bgp.ASN
}

// Compare orders keys.
func (k Key) Compare(other Key) int {
	return cmp.Or(cmp.Compare(k.Kind, other.Kind), slices.Compare(k.ASNs[:], other.ASNs[:]))
}

// The kinds of key. Their numbers are saved.
const (
	link = iota
	sharedSpace
	leak
	leakFrom
	acceptance

	// The kind of a leak has one more than its family above this bit. The first release's hold for both.
	familyShift = 8
)

// inAnyFamily returns the key that the first release had for a leak.
func (k Key) inAnyFamily() Key { return Key{k.Kind % (1 << familyShift), k.ASNs} }

// Link is two ASes side by side in a path.
func Link(a, b bgp.ASN) Key { return Key{link, [4]bgp.ASN{min(a, b), max(a, b)}} }

// SharedSpace is two ASes that originate the same addresses.
func SharedSpace(a, b bgp.ASN) Key { return Key{sharedSpace, [4]bgp.ASN{min(a, b), max(a, b)}} }

// Leak is an AS that passes routes of a family from one neighbour to another against their relationships.
func Leak(to, by, from bgp.ASN, family rib.Family) Key {
	return Key{leak | uint32(family+1)<<familyShift, [4]bgp.ASN{to, by, from}}
}

// From narrows a [Leak] to one origin, so that an AS that always leaks one
// neighbour's few routes is still noticed when it leaks the whole table.
func (k Key) From(origin bgp.ASN) Key {
	return Key{k.Kind - leak + leakFrom, [4]bgp.ASN{k.ASNs[0], k.ASNs[1], k.ASNs[2], origin}}
}

// Acceptance is an AS that an operator has accepted in the paths to an origin.
func Acceptance(suspect, origin bgp.ASN) Key { return Key{acceptance, [4]bgp.ASN{suspect, origin}} }
