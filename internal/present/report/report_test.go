package report

import (
	"errors"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestReportOfTheSample(t *testing.T) {
	sources := Sources{DB: filepath.Join(t.TempDir(), "sample.db")}
	files := must(feed.Find([]string{filepath.Join(testenv.Root(), "fixtures", "youtube-2008")}, feed.Options{}))
	feed.SortByTime(files)
	scanner := must(scan.Open(t.Context(), sources.DB, scan.Options{}))
	defer scanner.Close()
	must(scanner.Files(t.Context(), files, feed.Options{}))
	r := must(Open(t.Context(), sources))
	defer r.Close()

	page := string(must(r.Report(t.Context(), time.Time{}, anomaly.High)))
	for text, want := range map[string]bool{
		"The night of 24 February 2008": true, "AS17557 announced a part": true, `href="#incident-1"`: true, `id="incident-1"`: true,
		"incident-2": false, `href="/`: false,
	} {
		if strings.Contains(page, text) != want {
			t.Errorf("%q in the report: %v", text, !want)
		}
	}
	if _, err := r.Incident(t.Context(), 99, "", Paging{Limit: 1}); !errors.Is(err, ErrNoIncident) {
		t.Errorf("incident 99: %v", err)
	}
}

func TestPageOf(t *testing.T) {
	for offset, want := range map[int]struct {
		rows           []int
		previous, next string
	}{
		0: {[]int{1, 2}, "", "/list?offset=2"},
		1: {[]int{2, 3}, "/list?offset=0", "/list?offset=3"},
		4: {[]int{5}, "/list?offset=2", ""},
		9: {[]int{}, "/list?offset=3", ""},
	} {
		rows, page := PageOf([]int{1, 2, 3, 4, 5}, Paging{Offset: offset, Limit: 2, URL: url.URL{Path: "/list"}})
		if !slices.Equal(rows, want.rows) || page.Total != 5 || page.Previous != want.previous || page.Next != want.next {
			t.Errorf("offset %d: got %v, %+v", offset, rows, page)
		}
	}
}
