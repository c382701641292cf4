package web

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// twoNights ends 13 minutes into 3 February. Incident 1 is over, 2 is old but open, 3 is of the last night, and 4 is watched.
var twoNights = fileRow("02-01 00:00", "02-02 23:58") + fileRow("02-02 23:58", "02-03 00:13") + `
	INSERT OR REPLACE INTO facts VALUES ('latest', unixepoch('2008-02-03 00:13'));
	CREATE TEMP TABLE made AS SELECT column1 AS id, column2 AS score, column3 AS state, unixepoch('2008-02-' || column4) AS time, column5 AS prefix FROM (VALUES
		(1, 99, 'ended', '01', '10.16.0.0/12'), (2, 90, 'open', '01', '10.33.1.0/24'), (3, 80, 'ended', '02', '2001:db8:0:1::/64'), (4, 10, 'ended', '02', '0.0.0.0/0'));
	INSERT INTO incidents SELECT id, 'origin-change', 1, score, state, id, time, time, 1, 1, NULL, '', '[]', iif(id = 4, '[{"subject":"AS7"}]', '[]') FROM made;
	INSERT INTO incident_prefixes SELECT id, prefix, id, NULL, '[7]', state, time, time FROM made`

func (r *rig) listed(query string) (ids []int64) {
	for _, i := range decode[report.List](r, apiRoot+"/incidents?"+query).Incidents {
		ids = append(ids, i.ID)
	}
	return ids
}

func TestIncidentsAreFoundByAnyOverlapAndWhileOpen(t *testing.T) {
	r, _ := madeRig(t, twoNights)
	for query, want := range map[string][]int64{
		"prefix=10.0.0.0/8": {1, 2}, "prefix=10.32.0.0/11": {2}, "prefix=10.17.0.0/16": {1}, "prefix=10.33.1.9": {2}, "prefix=10.64.0.0/10": nil,
		"prefix=2001:db8::/32": {3}, "prefix=2001:db8:0:1::5": {3}, "prefix=0.0.0.0/0": {1, 2, 4}, "since=2008-02-03": {2},
	} {
		if got := r.listed(query); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", query, got, want)
		}
	}
	r.expect("/prefixes/10.33.1.9", http.StatusOK, "1 incident", `href="/incidents/2"`)
}

func TestTheLastWholeNightComesFirst(t *testing.T) {
	r, _ := madeRig(t, twoNights)
	front := r.expect("/", http.StatusOK, `value="2008-02-02"`)
	for name, page := range map[string]string{"the front page": front, "the report": string(must(r.Report(t.Context(), time.Time{}, anomaly.Info)))} {
		expectTexts(t, name, page, "The night of 2 February 2008", "3 incidents")
		if watched, open := strings.Index(page, "<span>#4<"), strings.Index(page, "<span>#2<"); watched < 0 || open < watched {
			t.Errorf("%s does not lead with what is watched", name)
		}
	}
	r.expect("/?since=", http.StatusOK, "4 incidents")
	r.expect("/?prefix=10.16.0.1&since=2008-02-02", http.StatusOK, "No incidents", `href="/?prefix=10.16.0.1&amp;since="`)
	r.expect("/?kind=squatting,route-leak", http.StatusOK, "<option selected>squatting,route-leak")
}

func TestSearchByName(t *testing.T) {
	names := testenv.File(t, "names.txt", "1 ACME - Acme Inc, US\n2 ACME-EU - Acme Europe, NL\n3 OTHER - Other Europe, NL\n")
	var sources report.Sources
	sources.Data = must(refdata.Load(refdata.Files{Names: names}))
	r := openRig(t, sources)
	for words, want := range map[string]string{"acme": "/as/1", "europe+ACME": "/as/2", "europe": "/ases?name=europe"} {
		if got := r.do(request(http.MethodGet, "/search?q="+words)).Header().Get("Location"); got != want {
			t.Errorf("%q leads to %q, want %q", words, got, want)
		}
	}
	r.expect("/ases?name=europe", http.StatusOK, "2 ASes", `href="/as/3"`)
	r.expect("/search?q=nobody", http.StatusBadRequest, "a part of a name")
}

func TestRoutesWithoutADatabase(t *testing.T) {
	sources := sampleRig(t).Sources
	export := testenv.File(t, "rpki.json", `{"metadata":{"buildtime":"2025-07-20T00:00:00Z"},"roas":[{"prefix":"208.65.152.0/22","maxLength":22,"asn":36561}]}`)
	sources.DB, sources.RPKI = "", must(refdata.Load(refdata.Files{RPKI: []string{export}})).RPKI
	r, stale := openRig(t, sources), ">"+filepath.Base(export)+": the RPKI export is of 2025-07-20"
	r.expect("/?limit=2", http.StatusOK, "There is no database", `href="/prefixes/`, "1 to 2 of")
	r.expect("/prefixes/208.65.152.0/22", http.StatusOK, "<strong>best</strong>", "208.65.153.128/25", "<dd>208.65.152.0/22 AS36561", stale)
	r.expect("/as/36561", http.StatusOK, "Upstreams", stale)
	r.expect(whatIfQuery, http.StatusOK, stale)
	r.expect("/incidents/1", http.StatusNotFound)
	r.Routes.Files[0].Size = 0
	r.expect("/timeline/208.65.152.0/22", http.StatusNotFound, "no pipe")
	for _, target := range []string{"/healthz", "/metrics", apiRoot + "/nights", apiRoot + "/incidents"} {
		r.expect(target, http.StatusOK)
	}
}
