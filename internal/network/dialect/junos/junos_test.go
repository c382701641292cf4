package junos

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/dialecttest"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

const braces = `ops@edge> show configuration
groups {
    CORE { protocols { ospf { area <*> { interface <ge-*> { metric 7; } } } } }
    PEERS { protocols { bgp { group <*> { peer-as 9; import LAST; family inet unicast prefix-limit { maximum 5; teardown; } } } } }
}
apply-groups [ CORE PEERS ];
system { root-authentication { encrypted-password "$6$hunter2;{"; ## SECRET-DATA
} }
interfaces {
    ge-0/0/0 { unit 0 { family inet { address 192.0.2.9/24; address 192.0.2.1/24; } } }
    ge-0/0/1 { unit 0 { family inet { address 198.51.100.1/24; } } }
    xe-0/0/2 { unit 5 { family inet { address 203.0.113.1/24; } } }
    lo0 { unit 0 { family inet { address 127.0.0.1/32; address 10.0.0.1/32; } } }
}
routing-options {
    autonomous-system 64500 loops 2;
    static {
        defaults { tag 4; }
        route 10.1.0.0/16 { next-hop [ 192.0.2.2 172.16.0.1 ]; qualified-next-hop 192.0.2.3 { preference 9; } }
        route 10.2.0.0/16 { discard; no-readvertise; }
    }
    aggregate { route 10.0.0.0/8; }
}
protocols {
    ospf { reference-bandwidth 100g; area 0 { interface all; interface ge-0/0/0.0; interface ge-0/0/1.0 { apply-groups-except CORE; } } }
    bgp {
        group up {
            import FIRST; export ALL;
            neighbor 192.0.2.2 { peer-as 1; authentication-key "hunter2"; local-as 7 private; remove-private; }
            /* gone */
            inactive: neighbor 192.0.2.3 { peer-as 2; }
        }
        group inside { apply-groups-except PEERS; type internal; cluster 10.0.0.1; neighbor 10.0.0.2; }
    }
}
policy-options {
    policy-statement FIRST { then { local-preference 5; } }
    policy-statement LAST { then { local-preference add 1; } }
    policy-statement ALL { then accept; }
}
routing-instances { red { instance-type virtual-router; interface xe-0/0/2.5; } }
`

func mustParse(t *testing.T, text string) *config.Router {
	t.Helper()
	r, err := parse(text, "r1.cfg")
	if err != nil || recognize(text) == 0 {
		t.Fatal("not read:", err)
	}
	return r
}

func TestBracesAndGroups(t *testing.T) {
	r := mustParse(t, braces)
	vrf := r.VRF("")
	up, inside := vrf.BGP.Sessions[0], vrf.BGP.Sessions[1]
	v4 := up.Families[config.IPv4]
	for _, c := range [][2]string{
		{dialecttest.Findings(r), ""},
		{fmt.Sprint(r.Interface("ge-0/0/0.0").Addresses, r.Interface("lo0.0").Addresses), "[192.0.2.1/24 192.0.2.9/24] [10.0.0.1/32]"},
		{fmt.Sprint(r.Interface("ge-0/0/0.0").OSPF.Cost, r.Interface("ge-0/0/1.0").OSPF.Cost, r.Interface("lo0.0").OSPF.Cost), "7 100 0"},
		{fmt.Sprint(r.Interface("xe-0/0/2.5").VRF, r.Interface("xe-0/0/2.5").OSPF), "red<nil>"},
		{fmt.Sprint(len(vrf.Statics), vrf.Statics[1].NextHop, vrf.Statics[1].Distance.Or(0), vrf.Statics[1].Tag, len(vrf.BGP.Aggregates)), "3 192.0.2.3 9 4 1"},
		{fmt.Sprintf("%d %d %d %v", up.Place.Line, up.RemoteAS, up.LocalAS.ASN, up.LocalAS.NoPrepend), "29 1 7 true"},
		{fmt.Sprint(v4.MaxPrefixes.Limit, v4.MaxPrefixes.WarningOnly, v4.AllowASIn), "5 false 1"},
		{fmt.Sprintf("%d %v", inside.RemoteAS, inside.Families[config.IPv4].ReflectorClient), "64500 true"},
		{dialecttest.Outcome(v4.Import, routemap.BGP, "8.0.0.0/8 | 1"), "[1] pref=6"},
		{dialecttest.Outcome(v4.Import, routemap.BGP, "240.0.0.0/8 | 1"), "reject"},
		{dialecttest.Outcome(v4.Export, routemap.Static, "10.1.0.0/16"), "[]"},
		{dialecttest.Outcome(v4.Export, routemap.Static, "10.2.0.0/16"), "reject"},
		{dialecttest.Outcome(inside.Families[config.IPv4].Export, routemap.Static, "10.1.0.0/16"), "reject"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

// commands is a router with one neighbour, whose export policy is P. A line of the body is under policy-options.
func commands(body string) string {
	text := "set routing-options autonomous-system 64500\nset protocols bgp group g neighbor 192.0.2.2 export P\n"
	for line := range strings.SplitSeq(body, ";") {
		verb, line := "set", strings.TrimSpace(line)
		if first, rest, _ := strings.Cut(line, " "); first == "deactivate" || first == "delete" {
			verb, line = first, rest
		}
		if line[0] < 'a' {
			line = "policy-statement " + line
		}
		text += verb + " policy-options " + line + "\n"
	}
	return text + "set protocols bgp group g peer-as 1\n"
}

var policyCases = []struct{ body, route, want, findings string }{
	{"P from route-filter 10.0.0.0/8 orlonger; P from route-filter 10.1.0.0/16 exact; P then reject", "10.1.1.0/24", "[]", ""},
	{"P from route-filter 10.0.0.0/8 upto /24; P then reject", "10.1.1.0/24", "reject", ""},
	{"P from route-filter 10.0.0.0/8 through 10.0.0.0/16; P then reject", "10.0.0.0/12", "reject", ""},
	{"P from route-filter 10.0.0.0/8 longer metric 5; P from route-filter 11.0.0.0/8 exact; P then reject", "10.1.0.0/16", "[] med=5", ""},
	{"P from prefix-list-filter L longer; P from route-filter 11.0.0.0/8 exact; P then reject; prefix-list L 10.0.0.0/8", "10.1.0.0/16", "reject", ""},
	{`P from prefix-list L; P then reject; prefix-list L apply-path "protocols bgp group <*> neighbor <*>"`, "192.0.2.2/32", "reject", ""},
	{"P term a then next term; P term a then accept; P term b then reject", "10.0.0.0/8", "reject", ""},
	{"P term a then default-action reject; P term b then metric 1", "10.0.0.0/8", "reject", ""},
	{"P term a then reject; deactivate P term a; P term b then metric 1; P term b then metric 2", "10.0.0.0/8", "[] med=2", ""},
	{"P then reject; delete P then; P then metric 3", "10.0.0.0/8", "[] med=3", ""},
	{`P then as-path-prepend "5 6"; P then as-path-expand last-as count 2`, "10.0.0.0/8 | 2", "[2 2 2] outside[5 6]", ""},
	{"P from policy Q; P then metric add 1; Q then metric 4", "10.0.0.0/8", "[] med=5", ""},
	{"P from policy (Q && !R); P then metric 1; Q then accept; R then reject", "10.0.0.0/8", "[] med=1", ""},
	{"P from community C; P then reject; community C members [ 1:1 2:* ]", "10.0.0.0/8 || 1:1", "[] [1:1]", ""},
	{"P from community C; P then reject; community C members 1:1; community C invert-match", "10.0.0.0/8", "reject", ""},
	{`P then community delete C; community C members "^1:.*$"`, "10.0.0.0/8 || 1:1 11:1 1:2:3", "[] [11:1] [1:2:3]", ""},
	{"P then community delete C; community C members .*:.*", "10.0.0.0/8 || 1:1 1:2:3 rt:1:1", "[]", ""},
	{"P then community set C; community C members [ large:1:2:3 target:70000L:1 ]", "10.0.0.0/8 || 1:1", "[] [1:2:3] extended=1", ""},
	{`P from as-path-group G; P then reject; as-path-group G as-path a "1 .*"; as-path-group G as-path b ".* 2"`, "10.0.0.0/8 | 3 2", "reject", ""},
	{"P from protocol static; P from condition C; P then reject", "10.0.0.0/8", "[]", "4 not-modelled"},
	{"P from condition C; P then reject", "10.0.0.0/8", "[]?", "3 not-modelled"},
	{"P from prefix-list MISSING; P then reject", "10.0.0.0/8", "[]", "3 undefined-reference"},
	{"P from policy P; P then reject", "10.0.0.0/8", "[]?", "3 not-modelled"},
	{"Q then reject", "10.0.0.0/8", "[]", "2 undefined-reference"},
}

func TestPolicies(t *testing.T) {
	for _, c := range policyCases {
		r := mustParse(t, commands(c.body))
		got := dialecttest.Outcome(r.VRF("").BGP.Sessions[0].Families[config.IPv4].Export, routemap.BGP, c.route)
		if got != c.want || dialecttest.Findings(r) != c.findings {
			t.Errorf("%s\non %s: %s, not %s; findings %v", c.body, c.route, got, c.want, r.Findings)
		}
	}
}

func TestFindingsHoldNoValues(t *testing.T) {
	r := mustParse(t, strings.Replace(braces, "remove-private;", "new-secret hunter2;", 1))
	if dialecttest.Findings(r) != "29 not-modelled" || strings.Contains(fmt.Sprint(r.Findings), "hunter2") {
		t.Error(r.Findings)
	}
}

func TestDamagedFiles(t *testing.T) {
	for text, want := range map[string]string{
		"protocols {\n bgp {\n}":          "r1.cfg:1: this brace is never closed",
		"protocols { }\n}":                "r1.cfg:2: this brace closes nothing",
		"system {\n message \"hello;\n}":  "r1.cfg:2: this quote or comment is never closed",
		strings.Repeat("a {", maxDepth+1): "r1.cfg:1: braces nest more than 64 deep",
	} {
		_, err := parse(text, "r1.cfg")
		testenv.WantError(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	seeds := []string{braces}
	for _, c := range policyCases {
		seeds = append(seeds, commands(c.body))
	}
	dialecttest.Fuzz(f, Dialects[0], seeds...)
}

func BenchmarkInternet2(b *testing.B) {
	text, err := os.ReadFile(testenv.Shared(b, "data/internet2/configs/chic.conf"))
	b.SetBytes(int64(len(text)))
	for b.Loop() && err == nil {
		_, err = parse(string(text), "chic.conf")
	}
	if err != nil {
		b.Fatal(err)
	}
}
