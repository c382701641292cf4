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

// Bogon returns the block of [Special] in which a route should not exist, unless the delegation
// files give the prefix a holder: they are newer than the table of blocks that is built in.
func (d *Delegations) Bogon(prefix netip.Prefix, at time.Time) (Block, bool) {
	if block, _ := Special(prefix, at); block.Bogon() && d.Prefix(prefix, at).Status != Allocated {
		return block, true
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

// specialPurpose follows IANA's special-purpose registries (RFC 6890) of 9 October 2025,
// and its registries of the address space. The longest match decides.
var specialPurpose = []struct {
	prefix string
	use    Use
	reason string
}{
	{"0.0.0.0/8", Reserved, "this network (RFC 791)"},
	{"10.0.0.0/8", Reserved, "private use (RFC 1918)"},
	{"100.64.0.0/10", Reserved, "shared address space (RFC 6598)"},
	{"127.0.0.0/8", Reserved, "loopback (RFC 1122)"},
	{"169.254.0.0/16", Reserved, "link-local (RFC 3927)"},
	{"172.16.0.0/12", Reserved, "private use (RFC 1918)"},
	{"192.0.0.0/24", Reserved, "IETF protocol assignments (RFC 6890)"},
	{"192.0.0.9/32", Routable, "Port Control Protocol anycast (RFC 7723)"},
	{"192.0.0.10/32", Routable, "TURN anycast (RFC 8155)"},
	{"192.0.2.0/24", Reserved, "documentation (RFC 5737)"},
	{"192.31.196.0/24", Routable, "AS112 (RFC 7535)"},
	{"192.52.193.0/24", Routable, "AMT relay anycast (RFC 7450)"},
	{"192.88.99.0/24", Routable, "6to4 relay anycast (RFC 3068, RFC 7526)"},
	{"192.88.99.2/32", Reserved, "6a44 relay anycast (RFC 6751)"},
	{"192.168.0.0/16", Reserved, "private use (RFC 1918)"},
	{"192.175.48.0/24", Routable, "AS112 (RFC 7534)"},
	{"198.18.0.0/15", Reserved, "benchmarking (RFC 2544)"},
	{"198.51.100.0/24", Reserved, "documentation (RFC 5737)"},
	{"203.0.113.0/24", Reserved, "documentation (RFC 5737)"},
	{"224.0.0.0/4", Reserved, "multicast (RFC 5771)"},
	{"240.0.0.0/4", Reserved, "future use (RFC 1112)"},

	{"::/0", Reserved, "outside global unicast (RFC 4291)"},
	{"::/128", Reserved, "the unspecified address (RFC 4291)"},
	{"::1/128", Reserved, "loopback (RFC 4291)"},
	{"::ffff:0:0/96", Reserved, "IPv4-mapped addresses (RFC 4291)"},
	{"64:ff9b::/96", Routable, "IPv4-IPv6 translation (RFC 6052)"},
	{"64:ff9b:1::/48", Reserved, "local IPv4-IPv6 translation (RFC 8215)"},
	{"100::/64", Reserved, "discard-only (RFC 6666)"},
	{"100:0:0:1::/64", Reserved, "the dummy prefix (RFC 9780)"},
	{"2000::/3", Unallocated, "not allocated by IANA"},
	{"2001::/23", Reserved, "IETF protocol assignments (RFC 2928)"},
	{"2001::/32", Routable, "Teredo (RFC 4380)"},
	{"2001:1::1/128", Routable, "Port Control Protocol anycast (RFC 7723)"},
	{"2001:1::2/128", Routable, "TURN anycast (RFC 8155)"},
	{"2001:1::3/128", Routable, "DNS-SD service registration anycast (RFC 9665)"},
	{"2001:2::/48", Reserved, "benchmarking (RFC 5180)"},
	{"2001:3::/32", Routable, "AMT relay anycast (RFC 7450)"},
	{"2001:4:112::/48", Routable, "AS112 (RFC 7535)"},
	{"2001:10::/28", Reserved, "the former ORCHID (RFC 4843)"},
	{"2001:20::/28", Routable, "ORCHIDv2 (RFC 7343)"},
	{"2001:30::/28", Routable, "drone remote ID (RFC 9374)"},
	{"2001:db8::/32", Reserved, "documentation (RFC 3849)"},
	{"2001:1000::/23", Unallocated, "not allocated by IANA"},
	{"2001:4e00::/23", Unallocated, "not allocated by IANA"},
	{"2001:6000::/19", Unallocated, "not allocated by IANA"},
	{"2001:c000::/18", Unallocated, "not allocated by IANA"},
	{"2002::/16", Routable, "6to4 (RFC 3056)"},
	{"2620:4f:8000::/48", Routable, "AS112 (RFC 7534)"},
	{"3fff::/20", Reserved, "documentation (RFC 9637)"},
	{"5f00::/16", Reserved, "segment routing identifiers (RFC 9602)"},
	{"fc00::/7", Reserved, "unique local (RFC 4193)"},
	{"fe80::/10", Reserved, "link-local (RFC 4291)"},
	{"ff00::/8", Reserved, "multicast (RFC 4291)"},
}

// allocatedIPv6 is what IANA has given to the RIRs. 2001::/16 went out in many
// small parts, so specialPurpose lists the gaps between them.
var allocatedIPv6 = []string{
	"2001::/16", "2003::/18", "2400::/11", "2600::/12", "2610::/23", "2620::/23", "2630::/12",
	"2800::/12", "2a00::/11", "2c00::/12",
}

// lateIPv4 is the /8s that IANA allocated from 2008 until it ran out, so that
// older dumps are judged by their own time.
var lateIPv4 = []struct {
	year   int
	month  time.Month
	octets []byte
}{
	{2008, time.February, []byte{173, 174}},
	{2008, time.May, []byte{112, 113}},
	{2008, time.October, []byte{197}},
	{2008, time.November, []byte{110, 111}},
	{2008, time.December, []byte{108, 184}},
	{2009, time.January, []byte{109, 178}},
	{2009, time.April, []byte{180, 183}},
	{2009, time.August, []byte{175, 182}},
	{2009, time.September, []byte{2, 46}},
	{2010, time.January, []byte{1, 27}},
	{2010, time.February, []byte{50, 107}},
	{2010, time.April, []byte{14, 223}},
	{2010, time.May, []byte{31, 176}},
	{2010, time.June, []byte{177, 181}},
	{2010, time.August, []byte{49, 101}},
	{2010, time.October, []byte{36, 42}},
	{2010, time.November, []byte{5, 23, 37, 100, 105}},
	{2011, time.January, []byte{39, 106}},
	{2011, time.February, []byte{102, 103, 104, 179, 185}},
}
