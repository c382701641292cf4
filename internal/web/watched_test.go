package web

import (
	"net/http"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/internal/present/report"
)

// Incident 1 is a muted leak of 300 prefixes. Its last 25 are watched, which is more than it lists rules for.
const watchedLeak = `
	CREATE TEMP TABLE n AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 274) SELECT i FROM n;
	INSERT INTO incidents SELECT 1, 'route-leak', 3, 90, 'open', 666, 100, 100, 3, 300, NULL, '', '[]',
		json_group_array(json_object('subject', format('99.%d.0.0/16', i), 'groups', json_array('noc'))) FROM n WHERE i < 20;
	INSERT INTO incidents VALUES (2, 'route-leak', 3, 99, 'open', 667, 100, 100, 3, 0, NULL, '', '[]', '[]');
	INSERT INTO incident_prefixes SELECT 1, format('10.%d.%d.0/24', i / 256, i % 256), 7, NULL, '[7]', 'open', 100, 100 FROM n;
	INSERT INTO incident_prefixes SELECT 1, format('99.%d.0.0/16', i), 8, NULL, '[8]', 'open', 100, 100 FROM n WHERE i < 25;
	INSERT INTO mutes VALUES (1, NULL, 666, NULL, 0, 200, 'known', '', 0, 0, false);
	INSERT INTO actions VALUES (1, 1, 'ack', 'noc', 150, '<ticket 4711>')`

func TestWatchedAndGroupFilters(t *testing.T) {
	r, _ := madeRig(t, watchedLeak)
	for query, want := range map[string][]int64{"": {2, 1}, "watched=true": {1}, "group=sales,noc": {1}, "group=sales": nil, "group=": {2, 1}} {
		if got := r.listed(query); !slices.Equal(got, want) {
			t.Errorf("%q lists %v, want %v", query, got, want)
		}
	}
	r.expect("/?watched=true", http.StatusOK, `99.0.0.0/16 <a href="/incidents/1#prefixes">and 299 more`, ", muted", "checked> Only watched")
}

func TestALeaksPageLeadsWithWhatIsWatched(t *testing.T) {
	r, _ := madeRig(t, watchedLeak)
	for _, page := range []string{"/incidents/1", "/incidents/1?offset=200"} {
		r.expect(page, http.StatusOK, `Your prefixes 99.0.0.0/16, 99.1.0.0/16, 99.2.0.0/16 <a href="/incidents/1#prefixes">and 22 more`, "Announce 99.0.0.0/17 and 99.0.128.0/17", "&lt;ticket 4711&gt;")
	}
	page := decode[report.Incident](r, apiRoot+"/incidents/1?limit=26").Prefixes
	if page[24].Origin != 8 || page[25].Origin != 7 {
		t.Errorf("the watched prefixes do not come first: %v", page)
	}
}

func TestSearchWithinAnIncident(t *testing.T) {
	r, _ := madeRig(t, watchedLeak)
	for search, want := range map[string]int{"": 300, "AS8": 25, "10.1.0.0/16": 19, "99.3.2.1": 1, "nobody": 0} {
		if got := decode[report.Incident](r, apiRoot+"/incidents/1?q="+search); got.Page.Total != want || got.Event.Victims[0].Prefixes != 275 {
			t.Errorf("%q finds %d rows, want %d", search, got.Page.Total, want)
		}
	}
	r.expect("/?prefix=10.1.2.3", http.StatusOK, "10.1.2.0/24 <a")
}
