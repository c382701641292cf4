package scan

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

// BenchmarkScan scans the folder BGPSCOPE_BENCH_FILES, or three real days, into a
// new database. Its peer in the same run is reading the files and doing nothing.
func BenchmarkScan(b *testing.B) {
	folder := os.Getenv("BGPSCOPE_BENCH_FILES")
	if folder == "" {
		folder = testenv.Shared(b, "data/routeviews-2008")
	}
	files, err := feed.Find([]string{folder}, feed.Options{})
	if err != nil {
		b.Fatal(err)
	}
	feed.SortByTime(files)
	b.Run("scan", func(b *testing.B) {
		for b.Loop() {
			s, err := Open(b.Context(), filepath.Join(b.TempDir(), "bench.db"), Options{})
			if err != nil {
				b.Fatal(err)
			}
			if _, err := s.Files(b.Context(), files, feed.Options{}); err != nil {
				b.Fatal(err)
			}
			s.Close()
		}
	})
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			if _, err := feed.Read(b.Context(), files, feed.Options{}, feed.Handler{}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
