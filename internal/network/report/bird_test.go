package report

import (
	"encoding/json"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// BIRD 2.0.12, with deterministic MED, dumped this table and made these choices.
func TestChoicesEqualBIRDs(t *testing.T) {
	chosen, err := os.ReadFile(testenv.Shared(t, "cases/best-path/chosen.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{}
	for _, line := range strings.Split(strings.TrimSpace(string(chosen)), "\n")[1:] {
		prefix, peer, _ := strings.Cut(strings.TrimSpace(line), "\t")
		want[prefix] = peer
	}
	for _, profile := range []decision.Profile{decision.RFC, decision.BIRD} {
		if got := birdTableWinners(t, profile); !maps.Equal(got, want) || len(want) != 3000 {
			t.Errorf("%v: %d choices are not BIRD's %d", profile, len(got), len(want))
		}
	}
}

func birdTableWinners(t *testing.T, profile decision.Profile) map[string]string {
	config := selection.Config{Options: decision.Options{Profile: profile, LocalAS: 65000}}
	var err error
	if config.Costs, err = selection.LoadCosts(testenv.Shared(t, "cases/best-path/igp-costs.txt")); err != nil {
		t.Fatal(err)
	}
	files, err := feed.Find([]string{testenv.Shared(t, "cases/best-path/rib.mrt.gz")}, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if _, err := (Router{selection.NewRouter(config)}).PrintBest(t.Context(), snapshot.Source{Files: files}, Layout{Format: output.FormatJSONL}, &out); err != nil {
		t.Fatal(err)
	}
	winners := map[string]string{}
	for line := range strings.Lines(out.String()) {
		var row struct {
			Prefix string
			Peer   string `json:"peer_ip"`
		}
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatal(err)
		}
		winners[row.Prefix] = row.Peer
	}
	return winners
}
