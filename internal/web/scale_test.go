package web

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

// crowd returns the statements that make n incidents over a year, of which the first has n prefixes and n/10+1 victims.
func crowd(n int) string {
	return fmt.Sprintf(`
		CREATE TEMP TABLE n AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
			SELECT i, printf('%%d.%%d.%%d.0/24', 10 + i / 65536, i / 256 %% 256, i %% 256) AS prefix, 1200000000 + i * 300 AS time FROM n;
		INSERT INTO incidents SELECT i, 'origin-change', iif(i = 1, 3, i %% 100 / 30), iif(i = 1, 200, i %% 100), iif(i %% 9, 'ended', 'open'), 1 + i %% 5000,
			time, time + 600, 12, iif(i = 1, %[1]d, 1), NULL, 'Something happened.', '[{"name":"n","weight":30,"text":"Something happened."}]', '[]' FROM n;
		INSERT INTO incident_prefixes SELECT 1, prefix, 2, NULL, '[7]', 'ended', time, time FROM n UNION ALL SELECT i, prefix, 2, NULL, '[7]', 'ended', time, time FROM n WHERE i > 1;
		INSERT INTO incident_victims SELECT 1, i FROM n WHERE i %% 10 = 0 UNION ALL SELECT i, 7 FROM n;
		INSERT INTO files SELECT randomblob(32), 'f', 'complete', 0, time, time + 299, 1 FROM n`, n)
}

func TestLargeAnswersAreCut(t *testing.T) {
	r, _ := madeRig(t, crowd(1200))
	list := decode[report.List](r, apiRoot+"/incidents")
	if first := list.Incidents[0]; len(list.Incidents) != defaultLimit || list.Page.Total != 1200 || len(first.Prefixes) != listedPrefixes || first.PrefixCount != 1200 {
		t.Errorf("%d of %d incidents; the first has %d of %d prefixes", len(list.Incidents), list.Page.Total, len(first.Prefixes), first.PrefixCount)
	}
	if last := decode[anomaly.Incident](r, apiRoot+"/incidents/1?offset=1150"); len(last.Prefixes) != 50 {
		t.Errorf("the last page has %d prefixes", len(last.Prefixes))
	}
	r.expect("/incidents/1", 200, "1 to 100 of 1,200", "addresses of 121 networks")
	r.expect("/?offset=5000", 200, "Past the end of 1,200", "offset=1100")
}

func TestAnswersWhileTheJobWrites(t *testing.T) {
	r, writer := madeRig(t, crowd(3))
	tx := must(writer.BeginTx(t.Context(), nil))
	must(tx.ExecContext(t.Context(), `DELETE FROM incidents WHERE id = 2`))
	r.expect("/?since=", 200, "3 incidents")
	expectTexts(t, "the digest", string(must(report.Digest(t.Context(), r.Sources, []int64{2}))), "1 incident")
	if err := tx.Commit(); err != nil {
		t.Fatal(err)
	}
	r.expect("/?since=", 200, "2 incidents")
}

func BenchmarkHundredThousand(b *testing.B) {
	r, _ := madeRig(b, crowd(100_000))
	for name, target := range map[string]string{
		"front": "/", "last-page": "/?offset=99900", "filtered": "/?state=open&min-severity=medium&since=2008-06-01", "victim-of-all": "/as/7",
		"api": apiRoot + "/incidents", "incident": "/incidents/1", "last-prefixes": "/incidents/1?offset=99900", "metrics": "/metrics",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				r.expect(target, http.StatusOK)
			}
		})
	}
}
