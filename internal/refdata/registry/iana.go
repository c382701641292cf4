package registry

import "time"

// specialPurpose follows IANA's special-purpose registries (RFC 6890). The longest match decides.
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
	{"2000::/3", Unallocated, "not allocated by IANA"},
	{"2001::/23", Reserved, "IETF protocol assignments (RFC 2928)"},
	{"2001::/32", Routable, "Teredo (RFC 4380)"},
	{"2001:1::1/128", Routable, "Port Control Protocol anycast (RFC 7723)"},
	{"2001:1::2/128", Routable, "TURN anycast (RFC 8155)"},
	{"2001:1::3/128", Routable, "DNS-SD service registration anycast (RFC 9665)"},
	{"2001:2::/48", Reserved, "benchmarking (RFC 5180)"},
	{"2001:3::/32", Routable, "AMT relay anycast (RFC 7450)"},
	{"2001:4:112::/48", Routable, "AS112 (RFC 7535)"},
	{"2001:20::/28", Routable, "ORCHIDv2 (RFC 7343)"},
	{"2001:30::/28", Routable, "drone remote ID (RFC 9374)"},
	{"2001:db8::/32", Reserved, "documentation (RFC 3849)"},
	{"2002::/16", Routable, "6to4 (RFC 3056)"},
	{"2620:4f:8000::/48", Routable, "AS112 (RFC 7534)"},
	{"3fff::/20", Reserved, "documentation (RFC 9637)"},
	{"5f00::/16", Reserved, "segment routing identifiers (RFC 9602)"},
	{"fc00::/7", Reserved, "unique local (RFC 4193)"},
	{"fe80::/10", Reserved, "link-local (RFC 4291)"},
	{"ff00::/8", Reserved, "multicast (RFC 4291)"},
}

// allocatedIPv6 is what IANA has given to the RIRs. 2001::/16 went out in many
// small parts, and counts as a whole.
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
