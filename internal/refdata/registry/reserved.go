package registry

import "net/netip"

// ReservedBlocks returns the blocks that IANA has set aside and that are never routed on the Internet.
func ReservedBlocks() (blocks []netip.Prefix) {
	for _, s := range specialPurpose {
		if prefix := netip.MustParsePrefix(s.prefix); s.use == Reserved && prefix.Bits() > 0 {
			blocks = append(blocks, prefix)
		}
	}
	return blocks
}
