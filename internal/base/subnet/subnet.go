// Package subnet divides blocks of addresses.
package subnet

import "net/netip"

// Halves returns the two prefixes that are one bit longer than p, which must not be a single address.
func Halves(p netip.Prefix) [2]netip.Prefix {
	octets := p.Addr().AsSlice()
	octets[p.Bits()/8] |= 0x80 >> (p.Bits() % 8)
	upper, _ := netip.AddrFromSlice(octets)
	return [2]netip.Prefix{netip.PrefixFrom(p.Addr(), p.Bits()+1), netip.PrefixFrom(upper, p.Bits()+1)}
}
