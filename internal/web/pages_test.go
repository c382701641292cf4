package web

import (
	"bytes"
	"encoding/json"
	"html"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

const (
	hijackQuery = "/simulate/hijack?victim=AS36561&attacker=17557"
	whatIfQuery = "/whatif?drop-neighbor=transit-a&fail-link="
)

func TestPages(t *testing.T) {
	r := sampleRig(t)
	for target, texts := range map[string][]string{
		"/": {"2 incidents", "Pakistan Telecom (AS17557) announced a part of the addresses of You&lt;i&gt;Tube (AS36561)", "night partial severe"},
		"/incidents/1": {
			"&lt;b&gt;video&lt;/b&gt; &amp; more", "Within 49s it reaches 14 peers", "announces the same block and wins 6 peers, while the suspect keeps 8",
			"208.65.153.0/25 and 208.65.153.128/25", "2h 14m after it appeared", `class="as suspect"`, `class="as victim"`, `href="/timeline/208.65.153.0/24?owner=AS36561"`, "Your own routers", "How far it reached",
		},
		"/prefixes/208.65.153.0/24":         {"AS17557), suspect", "208.65.153.128/25", "still routed", "<strong>best</strong>", "lost at as-path", "1 incident"},
		"/prefixes/208.65.153.238":          {"<h1>208.65.153.238</h1>", "208.65.152.0/22"},
		"/prefixes/2001:db8::/32":           {"Nobody has announced it"},
		"/timeline/208.65.153.0/24":         {"2008-02-24 18:47:57", "chart stack timeline", "208.65.153.128/25"},
		"/as/AS36561":                       {"Upstreams", "1,024 addresses", "1 incident"},
		"/as/64999":                         {"AS64999 is in no route", "No incidents"},
		"/simulate/hijack":                  {`name="victim"`},
		hijackQuery + "&type=more-specific": {"captures 100", "<option selected>more-specific", `class="as suspect"`},
		"/whatif":                           {`name="fail-link"`, `value="london,paris"`},
		whatIfQuery:                         {"transit-a at london", "→ 0 prefixes", "Next →"},
		"/metrics":                          {`bgpscope_open_incidents{severity="high"} 0`, "bgpscope_latest_event_timestamp_seconds 12038"},
		"/healthz":                          {"ok"},
	} {
		if body := r.expect(target, http.StatusOK, texts...); strings.Contains(body, "<i>Tube") || strings.Contains(body, "<b>video") {
			t.Errorf("%s holds text that is not escaped", target)
		}
	}
}

var linkPattern = regexp.MustCompile(`(?:href|src|action)="([^"]*)"`)

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	r := sampleRig(t)
	seen := map[string]bool{}
	for _, page := range []string{"/?limit=1", "/incidents/1", "/incidents/2", "/as/36561", "/prefixes/208.65.152.0/22", whatIfQuery + "&limit=3", hijackQuery + "&limit=3"} {
		for _, match := range linkPattern.FindAllStringSubmatch(r.expect(page, http.StatusOK), -1) {
			if link := html.UnescapeString(match[1]); !seen[link] && link[0] != '#' && link != "/search" && !strings.HasPrefix(link, "data:") {
				seen[link] = true
				r.expect(link, http.StatusOK)
			}
		}
	}
}

func TestMistakesAreExplained(t *testing.T) {
	r := sampleRig(t)
	for _, c := range []struct {
		target string
		status int
		text   string
	}{
		{"/incidents/99", 404, "no incident 99"},
		{"/incidents/x", 404, "not an incident"},
		{"/incidents/1?limit=0", 400, "from 1 to 1000"},
		{"/incidents/1?offset=-1", 400, "whole number"},
		{"/incidents/1?page=2", 400, "no such parameter"},
		{"/prefixes/300.1.1.0/24", 400, "300.1.1.0"},
		{"/as/0", 404, "no network"},
		{"/as/banana", 400, "banana"},
		{"/nowhere", 404, "no such page"},
		{"/simulate/hijack?victim=36561", 400, "attacker"},
		{"/simulate/hijack?victim=36561&attacker=64999", 400, "64999"},
		{"/whatif?fail-link=london,pariss", 400, "did you mean"},
		{"/whatif?router=london", 400, "at least one change"},
	} {
		r.expect(c.target, c.status, "<html", c.text)
		r.expect(apiRoot+c.target, c.status, `{"error":`, c.text)
	}
	r.expect("/?asn=banana", 400, `value="banana"`, `role="alert"`)
	r.expect(apiRoot+"/incidents?kind=route-leek", 400, "route-leak")
}

func TestWithOnlyADatabase(t *testing.T) {
	r, _ := madeRig(t, `SELECT 1`)
	r.expect("/", 200, "Nothing has been scanned yet")
	r.expect(apiRoot+"/incidents", 200, `{"incidents":[]`)
	r.expect(apiRoot+"/nights", 200, `{"nights":[]}`)
	r.expect("/prefixes/192.0.2.0/24", 200, "give MRT files")
	r.expect("/as/1", 200, "give MRT files")
	r.expect("/simulate/hijack", 404, "--relationships")
	r.expect("/whatif", 404, "--network")
	expectTexts(t, "the report", string(must(r.Report(t.Context(), time.Time{}, anomaly.Info))), "No night has been scanned")
}

func TestIncidentsAreTheRowsOfAlerts(t *testing.T) {
	r := sampleRig(t)
	var lines bytes.Buffer
	if err := (alerts.Printer{Out: &lines, Format: output.FormatJSONL}).List(t.Context(), r.Store, scandb.Query{}); err != nil {
		t.Fatal(err)
	}
	var want []any
	for decoder := json.NewDecoder(&lines); decoder.More(); {
		want = append(want, nil)
		if err := decoder.Decode(&want[len(want)-1]); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(want, decode[struct{ Incidents []any }](r, apiRoot+"/incidents").Incidents); diff != "" || len(want) != 2 {
		t.Errorf("%d rows\n%s", len(want), diff)
	}
}

func TestFilters(t *testing.T) {
	r := sampleRig(t)
	for query, want := range map[string][]int64{
		"min-severity=HIGH":                {1},
		"kind=origin-change":               {2},
		"kind=origin-change,more-specific": {1, 2},
		"kind=&state=&asn=&prefix=":        {1, 2},
		"state=open":                       nil,
		"asn=as36561":                      {1},
		"prefix=102.5.64/22":               {2},
		"since=2008-02-24T20:30":           {1},
		"until=2008-02-24":                 nil,
		"unacked=true&offset=1":            {2},
	} {
		if got := r.listed(query); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", query, got, want)
		}
	}
}

func TestPagesOfAListMakeTheWhole(t *testing.T) {
	r := sampleRig(t)
	for target, key := range map[string]string{"/incidents?": "incidents", "/prefixes/208.65.152.0/22?": "history", hijackQuery + "&": "fates", whatIfQuery + "&router=dublin&": "changes"} {
		whole := decode[map[string]any](r, apiRoot+target+"limit=1000")[key].([]any)
		var joined []any
		for next := apiRoot + target + "limit=" + strconv.Itoa(len(whole)/3+1); next != ""; {
			page := decode[map[string]any](r, next)
			joined = append(joined, page[key].([]any)...)
			next, _ = page["page"].(map[string]any)["next"].(string)
		}
		if diff := cmp.Diff(whole, joined); diff != "" || len(whole) < 2 {
			t.Errorf("%s: %d rows\n%s", target, len(whole), diff)
		}
	}
}

func TestSearch(t *testing.T) {
	r, _ := madeRig(t, `SELECT 1`)
	for word, want := range map[string]string{"as7": "/as/7", "%237": "/incidents/7", "10.1/16": "/prefixes/10.1.0.0/16", "2001:db8::1": "/prefixes/2001:db8::1/128", "": "/"} {
		if got := r.do(request(http.MethodGet, "/search?q="+word)).Header().Get("Location"); got != want {
			t.Errorf("%q leads to %q, want %q", word, got, want)
		}
	}
	r.expect("/search?q=example.net", 400, "AS64500")
}

func TestReportStandsAlone(t *testing.T) {
	r := sampleRig(t)
	page := string(must(r.Report(t.Context(), time.Time{}, anomaly.Info)))
	expectTexts(t, "the report", page, "The night of 24 February 2008", "The data is partial", `id="incident-2"`, "chart stack timeline", "Content-Security-Policy")
	for _, match := range linkPattern.FindAllStringSubmatch(page, -1) {
		if anchor, local := strings.CutPrefix(match[1], "#"); local {
			expectTexts(t, "the report", page, `id="`+anchor+`"`)
		} else if !strings.HasPrefix(match[1], "data:") {
			t.Errorf("the report points to %s", match[1])
		}
	}
	later := must(r.Report(t.Context(), time.Date(2008, 2, 26, 5, 0, 0, 0, time.UTC), anomaly.Info))
	expectTexts(t, "a later report", string(later), "There is no data for this night", "No incidents")

	digest := string(must(report.Digest(t.Context(), report.Sources{DB: r.DB}, []int64{2})))
	if !strings.Contains(digest, `id="incident-2"`) || strings.Contains(digest, "AS17557") {
		t.Errorf("the digest should tell of incident 2 alone\n%s", withoutStyle(digest))
	}
}

func TestReportLinksToTheServerForWhatItLeavesOut(t *testing.T) {
	r, _ := madeRig(t, crowd(600))
	const site = "https://bgp.example.net"
	r.WebURL = site
	page := string(must(r.Report(t.Context(), time.Unix(1200000000, 0), anomaly.Info)))
	r.WebURL = ""
	expectTexts(t, "the report", page, `<a href="`+site+`/incidents/1#prefixes">and 80 more`, `class="headline" href="`+site+`/incidents/`)
	for _, match := range linkPattern.FindAllStringSubmatch(page, -1) {
		if path, served := strings.CutPrefix(html.UnescapeString(match[1]), site); served {
			r.expect(path, http.StatusOK)
		}
	}
}
