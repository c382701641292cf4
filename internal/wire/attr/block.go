package attr

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Block is a route's attributes in normal form: each at most once and of a
// legal length, ASNs four bytes wide, and MP_REACH_NLRI cut down to its next
// hop. It knows where the most wanted ones are. The zero Block has none.
type Block struct {
	Wire                         []byte
	pathAt, communitiesAt, otcAt uint32
	pathLen, communitiesLen      uint16
}

// View points b at wire and reports whether that is in normal form. If it is
// not, b is left undefined and wire needs a [Parser].
func (b *Block) View(wire []byte) bool {
	*b = Block{Wire: wire}
	var seen codeSet
	for at := 0; at < len(wire); {
		start, end := bounds(wire, at)
		if end > len(wire) {
			return false
		}
		code := Code(wire[at+1])
		if !seen.add(code) || !code.allows(end-start) {
			return false
		}
		switch code {
		case ASPath:
			if !pathFits(wire[start:end], wide) {
				return false
			}
		case MPReach:
			if !isShortReach(wire[start:end]) || !isNextHop(wire[start+1:end]) {
				return false
			}
		case MPUnreach, AS4Path, AS4Aggregator:
			return false
		}
		b.mark(code, start, end)
		at = end
	}
	return true
}

func (b *Block) mark(code Code, start, end int) {
	switch code {
	case ASPath:
		b.pathAt, b.pathLen = uint32(start), uint16(end-start)
	case Communities:
		b.communitiesAt, b.communitiesLen = uint32(start), uint16(end-start)
	case OTC:
		b.otcAt = uint32(start)
	}
}

// Path returns a view of the AS path.
func (b *Block) Path() bgp.Path {
	path, _ := bgp.PathFromWire(b.Wire[b.pathAt:][:b.pathLen:b.pathLen]) // checked when b was made
	return path
}

// OTC returns the Only to Customer attribute.
func (b *Block) OTC() bgp.Optional[bgp.ASN] {
	if b.otcAt == 0 {
		return bgp.Optional[bgp.ASN]{}
	}
	return bgp.Some(bgp.ASN(uint32At(b.Wire[b.otcAt:])))
}

// HasCommunity reports whether c is among the communities.
func (b *Block) HasCommunity(c bgp.Community) bool {
	for list := b.Wire[b.communitiesAt:][:b.communitiesLen]; len(list) >= 4; list = list[4:] {
		if bgp.Community(uint32At(list)) == c {
			return true
		}
	}
	return false
}

// NextHop returns the next hop's 4 or 16 bytes, 32 if a link-local address
// follows, or none. That of MP_REACH_NLRI wins over NEXT_HOP.
func (b *Block) NextHop() (hop []byte) {
	for a := range All(b.Wire) {
		switch a.Code {
		case NextHop:
			hop = a.Value
		case MPReach:
			return a.Value[1:]
		}
	}
	return hop
}

// AppendCanonical appends the one encoding that all equal blocks share,
// whatever order, flags and header lengths their writers chose. It is in normal form.
func (b *Block) AppendCanonical(dst []byte) []byte {
	hop := b.NextHop()
	if len(hop) <= 4 {
		return b.AppendSorted(dst, New(NextHop, hop))
	}
	global := [17]byte{16}
	copy(global[1:], hop)
	return b.AppendSorted(dst, New(MPReach, global[:]))
}

// AppendSorted appends the attributes in order of type (RFC 4271 section 5),
// with nextHop in the place of theirs. One without a value is left out.
func (b *Block) AppendSorted(dst []byte, nextHop Attribute) []byte {
	list := make([]Attribute, 0, 12)
	for a := range All(b.Wire) {
		if a.Code != NextHop && a.Code != MPReach {
			list = append(list, Attribute{cmp.Or(rules[a.Code].flags, a.Flags), a.Code, a.Value})
		}
	}
	if len(nextHop.Value) > 0 {
		list = append(list, nextHop)
	}
	for i := 1; i < len(list); i++ { // an insertion sort, since the list is short and nearly in order
		for j := i; j > 0 && list[j].Code < list[j-1].Code; j-- {
			list[j], list[j-1] = list[j-1], list[j]
		}
	}
	dst = slices.Grow(dst, len(b.Wire))
	for _, a := range list {
		dst = a.AppendTo(dst)
	}
	return dst
}
