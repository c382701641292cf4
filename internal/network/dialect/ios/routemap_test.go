package ios

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// withImport returns a router whose one session imports by the route map M. In policy, "|" stands between lines.
func withImport(policy string) string {
	return "router bgp 1\n neighbor 10.0.0.2 remote-as 2\n neighbor 10.0.0.2 activate\n neighbor 10.0.0.2 route-map M in\n" + strings.ReplaceAll(policy, "|", "\n") + "\n"
}

// outcome runs a route written "prefix; path; communities", and returns "reject" or its path, communities and numbers.
func outcome(chain routemap.Chain, text string) string {
	fields := strings.Split(text+";;", ";")
	route := bgp.Route{Prefix: netip.MustParsePrefix(fields[0]), Attrs: bgp.Attrs{Path: bgp.MustParsePath(fields[1]), Origin: bgp.OriginIGP}}
	var communities routemap.Communities
	for word := range strings.FieldsSeq(fields[2]) {
		if err := communities.Add(word); err != nil {
			panic(err)
		}
	}
	communities.AddTo(&route.Attrs)
	if !chain.Run(&route, &routemap.Local{}, &routemap.Session{Sender: 2}, nil) {
		return "reject"
	}
	got := fmt.Sprint(route.Path, route.Communities, route.LargeCommunities, route.ExtendedCommunities)
	if pref, set := route.LocalPref.Get(); set {
		got += fmt.Sprint(" pref ", pref)
	}
	return strings.Join(strings.Fields(strings.ReplaceAll(got, "[]", "")), " ")
}

const (
	every     = "ios nxos eos frr"
	plain     = "10.0.0.0/8; 2 3"
	tagged    = plain + "; 1:1 1:2"
	m         = "route-map M permit 10|"
	continued = m + " set community 1:1| continue 20|ip community-list standard C permit 1:1|route-map M permit 20| match community C| set local-preference 7"
)

var policyCases = []struct{ name, dialects, policy, route, want string }{
	{"undefined map", "ios nxos frr", "", plain, "reject"},
	{"undefined map", "eos", "", plain, "2 3"},
	{"missing-policy", "eos", " bgp missing-policy direction in action deny", plain, "reject"},
	{"undefined prefix list", "ios nxos eos", m + " match ip address prefix-list P", plain, "2 3"},
	{"undefined prefix list", "frr", m + " match ip address prefix-list P", plain, "reject"},
	{"undefined community list", "ios nxos frr", m + " match community C", plain, "reject"},
	{"undefined community list", "eos", m + " match community C", plain, "2 3"},
	{"clauses run by number", every, "route-map M permit 20|route-map M deny 10", plain, "reject"},
	{"entries run by number", every, m + " match ip address prefix-list P|ip prefix-list P seq 9 permit 0.0.0.0/0 le 32|ip prefix-list P seq 5 deny 10.0.0.0/8", plain, "reject"},
	{"block of prefixes", "eos", m + " match ip address prefix-list P|ip prefix-list P| seq 5 permit 10.0.0.0/7 eq 9", plain, "reject"},
	{"other family", "ios nxos", m + " match ipv6 address prefix-list P|ipv6 prefix-list P permit 2001:db8::/32", plain, "2 3"},
	{"other family", "eos frr", m + " match ipv6 address prefix-list P|ipv6 prefix-list P permit 2001:db8::/32", plain, "reject"},
	{"extended ACL", "ios", m + " match ip address 101|access-list 101 permit ip host 10.0.0.0 host 255.0.0.0", plain, "2 3"},
	{"extended ACL's mask", "ios", m + " match ip address 101|access-list 101 permit ip host 10.0.0.0 host 255.0.0.0", "10.0.0.0/9", "reject"},
	{"distribute-list", "ios", " neighbor 10.0.0.2 distribute-list A in|" + m + "ip access-list standard A| deny 10.0.0.0 0.255.255.255| permit any", plain, "reject"},
	{"zebra ACL", "frr", m + " match ip address A|access-list A seq 5 permit 10.0.0.0/7 exact-match", plain, "reject"},
	{"filter-list", every, " neighbor 10.0.0.2 filter-list 1 in|" + m + "ip as-path access-list 1 permit ^2$", plain, "reject"},
	{"quoted expression", "nxos", m + ` match as-path A|ip as-path access-list A seq 1 permit "^2 3$"`, plain, "2 3"},
	{"part of an AS", "ios nxos frr", m + " match as-path 1|ip as-path access-list 1 permit 3", "10.0.0.0/8; 2 33", "2 33"},
	{"part of an AS", "eos", m + " match as-path 1|ip as-path access-list 1 permit 3 any", "10.0.0.0/8; 2 33", "reject"},
	{"whole AS", "eos", m + " match as-path 1|ip as-path access-list 1 permit _3$ any", plain, "2 3"},
	{"an entry needs each community", every, m + " match community C|ip community-list standard C permit 1:1 1:3", tagged, "reject"},
	{"exact-match", every, m + " match community C exact-match|ip community-list standard C permit 1:1", tagged, "reject"},
	{"internet", "ios", m + " match community 1|ip community-list 1 permit internet", plain, "2 3"},
	{"expanded", every, m + " match community C|ip community-list expanded C permit ^1:1_1:2$", tagged, "2 3 [1:1 1:2]"},
	{"either list", "ios nxos", m + " match community C D|ip community-list standard C permit 1:1|ip community-list standard D permit 1:3", tagged, "2 3 [1:1 1:2]"},
	{"both lists", "eos", m + " match community C D|ip community-list C permit 1:1|ip community-list D permit 1:3", tagged, "reject"},
	{"delete, then add", "ios", m + " set community 1:3 additive| set comm-list 100 delete|ip community-list 100 permit 1:.*", tagged, "2 3 [1:3]"},
	{"delete by name", "eos", m + " set community 1:1 delete", tagged, "2 3 [1:2]"},
	{"set from a list", "eos", m + " set community community-list C|ip community-list C permit 5:5", tagged, "2 3 [5:5]"},
	{"decimal", "ios", m + " set community 65537", plain, "2 3 [1:1]"},
	{"none", every, m + " set community none", tagged, "2 3"},
	{"large", "frr", m + " match large-community L| set large-community 4:5:6|bgp large-community-list standard L seq 5 permit 1:2:3", plain + "; 1:2:3", "2 3 [4:5:6]"},
	{"route target", "ios", m + " match extcommunity 100| set extcommunity rt 3:3|ip extcommunity-list 100 permit RT:1:", plain + "; rt:1:1 soo:2:2", "2 3 [soo:2:2 rt:3:3]"},
	{"changes wait", "ios nxos eos", continued, plain, "2 3 [1:1]"},
	{"changes are seen", "frr", continued, plain, "2 3 [1:1] pref 7"},
	{"a miss after continue", "frr", m + " on-match next|route-map M permit 20| match tag 5", plain, "reject"},
	{"continue at the end", "ios nxos eos", m + " continue", plain, "2 3"},
	{"on-match at the end", "frr", m + " on-match next", plain, "2 3"},
	{"goto", every, m + " continue 30|route-map M deny 20|route-map M permit 30| set local-preference 7", plain, "2 3 pref 7"},
	{"call", "frr", m + " call N|route-map N deny 10", plain, "reject"},
	{"sub-route-map", "eos", m + " sub-route-map N|route-map M permit 20| set local-preference +1|route-map N deny 10", plain, "2 3 pref 101"},
	{"prepend", every, m + " set as-path prepend 8 65536", plain, "8 65536 2 3"},
	{"last-as", every, m + " set as-path prepend last-as 2", plain, "2 2 2 3"},
	{"replace", "ios frr", m + " set as-path replace 3", plain, "2 1"},
	{"replace with", "nxos", m + " set as-path replace 2,3 with 9", plain, "9 9"},
	{"replacement", "eos", m + " set as-path prepend 7| set as-path match all replacement auto", plain, "7 2"},
	{"exclude", "frr", m + " set as-path exclude 3", plain, "2"},
}

func TestPolicies(t *testing.T) {
	for _, c := range policyCases {
		for dialect := range strings.FieldsSeq(c.dialects) {
			router := mustParse(t, dialect, withImport(c.policy))
			if got := outcome(router.VRF("").BGP.Sessions[0].Families[config.IPv4].Import, c.route); got != c.want {
				t.Errorf("%s on %s: got %q, want %q", c.name, dialect, got, c.want)
			}
			for _, f := range router.Findings {
				if f.Kind == config.NotModelled {
					t.Errorf("%s on %s: %s", c.name, dialect, f.Text)
				}
			}
		}
	}
}
