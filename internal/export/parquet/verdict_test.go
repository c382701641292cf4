package parquet

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

func TestRoutesHaveTheirRPKIVerdicts(t *testing.T) {
	vrps, err := rpki.Load(testenv.File(t, "vrps.csv", "ASN,IP Prefix,Max Length\nAS7,10.0.0.0/8,8\n"))
	if err != nil {
		t.Fatal(err)
	}
	files, _ := feed.Find([]string{testenv.File(t, "updates", `BGP4MP|1000000000|A|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|0||NAG||
BGP4MP|1000000001|A|192.0.2.1|1|10.0.0.0/8|1 8|IGP|192.0.2.1|0|0||NAG||
BGP4MP|1000000002|W|192.0.2.1|1|10.0.0.0/8
`)}, feed.Options{})
	dir := t.TempDir()
	_, err = Export(t.Context(), dir, export.Collector{}, files, feed.Options{}, export.Content{Judge: &dump.Judge{RPKI: vrps}})
	written, _ := filepath.Glob(filepath.Join(dir, "*", "*", "*.parquet"))
	if err != nil || len(written) != 1 {
		t.Fatalf("files %v, error %v", written, err)
	}
	rows, err := parquet.ReadFile[struct {
		ROV string `parquet:"rov,optional"`
	}](written[0])
	if got := fmt.Sprint(rows); err != nil || got != "[{valid} {invalid} {}]" {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestFieldsChooseTheColumns(t *testing.T) {
	dir := t.TempDir()
	source := testenv.File(t, "updates", strings.Repeat("BGP4MP|1000000000|A|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|0||NAG||\n", 2))
	files, err := feed.Find([]string{source}, feed.Options{})
	must(t, err)
	narrow := func() (export.Summary, string) {
		summary, err := Export(t.Context(), dir, export.Collector{}, files, feed.Options{}, export.Content{Fields: []string{"path", "collector", "time"}})
		must(t, err)
		return summary, fmt.Sprint(readBack(t, parquetFiles(t, dir)[0])[:1])
	}
	if _, got := narrow(); got != "[map[path:1 7 time:1000000000000000]]" {
		t.Errorf("got %s", got)
	}
	exportTo(t, dir, source)
	if summary, got := narrow(); summary.Skipped != 1 || !strings.Contains(got, "prefix:10.0.0.0/8") {
		t.Errorf("over a whole export: %+v, leaving %s", summary, got)
	}
}
