package feed

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

func TestMergeEqualsASort(outer *testing.T) {
	testenv.Check(outer, func(t *rapid.T) {
		var names []string
		var want, got []int64
		for _, times := range rapid.SliceOfN(rapid.SliceOfN(rapid.Int64Range(1e9, 1e9+30), 1, 8), 1, 4).Draw(t, "files") {
			text := ""
			for _, at := range slices.Sorted(slices.Values(times)) {
				text += fmt.Sprintf("BGP4MP|%d|W|192.0.2.1|1|10.0.0.0/8\n", at)
			}
			names, want = append(names, testenv.File(outer, "updates", text)), append(want, times...)
		}
		files, _ := Find(names, Options{})
		err := Merge(t.Context(), files, Options{}, Handler{Event: func(e *mrt.Event) error { got = append(got, e.Time.Unix()); return nil }})
		if slices.Sort(want); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
		full := errors.New("full")
		if err := Merge(t.Context(), files, Options{}, Handler{Event: func(*mrt.Event) error { return full }}); !errors.Is(err, full) {
			t.Fatalf("got %v, want the visitor's error", err)
		}
	})
}
