package routertable

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// origins are the codes that end a path, and the words that some tables have for them.
var origins = map[string]bgp.Origin{
	"i": bgp.OriginIGP, "e": bgp.OriginEGP, "?": bgp.OriginIncomplete,
	"igp": bgp.OriginIGP, "egp": bgp.OriginEGP, "incomplete": bgp.OriginIncomplete,
}

func originOf(word string) bgp.Origin { return origins[strings.ToLower(word)] }

func isOrigin(word string) bool { return originOf(word) != bgp.OriginAbsent }

// setPath reads a path, and the origin code after it if there is one. Routers put remarks after that.
func setPath(a *bgp.Attrs, text string) (err error) {
	words := strings.Fields(text)
	if i := slices.IndexFunc(words, isOrigin); i >= 0 {
		words, a.Origin = words[:i], originOf(words[i])
	}
	a.Path, err = bgp.ParsePath(strings.Join(words, " "))
	return err
}

// parsePrefix gives a network without a length that of its class, as IOS means it.
func parsePrefix(s string) (netip.Prefix, error) {
	if prefix, err := netip.ParsePrefix(s); err == nil {
		return prefix.Masked(), nil
	}
	address, err := netip.ParseAddr(s)
	if err != nil || !address.Is4() {
		return netip.Prefix{}, fmt.Errorf("%s is not a prefix", textfile.Quote(s))
	}
	switch first := address.As4()[0]; {
	case address.IsUnspecified():
		return address.Prefix(0)
	case first < 128:
		return address.Prefix(8)
	case first < 192:
		return address.Prefix(16)
	}
	return address.Prefix(24)
}

// addressIn reads a next hop or a peer. One that is an interface, or the router itself, has no address.
func addressIn(s string) netip.Addr {
	s, _, _ = strings.Cut(s, "(") // FRR adds the host name
	if address, err := netip.ParseAddr(s); err == nil && !address.IsUnspecified() {
		return address.WithZone("").Unmap()
	}
	return netip.Addr{}
}

func setNumber(number *bgp.Optional[uint32], s string) error {
	if s == "" || s == "-" {
		return nil
	}
	n, err := strconv.ParseUint(s, 10, 32)
	if err != nil {
		return fmt.Errorf("%s is not a number", textfile.Quote(s))
	}
	*number = bgp.Some(uint32(n))
	return nil
}

// addCommunity takes a standard or a large community. Extended ones have no common spelling, and are left out.
func addCommunity(a *bgp.Attrs, s string) {
	if c, err := bgp.ParseCommunity(s); err == nil {
		a.Communities = append(a.Communities, c)
	} else if c, err := bgp.ParseLargeCommunity(strings.TrimPrefix(s, "large:")); err == nil {
		a.LargeCommunities = append(a.LargeCommunities, c)
	}
}
