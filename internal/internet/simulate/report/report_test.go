package report

import (
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/calibrate"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestEachOutcomeAsRowsAndAsATable(t *testing.T) {
	// AS1 and AS2 peer. AS8 and AS5 buy from AS1, and AS9 from AS2.
	m := internet.Model{Graph: graphtest.Parse(t, "1=2 1>8 1>5 2>9")}
	hijack := simulate.Hijack{Victim: 8, Attacker: 9}
	capture := must(hijack.Run(m))
	sweep := must(simulate.DefaultDraws.Sweep(t.Context(), m, hijack, simulate.ROV))
	division := must(simulate.Catchment{Sites: []simulate.Site{{AS: 8, Name: "fra"}, {AS: 9}}}.Run(t.Context(), m))
	effect := must(simulate.Outage{FailLinks: []simulate.Pair{{1, 2}}, Origins: []bgp.ASN{8}}.Run(t.Context(), m))
	for _, c := range []struct {
		print      func(Printer) error
		row, table string
	}{
		{func(p Printer) error { return p.Capture(hijack, capture) },
			`"attacker_asn":9,"captured":1,"captured_min":1,"captured_max":1,"deflected":0,"safe":2,"unreachable":0,"ases":3,`, "Captured 1 of 3 ASes (33.3%; no tie changes that)"},
		{func(p Printer) error { return p.Fates([]simulate.ASFate{must(capture.Of(2))}) }, `"fate":"captured","path":"2 9"`, "AS2 1 captured 2 9"},
		{func(p Printer) error { return p.Sweep(hijack, simulate.ROV, sweep) }, `"defense":"rov","adoption":1,"captured":0,`, "100% 0 0.0%"},
		{func(p Printer) error { return p.Division(division) }, `{"site":"fra","asn":8,"caught":2,`, "fra, AS8 2 66.7%"},
		{func(p Printer) error { return p.Arrivals(division) }, `{"asn":5,"site":"fra","path":"5 1 8"}`, "AS2 AS9 2 9"},
		{func(p Printer) error { return p.Effect(effect) }, `"pairs":4,"lost":2,`, "lost 2 50.0%"},
		{func(p Printer) error { return p.Affected(effect) }, `"path_before":"9 2 1 8"}`, "AS9 9 2 1 8 -"},
		{func(p Printer) error { return p.Choices(must(simulate.PathsTo(m, 8)).All()) }, `"path":"2 1 8","learned_from":"peer"`, "AS2 peer only-route 2 1 8"},
		{func(p Printer) error { return p.Accuracy(calibrate.Score{Exact: .75, ExactUncalibrated: .5}) }, `"exact":0.75,`, "exact path 75.0% 50.0%"},
	} {
		for format, want := range map[output.Format]string{output.FormatJSONL: c.row, output.FormatTable: c.table} {
			var out strings.Builder
			if err := c.print(Printer{Out: &out, Format: format}); err != nil || !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
				t.Errorf("want %s; got %v and\n%s", want, err, &out)
			}
		}
	}
}
