package drill

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/detect/attack"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// table has 8 peers behind two transits, and 500 networks that buy from both. The first, AS30000, prepends.
func table() string {
	var text strings.Builder
	for n := range 500 {
		for p := range 8 {
			path := fmt.Sprint(500+p, 100+p%2, 30000+n)
			if n%2 == 0 {
				path += strings.Repeat(fmt.Sprint(" ", 30000+n), 3)
			}
			fmt.Fprintf(&text, "TABLE_DUMP2|1700000000|B|192.0.2.%d|%d|%d.%d.0.0/16|%s|IGP|192.0.2.1|0|0||NAG||\n", p, 500+p, 20+n/250, n%250, path)
		}
	}
	return text.String()
}

func TestEachKindIsPlayedAlone(t *testing.T) {
	refs, err := refdata.Load(refdata.Files{Watch: []string{testenv.File(t, "watch.txt", "20.0.0.0/16 30000\n20.2.0.0/16 30002\n2a01:1::/32 30000\n")}})
	if err != nil {
		t.Fatal(err)
	}
	files, err := feed.Find([]string{testenv.File(t, "rib.txt", table())}, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	results, err := Drill{References: &refs, Seed: 1}.Run(t.Context(), files)
	if err != nil {
		t.Fatal(err)
	}
	kinds := map[string][]attack.Kind{}
	for _, r := range results {
		kinds[r.Prefix.String()] = append(kinds[r.Prefix.String()], r.Attack)
		switch {
		case r.Prefix.Addr().Is6():
			if r.Peers != 0 || r.Severity != Missed {
				t.Errorf("no peer has IPv6, but got %+v", r)
			}
		case slices.Contains([]attack.Kind{attack.Exact, attack.MoreSpecific, attack.Typo, attack.MassHijack}, r.Attack):
			if r.Peers != 8 || r.Severity != "high" || r.Suspect != r.Attacker {
				t.Errorf("got %+v", r)
			}
		}
	}
	if !slices.Equal(kinds["20.0.0.0/16"], attack.Kinds) || !slices.Equal(kinds["20.2.0.0/16"], attack.Kinds) || len(kinds["2a01:1::/32"]) != 1 {
		t.Errorf("played %v", kinds)
	}
	if text := summary(results); !strings.Contains(text, "No peer would see 1 of the rest") {
		t.Errorf("got %q", text)
	}
}
