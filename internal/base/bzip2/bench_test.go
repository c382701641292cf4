package bzip2

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"io"
	"os"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// BenchmarkDecompress reports each speed also as a multiple of compress/bzip2's in the same run.
func BenchmarkDecompress(b *testing.B) {
	for _, input := range []struct{ name, file string }{
		{"rib", "rib/rv2.rib.20260730.1400.head.bz2"},
		{"updates", "routeviews-2008/updates.20080222.1202.bz2"},
		{"text", "as-rel/20250901.as-rel2.txt.bz2"},
	} {
		b.Run(input.name, func(b *testing.B) {
			data := must(os.ReadFile(testenv.Shared(b, "data/"+input.file)))
			var baseline time.Duration
			measure := func(name string, open func(io.Reader) io.Reader) {
				b.Run(name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						b.SetBytes(must(io.Copy(io.Discard, open(bytes.NewReader(data)))))
					}
					each := b.Elapsed() / time.Duration(b.N)
					if name == "stdlib" {
						baseline = each
					} else if baseline > 0 {
						b.ReportMetric(float64(baseline)/float64(each), "x-stdlib")
					}
				})
			}
			measure("stdlib", stdbzip2.NewReader)
			measure("one-core", func(r io.Reader) io.Reader { return NewReader(r, 1) })
			measure("all-cores", func(r io.Reader) io.Reader { return NewReader(r, 0) })
		})
	}
}
