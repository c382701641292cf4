package feed_test

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// unpacked returns one uncompressed file with the content of the shared files that match pattern.
func unpacked(b *testing.B, pattern string) []*feed.File {
	b.Helper()
	out, err := os.Create(filepath.Join(b.TempDir(), "raw"))
	must(b, err)
	defer out.Close()
	for _, name := range testenv.SharedGlob(b, pattern) {
		packed, err := os.Open(name)
		must(b, err)
		content, err := decompress.NewStream(packed, 0)
		must(b, err)
		_, err = io.Copy(out, content)
		must(b, err)
		packed.Close()
	}
	files, err := feed.List([]string{out.Name()}, feed.Options{})
	must(b, err)
	return files
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// forEachInput reports the time of run for each event in real, uncompressed files.
func forEachInput(b *testing.B, run func(*testing.B, []*feed.File)) {
	for _, in := range []struct{ name, pattern string }{
		{"rib-2026", "data/rib/rv2.rib.2026*"},
		{"updates-2026", "data/updates/rv2.updates.2026*"},
		{"updates-2008", "data/routeviews-2008/updates.20080224.1[89]*"},
	} {
		b.Run(in.name, func(b *testing.B) {
			files, events := unpacked(b, in.pattern), 0
			_, err := feed.Read(b.Context(), files, feed.Options{}, feed.Handler{Event: func(*mrt.Event) error { events++; return nil }})
			must(b, err)
			for b.Loop() {
				run(b, files)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*events), "ns/event")
		})
	}
}

// BenchmarkRead asks of each event what a scan does.
func BenchmarkRead(b *testing.B) {
	forEachInput(b, func(b *testing.B, files []*feed.File) {
		_, err := feed.Read(b.Context(), files, feed.Options{}, feed.Handler{Event: func(e *mrt.Event) error {
			_, _, _ = e.Path(), e.OTC(), e.HasCommunity(bgp.Blackhole)
			return nil
		}})
		must(b, err)
	})
}

func BenchmarkRender(b *testing.B) {
	forEachInput(b, func(b *testing.B, files []*feed.File) {
		_, err := feed.Render(b.Context(), files, feed.Options{}, func() feed.Renderer { return new(mrt.Formatter).Append }, io.Discard)
		must(b, err)
	})
}
