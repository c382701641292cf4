package nightly

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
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

func TestExpiryIsNotSkippedInSilence(t *testing.T) {
	for export, want := range map[string]bool{"AS1,20.0.0.0/23,24": true, "AS1,20.0.0.0/23,24,ripe,2099-01-01": false, "AS1,30.0.0.0/23,24": false} {
		t.Run(export, func(t *testing.T) {
			r := newRig(t, rv, fmt.Sprintf("rpki: %q\nwatch: %q\n", testenv.File(t, "roas.csv", export), testenv.File(t, "watch.txt", "20.0.0.0/23 1\n")))
			r.putQuietDay(rv, sampleDay)
			var warnings []string
			options := r.options(sampleDay)
			options.Warn = func(text string) { warnings = append(warnings, text) }
			if _, err := Run(t.Context(), r.job, options); err != nil || slices.Contains(warnings, rpki.UndatedWarning) != want {
				t.Errorf("%v, with the warnings %q", err, warnings)
			}
		})
	}
}

func TestADryRunReadsThePeeringDBDump(t *testing.T) {
	dump := testenv.File(t, "dump.json", `{"net": {"data": [{"id": 1, "asn": 1}]}, "poc": {"data": []}}`)
	r := newRig(t, rv, fmt.Sprintf("peeringdb: %q\n", dump))
	var plan strings.Builder
	if err := DryRun(t.Context(), &plan, r.job, r.options(sampleDay)); err != nil || !strings.Contains(plan.String(), dump) {
		t.Errorf("%v; the plan is\n%s", err, &plan)
	}
	if err := os.WriteFile(dump, []byte("{}"), 0o600); err != nil {
		t.Fatal(err)
	}
	testenv.WantError(t, DryRun(t.Context(), io.Discard, r.job, r.options(sampleDay)), dump+": it is not a PeeringDB dump")
}
