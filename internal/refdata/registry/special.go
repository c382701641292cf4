// Package registry says who holds AS numbers and addresses: organisations as
// CAIDA groups them, AS names, the RIRs' delegations, and IANA's reservations.
//
// What is loaded never changes, so it is safe for concurrent use, and a nil pointer knows nothing.
package registry

import (
	"net/netip"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/lpm"
)

// Use is how a block that IANA has set aside may appear in BGP.
type Use uint8

// The uses of a [Block].
const (
	Routable    Use = iota + 1 // anycast that anyone may announce, such as 6to4 and AS112
	Reserved                   // never routed on the Internet
	Unallocated                // not given to an RIR at the time
)

// Block is address space that no RIR has handed to a holder.
type Block struct {
	Prefix netip.Prefix
	Use    Use
	Reason string // "private use (RFC 1918)"
}

// Bogon reports whether a route to the block should not exist.
func (b Block) Bogon() bool { return b.Use == Reserved || b.Use == Unallocated }

// Special returns the block that holds all of prefix at the given time, if IANA
// has set one aside. The zero time means today. A default route lies in none.
func Special(prefix netip.Prefix, at time.Time) (Block, bool) {
	if !prefix.IsValid() || prefix.Bits() == 0 {
		return Block{}, false
	}
	for _, p := range ianaPlan().Covering(prefix) {
		if p.until.IsZero() || !at.IsZero() && at.Before(p.until) {
			if p.Use == allocated {
				break
			}
			return p.Block, true
		}
	}
	return Block{}, false
}

// allocated marks a part of an unallocated block that an RIR has.
const allocated Use = 0

type plannedBlock struct {
	Block
	until time.Time // zero if it still holds
}

var ianaPlan = sync.OnceValue(func() *lpm.Trie[plannedBlock] {
	plan := new(lpm.Trie[plannedBlock])
	add := func(prefix netip.Prefix, use Use, reason string, until time.Time) {
		plan.Insert(prefix, plannedBlock{Block{prefix, use, reason}, until})
	}
	for _, s := range specialPurpose {
		add(netip.MustParsePrefix(s.prefix), s.use, s.reason, time.Time{})
	}
	for _, prefix := range allocatedIPv6 {
		add(netip.MustParsePrefix(prefix), allocated, "", time.Time{})
	}
	for _, late := range lateIPv4 {
		month := time.Date(late.year, late.month, 1, 0, 0, 0, 0, time.UTC)
		for _, octet := range late.octets {
			add(netip.PrefixFrom(netip.AddrFrom4([4]byte{octet}), 8), Unallocated, "not allocated by IANA until "+month.Format("January 2006"), month)
		}
	}
	add(netip.MustParsePrefix("3ffe::/16"), Routable, "the 6bone (RFC 3701)", time.Date(2006, time.June, 6, 0, 0, 0, 0, time.UTC))
	return plan
})
