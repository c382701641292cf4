package feed

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

const epoch, hour, day, year = 1700000000, 3600, 86400, 365 * 86400

// readDates reads files in which each time is one peer's record of so many prefixes. It returns
// the records' times as they are delivered, the first file's start, and the number of warnings.
func readDates(t *testing.T, latest time.Time, prefixes int, texts ...[]int) (times []int, start, warnings int) {
	t.Helper()
	var names []string
	for _, offsets := range texts {
		var text strings.Builder
		for peer, offset := range offsets {
			text.WriteString(strings.Repeat(fmt.Sprintf("BGP4MP|%d|W|192.0.2.%d|64500|10.0.0.0/8\n", epoch+offset, peer%200+1), prefixes))
		}
		names = append(names, testenv.File(t, "updates", text.String()))
	}
	opts := Options{FixDates: true, Latest: latest, Warn: func(Warning) { warnings++ }}
	files, err := Find(names, opts)
	if err != nil {
		t.Fatal(err)
	}
	var all []int
	if _, err := Read(t.Context(), files, opts, Handler{Event: func(e *mrt.Event) error {
		all = append(all, int(e.Time.Unix()-epoch))
		return nil
	}}); err != nil {
		t.Fatal(err)
	}
	for events := range slices.Chunk(all, prefixes) {
		if times = append(times, events[0]); slices.Min(events) != slices.Max(events) {
			t.Errorf("the record at %d is torn", events[0])
		}
	}
	return times, int(files[0].Start.Unix() - epoch), warnings
}

func TestOneWrongDateTakesItsNeighboursTime(t *testing.T) {
	for _, wrong := range []int{2 * year, 3 * day, -3 * day, -epoch} {
		for place, want := range [][]int{{10, 10, 20, 30}, {0, 0, 20, 30}, {0, 10, 10, 30}, {0, 10, 20, 20}} {
			for _, prefixes := range []int{1, 3000} { // the larger spans batches
				times := []int{0, 10, 20, 30}
				times[place] = wrong
				if got, start, warnings := readDates(t, time.Time{}, prefixes, times); !slices.Equal(got, want) || start != want[0] || warnings != 1 {
					t.Errorf("%v is read as %v from %d, with %d warnings", times, got, start, warnings)
				}
			}
		}
	}
}

func TestRealGapsPass(t *testing.T) {
	for name, files := range map[string][][]int{
		"within a file":           {{0, 10, 3 * day, 3*day + 10}},
		"between files":           {{0, 10}, {2 * year, 2*year + 10}},
		"around one record":       {{0, 10, 3 * day, 6 * day, 6 * day}},
		"at a sparse file's pace": {{0, 3 * day, 6 * day, 9 * day}},
		"of hours at the edges":   {{0, 5 * hour, 5 * hour, 24 * hour}},
		"up to the next file":     {{0, 10, 3 * day}, {3*day + 10}},
		"after the earlier file":  {{0, 10}, {20, 3 * day, 3 * day}},
		"files joined backwards":  {{3 * day, 3*day + 10, 0, 10}},
	} {
		if got, _, warnings := readDates(t, time.Time{}, 2, files...); !slices.Equal(got, slices.Concat(files...)) || warnings > 0 {
			t.Errorf("%s: %v is read as %v, with %d warnings", name, files, got, warnings)
		}
	}
}

func TestTheRestOfTheDataDecidesAtAFilesEdge(t *testing.T) {
	var busy []int
	for second := range 300 {
		busy = append(busy, second)
	}
	for _, c := range []struct{ times, want []int }{
		{slices.Concat([]int{-5 * hour}, busy, []int{5 * hour}), slices.Concat([]int{0}, busy, []int{299})},
		{[]int{2 * year}, []int{0}},
		{[]int{10, -year}, []int{10, 10}},
		{[]int{-year, 10}, []int{10, 10}},
		{[]int{10, 3 * day}, []int{10, 10}},
		{[]int{3 * day, 10}, []int{10, 10}},
	} {
		if got, _, warnings := readDates(t, time.Unix(epoch, 0), 1, c.times); !slices.Equal(got, c.want) || warnings != 1 {
			t.Errorf("%v is read as %v, with %d warnings", c.times, got, warnings)
		}
	}
}
