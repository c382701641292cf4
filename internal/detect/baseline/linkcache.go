package baseline

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
)

const cacheBits = 17

// linkCache has what the graph and the baseline say of recent links, each in one word. Every new
// path asks of all its links, which otherwise takes a search of two large ASes' neighbours and a map.
type linkCache struct {
	entries [1 << cacheBits]cachedLink
	queue   prefetch.Queue
}

// A cachedLink is the bits of its hash that its place does not tell, and below them these.
type cachedLink uint64

const (
	relationBits cachedLink = 3 // what the higher ASN is to the lower
	hasExchange  cachedLink = 2 << iota
	fromGraph               // the two before it are known
	isNoticed
	isTrusted
	lowerCarries
	higherCarries
	fromSeen  // the four before it are known
	isRenewed // by the review under way

	seenBits = isNoticed | isTrusted | lowerCarries | higherCarries | fromSeen
)

func hashOf(a, b bgp.ASN) cachedLink {
	return cachedLink(uint64(min(a, b))<<32|uint64(max(a, b))) * 0x9E3779B97F4A7C15 // odd, so no two links have one hash
}

func (l cachedLink) place() cachedLink { return l >> (64 - cacheBits) }

// of returns the entry of the link between a and b, which takes the place of any other's.
func (c *linkCache) of(a, b bgp.ASN) *cachedLink {
	hash := hashOf(a, b)
	entry := &c.entries[hash.place()]
	if *entry>>cacheBits<<cacheBits != hash<<cacheBits {
		*entry = hash << cacheBits
	}
	return entry
}

func (l cachedLink) has(bit cachedLink) bool { return l&bit != 0 }

func bitIf(holds bool, bit cachedLink) cachedLink {
	if holds {
		return bit
	}
	return 0
}
