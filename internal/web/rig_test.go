package web

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const (
	watchlist = "208.65.152.0/22:\n  description: \"<b>video</b> & more\"\n  asn: 36561\n  ignoreMorespecifics: false\n"
	asNames   = "17557 PKTELECOM - Pakistan Telecom, PK\n36561 You<i>Tube, US\n"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fixture(suffix string) string {
	return filepath.Join(testenv.Root(), "fixtures", "youtube-2008"+suffix)
}

// A rig is a site that requests are handed to.
type rig struct {
	*Site
	tb      testing.TB
	handler http.Handler
}

func openRig(tb testing.TB, sources report.Sources) *rig {
	site := New(must(report.Open(tb.Context(), sources)))
	tb.Cleanup(func() { site.Close() })
	return &rig{site, tb, site.Handler(Access{})}
}

// sampleRig has scanned the fixture, and has every source.
func sampleRig(tb testing.TB) *rig {
	sources := report.Sources{DB: filepath.Join(tb.TempDir(), "sample.db")}
	files := must(feed.Find([]string{fixture("")}, feed.Options{}))
	feed.SortByTime(files)
	scanner := must(scan.Open(tb.Context(), sources.DB, scan.Options{References: refdata.Files{
		Relationships: fixture(".as-rel.txt"), Watch: []string{testenv.File(tb, "watch.yml", watchlist)},
	}}))
	defer scanner.Close()
	must(scanner.Files(tb.Context(), files, feed.Options{}))
	sources.Data = must(refdata.Load(refdata.Files{Relationships: fixture(".as-rel.txt"), Names: testenv.File(tb, "names.txt", asNames)}))
	sources.Network = must(network.Load(fixture(".network.yml")))
	sources.Routes = snapshot.Source{Files: files}
	sources.RIB = must(sources.Routes.Table(tb.Context()))
	return openRig(tb, sources)
}

// madeRig has only a database, which the statements fill. The writer stays open.
func madeRig(tb testing.TB, statements string) (*rig, *database.DB) {
	db := must(database.Open(tb.Context(), filepath.Join(tb.TempDir(), "made.db"), database.Create))
	tb.Cleanup(func() { db.Close() })
	must(db.ExecContext(tb.Context(), statements))
	return openRig(tb, report.Sources{DB: db.Path}), db
}

func (r *rig) do(request *http.Request) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	r.handler.ServeHTTP(response, request)
	return response
}

func request(method, target string) *http.Request {
	address, _, _ := strings.Cut(target, "#")
	return httptest.NewRequest(method, "http://localhost"+address, nil)
}

// expect returns the answer to a GET, which must have a status and hold some texts.
func (r *rig) expect(target string, status int, texts ...string) string {
	r.tb.Helper()
	response := r.do(request(http.MethodGet, target))
	body := response.Body.String()
	if response.Code != status {
		r.tb.Fatalf("%s: status %d, want %d\n%s", target, response.Code, status, withoutStyle(body))
	}
	expectTexts(r.tb, target, body, texts...)
	return body
}

func expectTexts(tb testing.TB, name, body string, texts ...string) {
	tb.Helper()
	for _, text := range texts {
		if !strings.Contains(body, text) {
			tb.Errorf("%s lacks %q\n%s", name, text, withoutStyle(body))
		}
	}
}

func withoutStyle(page string) string {
	return regexp.MustCompile(`(?s)<style>.*</style>`).ReplaceAllString(page, "")
}

func decode[T any](r *rig, target string) (value T) {
	r.tb.Helper()
	if err := json.Unmarshal([]byte(r.expect(target, http.StatusOK)), &value); err != nil {
		r.tb.Fatalf("%s: %v", target, err)
	}
	return value
}
