package watch

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestEveryShapeGivesTheSameRules(t *testing.T) {
	for _, text := range []string{
		"10.0.0.0/8 1 2\n2001:db8::/32 3",
		"# ours\r\n10.0.0.0/8,AS1,AS 2 # two\r\n\r\n2001:DB8:0::/32;3 the lab\r\n",
		"10.0.0.0/8\t1\n2001:db8::/32\t3\n10.0.0.0/8\t2\n10.0.0.0/8\t1",
		"AS1 AS2 10.0.0.0/8\nAS3 2001:db8::/32",
		`"10.0.0.0/8","1,2"` + "\n" + `"2001:db8::/32","3"`,
		"Our space: all of it\nDescription,ASN,Prefix\n\"a, b\",1 2,10.0.0.0/8\n,3,2001:db8::/32",
		"10.0.0.0/8:\n  asn:\n    - 1\n    - '2'\n2001:db8::/32:\n  asn: 3\noptions:\n  generate: {asnList: [1]}",
		`{"10.0.0.0/8":{"asn":[1,2]},"2001:db8::/32":{"asn":3}}`,
	} {
		l, got := mustLoad(t, text), ""
		for rule := range l.Rules() {
			got += fmt.Sprint(rule.Prefix, rule.ASNs, rule.Groups, ";")
		}
		if want := "10.0.0.0/8 [AS1 AS2] [default];2001:db8::/32 [AS3] [default];"; got != want || l.Warnings() != nil {
			t.Errorf("%q: got %s and warnings %q", text, got, l.Warnings())
		}
	}
}

func TestSpellingsOfOnePrefixAreAlternatives(t *testing.T) {
	l := mustLoad(t, "2001:db8::/32: {asn: 1}", "2001:0DB8:0::/32 2")
	if v := judge(l, "2001:db8::/32 9 3"); fmt.Sprint(v.Rightful) != "[AS1 AS2]" || !judge(l, "2001:db8::/32 9 2").Allowed() || len(l.Warnings()) != 1 {
		t.Errorf("%s; warnings %q", v.Sentence(), l.Warnings())
	}
}

var warned = map[string]string{
	"prefix,asn\n10.0.0.0/8,\"64,500\"":                                                        "read as AS64, AS500",
	"prefix,asn\n10.0.0.0/8,64.500":                                                            "a spreadsheet",
	"10.0.0.1/8 1":                                                                             "host bits",
	"0.0.0.0/0 1":                                                                              "the whole Internet",
	"Title\n10.0.0.0/8 1 2":                                                                    "read as a description",
	"10.0.0.0/8:\n  asn: 1\n  neverAnounce: true":                                              `:3: the key "neverAnounce" is unknown (did you mean "neverAnnounce"?)`,
	"10.0.0.0/8:\n  asn: 1\n  upstreams:\n":                                                    ":3: upstreams has no value",
	"10.0.0.0/8: {asn: 1, includeMonitors: rpki-diff}":                                         "no check like",
	"10.0.0.0/8: {asn: 1, excludeMonitors: path-matchng}":                                      `did you mean "path-matching"`,
	"10.0.0.0/8: {asn: 1, path: {matchDescription: x}}":                                        "fires on every path",
	"10.0.0.0/8: {asn: 1, path: {match: 2 1}}":                                                 "written with commas",
	"10.0.0.0/8: {asn: 1, path: {match: x}, excludeMonitors: path-matching}":                   "do nothing",
	"10.0.0.0/8: {asn: 1, upstreams: 2, requiredUpstreams: 3}":                                 "not an allowed one",
	"10.0.0.0/8: {neverAnnounce: true, requiredUpstreams: 3}":                                  "requiredUpstreams does nothing",
	"10.0.0.0/8: {asn: 1}\n10.0.0.0/9: {asn: 1, ignoreMorespecifics: true}":                    "hides its more-specifics",
	"10.0.0.0/8: {asn: 1, exceptions: {prefix: 10.0.0.0/16, origin: 2}}\n10.0.0.0/9: {asn: 1}": "never applies",
	"options: {monitorASns: {1: }}":                                                            "all that it originates",
}

func TestWarnings(t *testing.T) {
	for text, want := range warned {
		if got := mustLoad(t, text).Warnings(); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

var refused = map[string]string{
	"# nothing\n":                              "no rules",
	"options:\n":                               "no rules",
	"10.0.0.0/8":                               ":1: 10.0.0.0/8 has no origin",
	"10.0.0.0/8 1\n10.0.0.0/33 1":              `:2: "10.0.0.0/33" is not a prefix`,
	"prefix,asn\n10.0.0.0/8,64500.0":           `:2: "64500.0" is ambiguous`,
	"10.0.0.0/8 64500.0":                       `:1: "64500.0" is ambiguous`,
	"10.0.0.0/8 1 2x":                          "not an AS number",
	"10.0.0.0/8 1 11.0.0.0/8":                  "two prefixes",
	"10.0.0.0/8 1\n11.0.0.0 1":                 "has no length",
	"10.0.0.0/8:\n  group: a":                  ":1: 10.0.0.0/8 has no asn",
	"10.0.0.0/8: {asn: 4294967296}":            "not an AS number",
	"10.0.0.0/8: {asn: 1, path: {match: '('}}": "JavaScript regular expression",
	"10.0.0.0/8: {asn: 1, includeMonitors: a, excludeMonitors: b}":      "keep one",
	"10.0.0.0/8: {asn: 1, exceptions: {length: 24}}":                    "whom it allows",
	"10.0.0.0/8: {asn: 1, exceptions: {origin: 2, lengt: 24}}":          "unknown key",
	"10.0.0.0/8: {asn: 1, exceptions: {origin: 2, length: 33}}":         "from 8 to 32",
	"10.0.0.0/8: {asn: 1, exceptions: {origin: 2, prefix: 11.0.0.0/8}}": "lies outside",
	"10.0.0.0/8: {asn: 1, allowedSuffixes: [2, 1]}":                     "two ASes or more",
	"options: {monitorASns: {1: , AS1: }}":                              "already watched",
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range refused {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTheSurveyOfALargeASIsReadBack(t *testing.T) {
	const prefixes = 12_000
	survey := NewSurvey(64500)
	for n := range prefixes {
		survey.Add(netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(n >> 8), byte(n)}), 24), bgp.NewPath(64496, 64510, 64500))
	}
	text, err := survey.Watchlist()
	if err != nil {
		t.Fatal(err)
	}
	rules, lines := slices.Collect(mustLoad(t, text).Rules()), strings.Split(text, "\n")
	if len(rules) != prefixes+1 {
		t.Fatalf("%d rules", len(rules))
	}
	for _, rule := range rules[:prefixes] {
		if line := lines[rule.Line-1]; !strings.Contains(line, rule.Subject()) {
			t.Fatalf("%v is placed at %q", rule.Prefix, line)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range scenarios {
		f.Add(s.list)
	}
	for _, texts := range []map[string]string{warned, refused} {
		for text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		l := newList()
		if l.read([]byte(text), "list") != nil {
			return
		}
		l.review()
		for rule := range l.Rules() {
			if !rule.Prefix.IsValid() {
				continue
			}
			for _, path := range []string{"", "9 2 1", "9 {1,2}"} {
				if v := judge(l, rule.Prefix.String()+" "+path); v.Rule == nil || v.Sentence() == "" {
					t.Errorf("%v has a rule, but %q meets none", rule.Prefix, path)
				}
			}
		}
	})
}

func TestPeerOptionsThatMakeNoSense(t *testing.T) {
	for options, want := range map[string]string{"minPeers: 0": "1 or more", "minPeers: few": "1 or more", "ignorePeers: [rrc00]": "is no peer"} {
		if err := newList().read([]byte("options: {"+options+"}\n"), "watch.yml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", options, err)
		}
	}
}
