package scandb

import (
	"net/netip"
	"strings"
)

// PrefixStem returns text with which every prefix inside p starts, to find them
// in an index that orders prefixes by their text.
func PrefixStem(p netip.Prefix) string {
	separator, bitsPerGroup := ".", 8
	if p.Addr().Is6() {
		separator, bitsPerGroup = ":", 16
	}
	var stem strings.Builder
	for i, group := range strings.Split(p.Addr().String(), separator) {
		// The last group has no separator after it, and a zero in IPv6 may be left out.
		if (i+1)*bitsPerGroup > min(p.Bits(), p.Addr().BitLen()-1) || p.Addr().Is6() && (group == "" || group == "0") {
			break
		}
		stem.WriteString(group + separator)
	}
	return stem.String()
}
