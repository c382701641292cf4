package hygiene

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/config"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
)

// found returns "kind:line" of each finding of the given kinds, or of all.
func found(t *testing.T, n *network.Network, kinds ...audit.Kind) string {
	t.Helper()
	findings, err := Check(t.Context(), n, nil)
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, f := range findings {
		if kinds == nil || slices.Contains(kinds, f.Kind) {
			words = append(words, fmt.Sprint(f.Kind, ":", f.Line))
		}
	}
	return strings.Join(words, " ")
}

const sound = `neighbors: [{asn: 30, role: customer, max-prefixes: 10, import: [in]}, {asn: 10, import: [nothing]}]
originate: [{prefix: 8.0.0.0/8, communities: ["64500:1"]}]
policies:
  nothing: [{action: reject}]
  in:
    - {match: {rpki: invalid}, action: reject}
    - {unless: {path: "^30$"}, action: reject}
    - {set: {remove-communities: ["64500:*"]}}
    - {match: {prefix: [30.0.0.0/8 le 24]}, action: accept}
    - {action: reject}`

func TestEachFaultAlone(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"", "", ""},
		{"max-prefixes: 10, ", "", "no-max-prefixes:2"},
		{"rpki: invalid", "rpki: valid", "no-rpki-filter:2"},
		{`"^30$"`, `"^30_"`, "accepts-private-asns:2"},
		{`"64500:*"`, `"64500:2"`, "accepts-own-communities:2"},
		{"le 24]", "le 24, 0.0.0.0/0]", "accepts-default:2"},
		{"le 24]", "le 24, 172.20.7.0/24]", "accepts-bogons:2"},
		{"le 24]", "le 24, 8.0.0.0/8]", "accepts-own-space:2"},
		{"le 24]", "le 24, 8.1.0.0/16]", ""}, // the customer has a part of our space
		{"30.0.0.0/8 le 24", "16.0.0.0/4 le 24, 32.0.0.0/3 le 24, 80.0.0.0/4 le 24", "unfiltered-customer:2"},
		{"  in:", "  spare: [{action: accept}]\n  in:", "unused-policy:6"},
		{"    - {action: reject}", "    - {match: {prefix: [30.1.0.0/16]}, action: reject}\n    - {action: reject}", "dead-term:11"},
		{"    - {unless", "    - {match: {rpki: invalid, path: _7_}, action: accept}\n    - {unless", "dead-term:8"},
		{"import: [nothing]", "import: [nothing, late]", "dead-term:12"},
	} {
		text := strings.Replace(sound, c.old, c.new, 1)
		if strings.Contains(text, "late") {
			text += "\n  late: [{action: accept}]"
		}
		if got := found(t, nt.Network(t, "", text)); got != c.want {
			t.Errorf("with %q for %q: got %q, want %q", c.new, c.old, got, c.want)
		}
	}
}

func TestConfigurations(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"IOS": {`hostname r
router bgp 64500
 neighbor 192.0.2.1 remote-as 1
 neighbor 192.0.2.2 remote-as 2
 neighbor 192.0.2.2 route-map IN in
 neighbor 192.0.2.2 prefix-list ALL out
ip prefix-list ALL permit 0.0.0.0/0 le 32
route-map IN permit 10
 set local-preference 200
route-map IN deny 20
route-map SPARE permit 10
route-map STEER permit 10
interface Ethernet0
 ip policy route-map STEER
`, "no-policy:3 unfiltered-customer:4 unused-policy:11 dead-term:10"},
		"Junos": {`set routing-options autonomous-system 64500
set routing-options forwarding-table export BALANCE
set protocols bgp group customers neighbor 192.0.2.1 peer-as 1
set protocols bgp group customers import IN
set policy-options policy-statement IN term all then accept
set policy-options policy-statement IN term late then reject
set policy-options policy-statement BALANCE then load-balance per-packet
set policy-options policy-statement SPARE then reject
`, "no-policy:3 unfiltered-customer:3 unused-policy:8 dead-term:6"},
		"IOS XR": {`route-policy INNER
  pass
end-policy
route-policy IN
  apply INNER
end-policy
route-policy SPARE
  drop
end-policy
router bgp 64500
 neighbor 192.0.2.1
  remote-as 1
  address-family ipv4 unicast
   route-policy IN in
`, "unused-policy:7"},
	} {
		router, err := network.ParseConfig(c.text, "r.cfg")
		if err != nil {
			t.Fatal(err)
		}
		n, err := network.FromConfigs(".", []*config.Router{router})
		if err != nil {
			t.Fatal(err)
		}
		if got := found(t, n, audit.NoPolicy, audit.UnfilteredCustomer, audit.UnusedPolicy, audit.DeadTerm); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
