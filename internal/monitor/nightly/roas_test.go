package nightly

import (
	"fmt"
	"os"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestAChangedROAIsToldOnce(t *testing.T) {
	roas := testenv.File(t, "roas.csv", "AS1,20.0.0.0/23,24\n")
	r := newRig(t, rv, fmt.Sprintf("rpki: %q\nwatch: %q\n", roas, testenv.File(t, "watch.txt", "20.0.0.0/23 1\n")))
	r.putQuietDay(rv, sampleDay)
	for night, want := range []int{0, 1, 0} {
		report, err := Run(t.Context(), r.job, r.options(sampleDay))
		if err != nil || report.Deliveries[0].ROAChanges != want {
			t.Fatalf("run %d: %+v, %v; want %d changes", night, report, err, want)
		}
		if err := os.WriteFile(roas, []byte("AS1,20.0.0.0/23,23\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
