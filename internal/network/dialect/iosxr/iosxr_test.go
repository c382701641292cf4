package iosxr

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/dialecttest"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

const router = `!! IOS XR Configuration 7.3.2
banner motd ^
router rip
^
interface Loopback0
 ipv4 address 10.0.0.1 255.255.255.255
interface TenGigE0/0/0/0
 ipv4 address 192.0.2.1/24
interface GigabitEthernet0/0/0/1
 vrf red
 ipv4 address 198.51.100.1 255.255.255.0
route-policy PREF($n)
  set local-preference $n
end-policy
route-policy SUM
  if destination in (10.1.0.0/16) then
    suppress-route
  else
    pass
  endif
  set med 3
end-policy
router static
 address-family ipv4 unicast
  10.1.0.0/16 TenGigE0/0/0/0 192.0.2.2 250 tag 4
 vrf red
  address-family ipv4 unicast
   0.0.0.0/0 Null0
router ospf 1
 auto-cost reference-bandwidth 100000
 passive enable
 area 0
  interface TenGigE0/0/0/0
   passive disable
  interface Loopback0
router isis core
 interface TenGigE0/0/0/0
  address-family ipv4 unicast
   metric 30
router bgp 64500
 address-family ipv4 unicast
  network 10.0.0.1/32
  aggregate-address 10.0.0.0/8 route-policy SUM
  redistribute static route-policy PREF(9)
 af-group AF address-family ipv4 unicast
  route-policy PREF(20) in
  next-hop-self
 session-group S
  remote-as 1
  password encrypted hunter2
 neighbor-group N
  remote-as 2
  address-family ipv4 unicast
   use af-group AF
   weight 5
 neighbor 192.0.2.2
  use neighbor-group N
  use session-group S
  address-family ipv4 unicast
   next-hop-self inheritance-disable
 neighbor 10.0.0.2
  remote-as 64500
  address-family ipv4 unicast
end
`

func mustParse(t *testing.T, text string) *config.Router {
	t.Helper()
	r, err := parse(text, "r1.cfg")
	if err != nil || recognize(text) == 0 {
		t.Fatal("not read:", err)
	}
	return r
}

func TestRouter(t *testing.T) {
	r := mustParse(t, router)
	speaker, link, static := r.VRF("").BGP, r.Interface("TenGigE0/0/0/0"), r.VRF("").Statics[0]
	up, inside, sum := speaker.Sessions[0].Families[config.IPv4], speaker.Sessions[1].Families[config.IPv4], speaker.Aggregates[0]
	outcome := func(chain routemap.Chain, route string) string {
		return dialecttest.Outcome(chain, routemap.BGP, route)
	}
	for _, c := range [][2]string{
		{dialecttest.Findings(r), ""},
		{fmt.Sprint(link.OSPF.Cost, link.OSPF.Passive, r.Interface("Loopback0").OSPF.Passive, link.ISIS.Cost), "10 false true 30"},
		{fmt.Sprint(static.NextHop, static.Distance.Or(0), static.Tag, r.VRF("red").Statics[0].Discard), "192.0.2.2 250 4 true"},
		{fmt.Sprintf("%d %d %d %d %d", speaker.Sessions[0].RemoteAS, up.Weight.Or(0), up.NextHop, up.SendCommunities, inside.SendCommunities), "1 5 0 0 7"},
		{outcome(up.Import, "8.0.0.0/8"), "[] pref=20"},
		{outcome(up.Export, "8.0.0.0/8"), "reject"},
		{outcome(inside.Export, "8.0.0.0/8"), "[]"},
		{outcome(speaker.Redistribute[0].Policy, "8.0.0.0/8"), "[] pref=9"},
		{outcome(*sum.Suppress, "10.1.0.0/16") + outcome(*sum.Suppress, "10.2.0.0/16") + outcome(sum.Policy, "10.0.0.0/8"), "[]reject[] med=3"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

// withPolicy is a router whose one neighbour has the import policy P. The body begins on line 7.
func withPolicy(body string) string {
	return "router bgp 64500\n neighbor 192.0.2.2\n  remote-as 1\n  address-family ipv4 unicast\n   route-policy P in\nroute-policy P\n" +
		strings.ReplaceAll(body, "; ", "\n") + `
end-policy
route-policy TAG($n)
  set community (64500:$n) additive
end-policy
prefix-set OURS
  # a remark
  10.0.0.0/8 ge 16 le 24,
  192.0.2.1
end-set
as-path-set UP
  ios-regex '_(174|3356)_',
  length ge 9
end-set
community-set LOW
  1:[0..99],
  ios-regex '^2:.$'
end-set
`
}

var policyCases = []struct{ body, route, want, findings string }{
	{"", "10.0.0.0/8", "reject", ""},
	{"pass; drop", "10.0.0.0/8", "reject", ""},
	{"done; drop", "10.0.0.0/8", "[]", ""},
	{"set med 5; if med eq 5 then; drop; endif; set med +2", "10.0.0.0/8", "[] med=7", ""},
	{"if destination in OURS then; set med 1; elseif as-path in UP then; set med 2; else; set med 3; endif", "8.0.0.0/8 | 1 174", "[1 174] med=2", ""},
	{"if not destination in OURS or; (tag eq 1 and med le 5) then drop else pass endif", "10.1.0.0/16", "[]", ""},
	{"if as-path neighbor-is '1 2' and as-path originates-from '[5..9]' then; prepend as-path 7 2; endif", "8.0.0.0/8 | 1 1 2 6", "[7 7 1 1 2 6]", ""},
	{"if as-path passes-through '1 2' exact and not as-path is-local then; replace as-path '2'; endif", "8.0.0.0/8 | 1 2", "[1 64500]", ""},
	{"apply TAG(1); apply TAG(2)", "8.0.0.0/8", "[] [64500:1 64500:2]", ""},
	{"if community matches-every LOW then; pass; endif", "8.0.0.0/8 || 1:5", "reject", ""},
	{"delete community not in LOW", "8.0.0.0/8 || 1:5 1:100 2:1", "[] [1:5 2:1]", ""},
	{"set community (3:3)", "8.0.0.0/8 || 1:5 no-export 1:2:3", "[] [no-export 3:3] [1:2:3]", ""},
	{"set extcommunity rt (1:1); delete large-community all", "8.0.0.0/8 || rt:2:2 soo:2:2 1:2:3", "[] extended=2", ""},
	{"if destination in MISSING then; drop; endif; pass", "8.0.0.0/8", "[]", "7 undefined-reference"},
	{"if rd in X then; drop; endif; pass", "8.0.0.0/8", "[]?", "7 not-modelled"},
	{"set aigp-metric 5", "8.0.0.0/8", "[]?", "7 not-modelled"},
	{"apply P", "8.0.0.0/8", "reject", "7 not-modelled"},
}

func TestPolicies(t *testing.T) {
	for _, c := range policyCases {
		r := mustParse(t, withPolicy(c.body))
		got := dialecttest.Outcome(r.VRF("").BGP.Sessions[0].Families[config.IPv4].Import, routemap.BGP, c.route)
		if got != c.want || dialecttest.Findings(r) != c.findings {
			t.Errorf("%s\non %s: %s, not %s; findings %v", c.body, c.route, got, c.want, r.Findings)
		}
	}
}

func TestFileCutShort(t *testing.T) {
	_, err := parse("hostname r1\nroute-policy P\n  pass\n", "r1.cfg")
	testenv.WantError(t, err, "r1.cfg:2: this route-policy is never closed")
}

func FuzzParse(f *testing.F) {
	seeds := []string{router}
	for _, c := range policyCases {
		seeds = append(seeds, withPolicy(c.body))
	}
	dialecttest.Fuzz(f, Dialects[0], seeds...)
}
