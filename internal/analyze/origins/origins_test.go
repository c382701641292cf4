package origins

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// The same routers at a second collector add no peer. That also compares the streamed dump with the table.
func TestASecondCollectorChangesNothing(outer *testing.T) {
	testenv.Check(outer, func(t *rapid.T) {
		var dump string
		for prefix := range 3 {
			for id, peer := range rapid.SliceOfN(rapid.IntRange(1, 4), 1, 6).Draw(t, "peers") {
				path := rapid.SampledFrom([]string{"1 7", "2 7", "8", "1 {5,6}", "{4,5}", ""}).Draw(t, "path")
				dump += fmt.Sprintf("TABLE_DUMP2_AP|1000000000|B|192.0.2.%d|%[1]d|10.%d.0.0/16|%d|%s|IGP|192.0.2.1|0|0||NAG||\n", peer, prefix, id, path)
			}
		}
		files, _ := feed.Find([]string{testenv.File(outer, "rib", dump), testenv.File(outer, "rib", dump)}, feed.Options{})
		files[0].Collector, files[1].Collector = "rrc00", "rrc01"
		var printed [2]strings.Builder
		for i := range printed {
			table, err := Collect(t.Context(), snapshot.Source{Files: files[:i+1]})
			if err != nil || len(table) != 3 || table.Print(&printed[i], output.Layout{Format: output.FormatJSONL}, nil) != nil {
				t.Fatalf("%d prefixes, error %v", len(table), err)
			}
		}
		if printed[0].String() != printed[1].String() {
			t.Fatalf("one collector:\n%stwo:\n%s", &printed[0], &printed[1])
		}
	})
}
