package scan

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// The figures of docs/reference/detection.md come from these tests' logs.

func judged(t *testing.T, references refdata.Files, before, during []string) []anomaly.Incident {
	db := newTestDB(t)
	db.options = Options{References: references, Learn: true}
	if before != nil {
		db.scan(before...)
	}
	db.options.Learn = false
	db.scan(during...)
	return db.incidents()
}

func TestRecallOnLabelledIncidents(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	folder := testenv.Shared(t, "data/incidents")
	labels, err := os.ReadFile(filepath.Join(folder, "events.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, withGraph := range []bool{true, false} {
		found, total := map[bool]int{}, map[bool]int{}
		for _, line := range strings.Split(strings.TrimSpace(string(labels)), "\n")[1:] {
			label := strings.Split(line, "\t")
			event, isSlip, prefix := filepath.Join(folder, label[0]), label[1] == "prepend", label[2]
			var references refdata.Files
			if withGraph {
				references.Relationships = filepath.Join(folder, "as-rel", label[5])
			}
			incidents := judged(t, references, []string{event + "/before.txt.gz"}, []string{event + "/during.txt.gz"})
			if total[isSlip]++; slices.ContainsFunc(incidents, func(i anomaly.Incident) bool {
				about := slices.ContainsFunc(i.Prefixes, func(a anomaly.Affected) bool { return a.Prefix.String() == prefix })
				return about && (isSlip && i.Kind == anomaly.Misconfiguration || !isSlip && i.Severity >= anomaly.Medium)
			}) {
				found[isSlip]++
			}
		}
		t.Logf("relationships %v: %d of %d hijacks, %d of %d prepend typos", withGraph, found[false], total[false], found[true], total[true])
		if least := map[bool]int{true: 90, false: 80}[withGraph]; 100*found[false] < least*total[false] || 100*found[true] < 85*total[true] {
			t.Errorf("recall is below what the manual states: %d%% of hijacks, and 85%% of typos", least)
		}
	}
}

var everyBaseline = flag.Bool("every-baseline", false, "measure the noise with shorter baselines and without reference files too")

func TestNoiseOnRealDays(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	references := refdata.Files{
		Relationships: testenv.Shared(t, "data/as-rel/20080201.as-rel.txt.bz2"),
		Orgs:          testenv.Shared(t, "data/ref/20080402.as-org2info.jsonl.gz"),
	}
	day := func(n string) []string { return testenv.SharedGlob(t, "data/routeviews-2008/updates.200802"+n+".*") }
	friday, saturday, sunday := day("22"), day("23"), day("24")
	for i, c := range []struct {
		name           string
		references     refdata.Files
		before, during []string
		days           []int
		maxLoud        int
	}{
		{"half a day learned", references, friday, slices.Concat(saturday, sunday), []int{23, 24}, 30},
		{"no files", refdata.Files{}, friday, slices.Concat(saturday, sunday), []int{23, 24}, 30},
		{"two hours learned", references, friday[:8], friday[8:], []int{22}, 30},
		{"six hours learned", references, saturday[len(saturday)-24:], sunday, []int{24}, 30},
		{"nothing learned", refdata.Files{}, nil, sunday, []int{24}, 65},
	} {
		if i > 0 && !*everyBaseline {
			break // the others take minutes
		}
		t.Run(c.name, func(t *testing.T) {
			incidents := judged(t, c.references, c.before, c.during)
			for _, day := range c.days {
				ofDay := slices.DeleteFunc(slices.Clone(incidents), func(i anomaly.Incident) bool { return i.FirstSeen.Day() != day })
				requireQuiet(t, day, ofDay, c.maxLoud)
			}
		})
	}
}

func requireQuiet(t *testing.T, day int, incidents []anomaly.Incident, maxLoud int) {
	t.Helper()
	var counts [anomaly.High + 1]int
	for _, i := range incidents {
		counts[i.Severity]++
	}
	t.Logf("2008-02-%d: info, low, medium, high: %v", day, counts)
	if len(incidents) < 3 || counts[anomaly.High] > 5 || counts[anomaly.High]+counts[anomaly.Medium] > maxLoud {
		t.Fatal("the day is too loud, or silent")
	}
	isYouTube := func(i anomaly.Incident) bool {
		return i.Suspect == 17557 && i.Kind == anomaly.MoreSpecific && i.Severity == anomaly.High
	}
	if day == 24 && !slices.ContainsFunc(incidents[:3], isYouTube) {
		t.Error("the YouTube hijack is not high and among the first three")
	}
}
