package scan

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/testenv"
)

// The figures of docs/detection.md come from these tests' logs.

func judged(t *testing.T, references anomaly.ReferenceFiles, before, during []string) []anomaly.Incident {
	db := newTestDB(t)
	db.options = Options{References: references, Learn: true}
	db.scan(before...)
	db.options.Learn = false
	db.scan(during...)
	return db.incidents()
}

func TestRecallOnLabelledIncidents(t *testing.T) {
	if testing.Short() {
		t.Skip("reads real incidents")
	}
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
			var references anomaly.ReferenceFiles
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
		t.Logf("relationships %v: %d of %d hijacks, %d of %d prepend slips", withGraph, found[false], total[false], found[true], total[true])
		if 100*found[false] < 85*total[false] || 100*found[true] < 85*total[true] {
			t.Error("recall is below 85%")
		}
	}
}

func TestNoiseOnRealDays(t *testing.T) {
	if testing.Short() {
		t.Skip("reads three days of real updates")
	}
	references := anomaly.ReferenceFiles{
		Relationships: testenv.Shared(t, "data/as-rel/20080201.as-rel.txt.bz2"),
		Orgs:          testenv.Shared(t, "data/ref/20080402.as-org2info.jsonl.gz"),
	}
	incidents := judged(t, references, testenv.SharedGlob(t, "data/routeviews-2008/updates.20080222.*"), testenv.SharedGlob(t, "data/routeviews-2008/updates.2008022[34].*"))
	for _, day := range []string{"2008-02-23", "2008-02-24"} {
		var counts [anomaly.High + 1]int
		rank := 0
		for _, i := range incidents {
			if i.FirstSeen.Format(time.DateOnly) != day {
				continue
			}
			counts[i.Severity]++
			if rank++; i.Suspect == 17557 && i.Kind == anomaly.MoreSpecific && (rank > 3 || i.Severity != anomaly.High) {
				t.Errorf("the YouTube hijack is number %d of its day, and %v", rank, i.Severity)
			}
		}
		t.Logf("%s: info, low, medium, high: %v", day, counts)
		if rank == 0 || counts[anomaly.High] > 5 || counts[anomaly.High]+counts[anomaly.Medium] > 30 {
			t.Errorf("%s is too loud, or silent", day)
		}
	}
}
