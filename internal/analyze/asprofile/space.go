package asprofile

import "net/netip"

// Space is the size of what an AS originates. Addresses count once, and those of a default route not at all.
type Space struct {
	IPv4Prefixes  int    `json:"ipv4_prefixes"`
	IPv4Addresses uint64 `json:"ipv4_addresses"`
	IPv6Prefixes  int    `json:"ipv6_prefixes"`
	IPv6Sites     uint64 `json:"ipv6_48s"` // the /48s that it has all or part of
}

const siteBits = 48

// spaceOf takes prefixes in order, so that each follows those that cover it.
func spaceOf(prefixes []netip.Prefix) (s Space) {
	var counted netip.Prefix
	for _, p := range prefixes {
		count, size, unit := &s.IPv4Prefixes, &s.IPv4Addresses, 32
		if p.Addr().Is6() {
			count, size, unit = &s.IPv6Prefixes, &s.IPv6Sites, siteBits
		}
		*count++
		if p.Bits() > 0 && !counted.Contains(p.Addr()) {
			counted = widen(p, min(p.Bits(), unit))
			*size += 1 << (unit - counted.Bits())
		}
	}
	return s
}

func widen(p netip.Prefix, bits int) netip.Prefix { return netip.PrefixFrom(p.Addr(), bits).Masked() }
