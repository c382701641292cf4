package routemap

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestPrefixListsForRouters(t *testing.T) {
	const want = "[{192.0.2.0/24 24 24 false} {10.0.0.0/8 8 16 false} {2001:db8::/32 40 48 false}]"
	for vendor, text := range map[string]string{
		"bare": "192.0.2.0/24\n\n10.0.0.0/8 le 16 # ours\n2001:db8::/32 ge 40 le 48",
		"ios": "no ip prefix-list NN\nip prefix-list NN permit 192.0.2.0/24\nip prefix-list NN seq 2 permit 10.0.0.0/8 le 16\n" +
			"no ipv6 prefix-list NN\nipv6 prefix-list NN permit 2001:db8::/32 ge 40 le 48\n",
		"eos": "ip prefix-list NN\n   seq 1 permit 192.0.2.0/24\n   seq 2 permit 10.0.0.0/8 le 16\nipv6 prefix-list NN\n   seq 1 permit 2001:db8::/32 ge 40 le 48\n",
		"xr":  "no prefix-set NN\nprefix-set NN\n 192.0.2.0/24,\n 10.0.0.0/8 le 16,\n 2001:db8::/32 ge 40 le 48\nend-set\n",
		"junos": "policy-options {\nreplace:\n prefix-list NN {\n    192.0.2.0/24;\n }\n}\npolicy-options {\n policy-statement NN {\nreplace:\n  from {\n" +
			"    route-filter 10.0.0.0/8 upto /16;\n  }\n }\nreplace:\n route-filter-list NN {\n 2001:db8::/32 prefix-length-range /40-/48;\n }\n}\n",
		"bird": "NN = [\r\n    192.0.2.0/24,\r\n    10.0.0.0/8{8,16},\r\n    2001:db8::/32{40,48}\r\n];\r\n",
	} {
		if rules, err := parsePrefixLines(text, "list"); err != nil || fmt.Sprint(rules) != want {
			t.Errorf("%s: %v, %v", vendor, rules, err)
		}
	}
}

func TestEmptyPrefixListsPermitNothing(t *testing.T) {
	for _, text := range []string{
		"no ip prefix-list NN\n! generated prefix-list NN is empty\nip prefix-list NN deny 0.0.0.0/0\n",
		"policy-options {\n policy-statement NN {\nreplace:\n  from {\n    route-filter 0.0.0.0/0 orlonger reject;\n  }\n }\n}\n",
	} {
		if rules, err := parsePrefixLines(text, "list"); err != nil || strings.Contains(fmt.Sprint(rules), "false") {
			t.Errorf("%q: %v, %v", text, rules, err)
		}
	}
	_, err := parsePrefixLines("no ip as-path access-list NN\n", "list")
	testenv.WantError(t, err, "list:1:")
	_, err = parsePrefixLines("NN = [\n 192.0.2.0/24,\n", "list")
	testenv.WantError(t, err, "list:2: the list ends early")
}
