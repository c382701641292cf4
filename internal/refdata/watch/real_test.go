package watch

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

func eachRoute(t *testing.T, pattern string, visit func(*mrt.Event)) {
	t.Helper()
	files, err := feed.List(testenv.SharedGlob(t, pattern), feed.Options{})
	if err == nil {
		_, err = feed.Read(t.Context(), files, feed.Options{}, feed.Handler{Event: func(e *mrt.Event) error {
			if e.HasRoute() {
				visit(e)
			}
			return nil
		}})
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestSurveyOfARealRIBAllowsAllOfIt(t *testing.T) {
	const rib = "data/rib/rrc00.*"
	survey := NewSurvey(701)
	eachRoute(t, rib, func(e *mrt.Event) { survey.Add(e.Prefix, e.Path()) })
	text, err := survey.Watchlist()
	if err != nil {
		t.Fatal(err)
	}
	l, allowed := mustLoad(t, text), 0
	eachRoute(t, rib, func(e *mrt.Event) {
		if v := l.Judge(e.Prefix, e.Path()); v.Violation() {
			t.Error(v.Sentence())
		} else if v.Allowed() {
			allowed++
		}
	})
	if allowed < 1000 || l.Warnings() != nil {
		t.Errorf("%d routes allowed; warnings %q", allowed, l.Warnings())
	}
}

func TestYouTubeHijack(t *testing.T) {
	l, err := Load(filepath.Join(testenv.Root(), "fixtures", "youtube-2008.watch.yml"))
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	eachRoute(t, "data/routeviews-2008/updates.20080224.[12][08]*", func(e *mrt.Event) {
		if v := l.Judge(e.Prefix, e.Path()); v.Outcome != NotWatched {
			seen[summary(v)] = true
		}
	})
	if got, want := fmt.Sprint(seen), "map[owner:true unlisted-origin AS17557:true]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
