package watch

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func load(t *testing.T, texts ...string) (*List, error) {
	t.Helper()
	var paths []string
	for _, text := range texts {
		paths = append(paths, testenv.File(t, "list", text))
	}
	return Load(paths...)
}

func mustLoad(t *testing.T, texts ...string) *List {
	t.Helper()
	l, err := load(t, texts...)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// judge takes "PREFIX PATH".
func judge(l *List, route string) Verdict {
	prefix, path, _ := strings.Cut(route, " ")
	return l.Judge(netip.MustParsePrefix(prefix), bgp.MustParsePath(path))
}

func summary(v Verdict) string {
	if v.Violation() {
		return fmt.Sprint(v.Outcome, " ", v.Suspect)
	}
	return v.String()
}

type verdicts map[string]string

var scenarios = []struct {
	name, list string
	want       verdicts
}{
	{"an unlisted origin, and the owner's more-specifics", "10.0.0.0/19: {asn: 1}", verdicts{
		"10.0.0.0/19 9 8 1": "owner", "10.0.1.0/24 9 1 1": "owner", "10.0.1.0/24 9 6": "unlisted-origin AS6",
		"10.0.0.0/8 9 6": "not-watched", "10.0.0.0/19 ": "not-watched",
	}},
	{"a stub's full feed to a collector is not transit", "options: {monitorASns: {1: {upstreams: [2], downstreams: []}}}", verdicts{
		"20.0.0.0/8 1 2 7": "not-watched", "20.0.0.0/8 9 2 1 3 7": "unlisted-downstream AS3", "20.0.0.0/8 2 1 3": "unlisted-downstream AS3",
	}},
	{"a customer announces part of the block", "10.0.0.0/19: {asn: 1, exceptions: [{prefix: 10.0.5.0/24, origin: 5}]}", verdicts{
		"10.0.5.0/24 9 1 5": "exception", "10.0.6.0/24 9 1 5": "unlisted-origin AS5", "10.0.4.0/23 9 1 5": "unlisted-origin AS5",
		"10.0.5.0/24 9 6": "unlisted-origin AS6", "10.0.5.0/24 9 1": "owner",
	}},
	{"a scrubber carries any /24", `
10.0.0.0/19: {asn: 1, exceptions: {length: 24, upstream: 7}}
options: {monitorASns: {1: {upstreams: [2]}}}`, verdicts{
		"10.0.9.0/24 9 7 1 1": "exception", "10.0.8.0/23 9 7 1": "unlisted-upstream AS7",
		"10.0.9.0/24 9 7 6": "unlisted-origin AS6", "10.0.9.0/24 9 8 1": "unlisted-upstream AS8",
	}},
	{"a watched AS mistypes its prefix or its prepend", "10.0.0.0/19: {asn: 1}\noptions: {monitorASns: {'1': }}", verdicts{
		"11.0.0.0/19 9 1": "unlisted-prefix AS1", "11.0.0.0/19 9 1 5": "not-watched", "10.0.0.0/19 9 1 16": "unlisted-origin AS16",
	}},
	{"null neighbours allow none, and that is no hijack", "10.0.0.0/19: {asn: 1}\noptions: {monitorASns: {1: {upstreams: null}}}", verdicts{
		"10.0.0.0/19 9 2 1": "unlisted-upstream AS2", "20.0.0.0/8 9 1 5": "not-watched",
	}},
	{"absent neighbours allow all", "10.0.0.0/19: {asn: 1}\noptions: {monitorASns: {1: {group: noc}}}", verdicts{
		"10.0.0.0/19 9 2 1": "owner", "20.0.0.0/8 9 2 1 5": "not-watched",
	}},
	{"any accepting rule clears", `
10.0.0.0/19:
  - {asn: 1, upstreams: [3], path: {maxLength: 3}}
  - {asn: [1, 4], upstreams: [2]}`, verdicts{
		"10.0.0.0/19 9 8 2 1": "owner", "10.0.0.0/19 9 3 1": "owner", "10.0.0.0/19 9 8 3 1": "path-rule AS1",
		"10.0.0.0/19 9 5 4": "unlisted-upstream AS5", "10.0.0.0/19 9 6": "unlisted-origin AS6",
	}},
	{"own ASes stand between the origin and transit", `
10.0.0.0/19: {asn: 1, allowedSuffixes: ["11 1", [12, 11, 1], "1 65000"]}
options: {monitorASns: {1: {upstreams: [2]}}}`, verdicts{
		"10.0.0.0/19 9 2 11 1": "owner", "10.0.0.0/19 9 2 12 11 11 1": "owner", "10.0.0.0/19 9 2 1 65000": "exception",
		"10.0.0.0/19 9 6 11 1": "unlisted-upstream AS6", "10.0.0.0/19 9 2 12 1": "unlisted-upstream AS12",
		"10.0.0.0/19 9 6 1 65000": "unlisted-upstream AS6", "10.0.0.0/19 9 2 65000": "unlisted-origin AS65000",
	}},
	{"IPv6 with scalar anchors", `
2001:DB8:0::/32: {asn: &me 1, description: 7, x-transit: &transit 2}
2001:db9::/32: {asn: [*me], upstreams: *transit}`, verdicts{
		"2001:db8:1::/48 9 3 1": "owner", "2001:db9::/32 9 2 1": "owner", "2001:db9::/32 9 3 1": "unlisted-upstream AS3",
	}},
	{"a peering LAN leaks", "10.0.0.0/22: {neverAnnounce: true}", verdicts{
		"10.0.0.0/22 9": "never-announce AS9", "10.0.1.0/24 9 1": "never-announce AS1", "10.0.0.0/22 ": "never-announce AS0",
	}},
	{"the collector's peer and looped paths are passed over", "10.0.0.0/8: {asn: 1}\noptions: {monitorASns: {1: {upstreams: 2}}}", verdicts{
		"10.0.0.0/8 9 1": "owner", "10.0.0.0/8 9 9 1": "owner", "10.0.0.0/8 9 2 1 6 1": "owner", "20.0.0.0/8 9 6 1 5": "unlisted-upstream AS6",
	}},
	{"the longest rule decides alone", `
10.0.0.0/8: {asn: 1}
10.1.0.0/16: {asn: 2, ignoreMorespecifics: true}
10.2.0.0/16: {asn: 1, ignore: true}`, verdicts{
		"10.1.0.0/16 9 1": "unlisted-origin AS1", "10.1.1.0/24 9 6": "not-watched", "10.2.1.0/24 9 6": "ignored",
	}},
	{"look-ahead, with prepends kept", `10.0.0.0/8: {asn: 1, path: [{match: "(?=.*\\b7\\b)(?=.*\\b8\\b)", notMatch: "^5,"}, {match: ",1,1,1$"}]}`, verdicts{
		"10.0.0.0/8 8 7 1": "path-rule AS1", "10.0.0.0/8 5 8 7 1": "owner", "10.0.0.0/8 7 1 1": "owner", "10.0.0.0/8 7 1 1 1": "path-rule AS1",
	}},
	{"minLength alone, and sets in brackets", `10.0.0.0/8: {asn: 1, path: [{minLength: 3}, {match: '\[7,8\]'}, {match: '^4,5,6'}]}`, verdicts{
		"10.0.0.0/8 9 1": "path-rule AS1", "10.0.0.0/8 9 8 1": "owner", "10.0.0.0/8 9 {7,8} 1": "path-rule AS1", "10.0.0.0/8 4 {5,6} 1": "path-rule AS1",
	}},
	{"a set needs all its members listed", "10.0.0.0/8: {asn: [1, '2']}", verdicts{
		"10.0.0.0/8 9 {1,2}": "owner", "10.0.0.0/8 9 5 {1,6}": "set-origin AS5",
	}},
	{"the owner in or after a set clears no unlisted origin", "10.0.0.0/8: {asn: [1, 2], upstreams: [7]}", verdicts{
		"10.0.0.0/8 9 5 {1}": "set-origin AS5", "10.0.0.0/8 9 5 {3,4} 1": "set-origin AS5", "10.0.0.0/8 9 7 {1}": "owner", "10.0.0.0/8 9 7 2 {1}": "owner",
	}},
	{"monitors", `
10.0.0.0/8: {asn: 1, excludeMonitors: [basic-hijack-detection], path: {match: "^7"}}
11.0.0.0/8: {asn: 1, includeMonitors: [basic-hijack-detection], path: {match: "^7"}}
12.0.0.0/8: {asn: 1, includeMonitors: [my-own-name]}`, verdicts{
		"10.0.0.0/8 9 6": "ignored", "10.0.0.0/8 7 1": "path-rule AS1", "11.0.0.0/8 7 1": "owner",
		"11.0.0.0/8 9 6": "unlisted-origin AS6", "12.0.0.0/8 9 6": "unlisted-origin AS6",
	}},
}

func TestScenarios(t *testing.T) {
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			l := mustLoad(t, s.list)
			for route, want := range s.want {
				if v := judge(l, route); summary(v) != want {
					t.Errorf("%s: got %s (%s), want %s", route, summary(v), v.Sentence(), want)
				}
			}
		})
	}
}

func TestVerdictNamesItsRule(t *testing.T) {
	l := mustLoad(t, "# ours\n10.0.0.0/19:\n  description: Rome\n  asn: [1, 4]\n  group: [noc, sec]\noptions: {monitorASns: {1: {group: peering, upstreams: 2}}}")
	v := judge(l, "10.0.1.0/24 9 1 16")
	got := fmt.Sprintln(v.Sentence(), v.Rule.Prefix, v.Rule.Description, v.Rule.Groups, v.Rule.Line)
	if want := "AS16 originates 10.0.1.0/24, which the watchlist gives to AS1, AS4 10.0.0.0/19 Rome [noc sec] 2\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	for route, group := range map[string]string{"10.0.0.0/19 9 6 1": "noc", "11.0.0.0/8 9 2 1": "peering"} {
		if got := judge(l, route).Rule.Groups[0]; got != group {
			t.Errorf("%s is for group %s, want %s", route, got, group)
		}
	}
}

func TestEndlessExpressionIsReported(t *testing.T) {
	l := mustLoad(t, `10.0.0.0/8: {asn: 1, path: {match: '^(?=(.*,?)*(.*)\2x)'}}`)
	if v := judge(l, "10.0.0.0/8 "+strings.Repeat("64500 ", 40)+"1"); !strings.Contains(v.Sentence(), "took too long") {
		t.Error(v.Sentence())
	}
}

func TestVisible(t *testing.T) {
	l := mustLoad(t, `
10.0.0.0/8: {asn: 1, requiredUpstreams: [2, 3]}
11.0.0.0/8: {asn: 1, excludeMonitors: [withdrawal-detection]}
12.0.0.0/8: {neverAnnounce: true}
13.0.0.0/8: {asn: 1, ignore: true}
options: {monitorASns: {1: }}`)
	if got := slices.Collect(l.Visible()); len(got) != 1 || fmt.Sprint(got[0].Prefix, got[0].RequiredUpstreams) != "10.0.0.0/8 [AS2 AS3]" {
		t.Errorf("got %v", got)
	}
	if !l.WatchesAS(1) || l.WatchesAS(2) || !l.Covers(netip.MustParsePrefix("10.1.0.0/16")) || l.Covers(netip.MustParsePrefix("10.0.0.0/7")) {
		t.Error("a pre-test is wrong")
	}
}

func TestNilWatchesNothing(t *testing.T) {
	var l *List
	if judge(l, "10.0.0.0/8 1").Outcome != NotWatched || l.WatchesAS(1) || l.Covers(netip.MustParsePrefix("::/0")) || slices.Collect(l.Visible()) != nil {
		t.Error("a nil list watches something")
	}
}

func TestSurveyAllowsWhatItSaw(t *testing.T) {
	routes := []string{
		"10.0.5.0/24 9 2 1 5", "10.0.0.0/16 9 2 1", "10.0.0.0/16 9 3 1 1", "10.1.0.0/16 9 2 1", "10.1.0.0/16 9 4", "0.0.0.0/0 1",
		"10.0.6.0/24 9 {6,7}", "2001:db8::/32 9 2 1", "20.0.0.0/8 1 2 7", "21.0.0.0/8 9 8",
	}
	s := NewSurvey(1)
	if _, err := s.Watchlist(); err == nil {
		t.Error("an empty survey gives a watchlist")
	}
	for _, route := range routes {
		prefix, path, _ := strings.Cut(route, " ")
		s.Add(netip.MustParsePrefix(prefix), bgp.MustParsePath(path))
	}
	text, _ := s.Watchlist()
	l := mustLoad(t, text)
	for _, route := range routes {
		if v := judge(l, route); v.Violation() {
			t.Error(v.Sentence())
		}
	}
	got := summary(judge(l, "10.0.0.0/16 9 6 1")) + ", " + summary(judge(l, "21.0.0.0/8 9 2 1 8"))
	if got != "unlisted-upstream AS6, unlisted-downstream AS8" || l.Warnings() != nil || strings.Count(text, "REVIEW") != 3 {
		t.Errorf("got %s and warnings %q from\n%s", got, l.Warnings(), text)
	}
}
