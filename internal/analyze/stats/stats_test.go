package stats

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

const (
	firstRIB = `TABLE_DUMP2|1000000000|B|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|0||NAG||
TABLE_DUMP2|1000000000|B|192.0.2.2|2|10.0.0.0/8|2 {7,8}|IGP|192.0.2.2|0|0||NAG||
TABLE_DUMP2|1000000000|B|192.0.2.1|1|10.0.0.0/16|(65001) 1 0 9|IGP|192.0.2.1|0|0||NAG||
TABLE_DUMP2|1000000000|B|192.0.2.1|1|2001:db8::/32||IGP|2001:db8::1|0|0||NAG||
`
	laterRIB = "TABLE_DUMP2|1000007200|B|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|0||NAG||\n"
	updates  = `BGP4MP|1000000060|A|192.0.2.2|2|11.0.0.0/8|2 7|IGP|192.0.2.2|0|0||NAG||
BGP4MP|1000000061|W|192.0.2.2|2|12.0.0.0/8
BGP4MP|1000000062|STATE|192.0.2.3|3|6|1
BGP4MP|1000000063|STATE|192.0.2.3|3|1|2
`
)

func filesOf(t *testing.T, texts ...string) []*feed.File {
	t.Helper()
	var names []string
	for _, text := range texts {
		names = append(names, testenv.File(t, "routes.txt", text))
	}
	files, err := feed.List(names, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func collect(t *testing.T, texts ...string) *Report {
	t.Helper()
	r, err := Collect(t.Context(), filesOf(t, texts...), feed.Options{Warn: func(feed.Warning) {}})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestCounts(t *testing.T) {
	r := collect(t, firstRIB, updates)
	for name, c := range map[string]struct {
		got  any
		want string
	}{
		"events":   {[]int64{r.Routes, r.Announcements, r.Withdrawals, r.StateChanges}, "[4 1 1 2]"},
		"distinct": {[]int{r.Files, r.Prefixes, r.IPv4Prefixes, r.IPv6Prefixes, r.Origins, r.Peers}, "[2 5 4 1 2 2]"},
		"span":     {r.Last.Sub(r.First), "1m3s"},
		"lengths":  {[][]Length{r.IPv4Lengths, r.IPv6Lengths}, "[[{8 3} {16 1}] [{32 1}]]"},
		"paths":    {r.UnusualPaths, "{1 1 1 1}"},
		"peers":    {r.PeerList, "[{192.0.2.1 AS1 2 1 3 0 0 0 } {192.0.2.2 AS2 1 0 1 1 1 0 } {192.0.2.3 AS3 0 0 0 0 0 1 }]"},
	} {
		if got := fmt.Sprint(c.got); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestATableIsThatOfTheLatestRIBInAnyOrder(t *testing.T) {
	for _, r := range []*Report{collect(t, firstRIB, laterRIB), collect(t, laterRIB, firstRIB)} {
		if p := r.PeerList[0]; p.IPv4Table != 1 || p.IPv6Table != 1 || p.Routes != 4 {
			t.Errorf("got %+v", p)
		}
	}
}

func TestDamageIsCounted(t *testing.T) {
	if r := collect(t, laterRIB+"TABLE_DUMP2|nonsense\n"); r.Routes != 1 || len(r.Damage) != 1 || r.Damage[0].Count != 1 || !r.Damage[0].LosesRoutes {
		t.Errorf("got %+v", r)
	}
}

func TestATableShowsOnlyWhatWasCounted(t *testing.T) {
	var out strings.Builder
	if err := collect(t, updates).Print(&out, output.Layout{Format: output.FormatTable}, nil); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"1 (and 1 that sent no route)": true, "PEER       AS   ANNOUNCED  WITHDRAWN  SESSION DROPS\n": true,
		"IPV4 TABLE": false, "IPV6 LENGTH": false, "DAMAGE": false, "\n\n\n": false,
	} {
		if strings.Contains(out.String(), text) != want {
			t.Errorf("%q shown: want %v in\n%s", text, want, &out)
		}
	}
}
