package bgp

import (
	"fmt"
	"net/netip"
	"strings"
)

// ParsePrefix reads a prefix as people type it. Trailing zero octets may be
// left out ("138.16.68/22"), a bare address is a host route, and host bits are
// cleared.
func ParsePrefix(s string) (netip.Prefix, error) {
	address, length, hasLength := strings.Cut(strings.TrimSpace(s), "/")
	if !hasLength {
		if a, err := netip.ParseAddr(address); err == nil && a.Zone() == "" {
			return netip.PrefixFrom(a, a.BitLen()), nil
		}
	}
	if dots := strings.Count(address, "."); dots < 3 && !strings.Contains(address, ":") {
		address += strings.Repeat(".0", 3-dots)
	}
	p, err := netip.ParsePrefix(address + "/" + length)
	if err != nil {
		return netip.Prefix{}, fmt.Errorf("%q is not a prefix or an address; write one such as 192.0.2.0/24 or 2001:db8::/32", s)
	}
	return p.Masked(), nil
}
