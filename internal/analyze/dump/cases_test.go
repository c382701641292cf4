package dump_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"reflect"
	"testing"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func decodeLines[T any](t *testing.T, lines []byte) (values []T) {
	t.Helper()
	for decoder := json.NewDecoder(bytes.NewReader(lines)); ; {
		var value T
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			return values
		} else if err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
}

type jsonRow = map[string]any

// TestSharedCases reads files that this project did not write, each of a shape that broke another reader.
func TestSharedCases(t *testing.T) {
	expected, err := os.ReadFile(testenv.Shared(t, "cases/mrt/expected.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range decodeLines[struct {
		File   string
		Exit   int
		Routes []jsonRow
	}](t, expected) {
		var out bytes.Buffer
		lost := false
		opts := feed.Options{Warn: func(w feed.Warning) { lost = lost || w.Lost }}
		files, _ := feed.List([]string{testenv.Shared(t, "cases/mrt/"+c.File)}, opts)
		err := (&dump.Job{Layout: output.Layout{Format: output.FormatJSONL}}).Run(t.Context(), files, opts, &out)
		got := decodeLines[jsonRow](t, out.Bytes())
		if len(got) != len(c.Routes) || (err != nil) != (c.Exit == 1) || lost != (c.Exit != 0) {
			t.Errorf("%s: %d rows, lost %t, error %v; want %d rows and status %d", c.File, len(got), lost, err, len(c.Routes), c.Exit)
			continue
		}
		for i, route := range c.Routes {
			for key, want := range route {
				if !reflect.DeepEqual(got[i][key], want) {
					t.Errorf("%s: %s is %v, want %v", c.File, key, got[i][key], want)
				}
			}
		}
	}
}
