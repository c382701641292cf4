package mrt_test

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

func TestKeepEqualsFilteringAfterwards(t *testing.T) {
	t.Run("sample", func(t *testing.T) {
		names, _ := filepath.Glob(filepath.Join(testenv.Root(), "fixtures/youtube-2008/*"))
		compareKeep(t, names)
	})
	t.Run("real", func(t *testing.T) {
		compareKeep(t, append(testenv.SharedGlob(t, "data/formats/*"), testenv.SharedGlob(t, "data/ris-2021/rrc06/*")[0]))
	})
}

func compareKeep(t *testing.T, names []string) {
	wanted := func(p netip.Prefix) bool { return (int(p.Addr().AsSlice()[2])+p.Bits())%3 == 0 }
	total := 0
	for _, name := range names {
		packed, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		lines := func(keep func(netip.Prefix) bool) (text []byte) {
			stream, _ := decompress.NewStream(bytes.NewReader(packed), 1)
			defer stream.Close()
			r, formatter := mrt.NewReader(stream), new(mrt.Formatter)
			for r.Keep = keep; ; {
				e, err := r.Next()
				if _, foreign := errors.AsType[*mrt.FormatError](err); foreign || errors.Is(err, io.EOF) {
					return text
				} else if err == nil && e.Prefix.IsValid() && wanted(e.Prefix) {
					text = formatter.Append(text, e)
				}
			}
		}
		got := lines(wanted)
		if total += len(got); !bytes.Equal(got, lines(nil)) {
			t.Errorf("%s: Keep gives other routes", name)
		}
	}
	if total == 0 {
		t.Error("no route was kept")
	}
}
