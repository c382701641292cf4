package calibrate

import (
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

func read(t testing.TB, rib, relationships string) (*asgraph.Graph, []Pair) {
	g, err := asgraph.Load(relationships)
	if err != nil {
		t.Fatal(err)
	}
	files, err := feed.List([]string{rib}, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pairs, err := Read(t.Context(), files, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return g, pairs
}

func TestAccuracyOnARealRIB(t *testing.T) {
	g, pairs := read(t, testenv.Shared(t, "data/rib/rv2.rib.20140523.0600.head.bz2"), testenv.Shared(t, "data/as-rel/20140501.as-rel.txt.bz2"))
	s, err := Trial{Seed: 7, Limit: 1500}.Run(t.Context(), g, pairs)
	t.Logf("%+v", s)
	if err != nil || s.Exact < 0.65 || s.ExactUncalibrated < 0.30 || s.ExactUncalibrated > 0.38 {
		t.Errorf("got %+v, %v; want 65%% exact, and about 34%% without calibration", s, err)
	}
}
