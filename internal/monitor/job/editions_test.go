package job

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

func TestADatedURLFallsBackToEarlierMonths(t *testing.T) {
	server := archivetest.New(t)
	j := load(t, "downloads: {attempts: 1}\nrelationships: "+server.URL+"/{YYYY}/{MM}/{YYYYMM}01.as-rel.txt")
	expect := func(day, want, warning string) {
		t.Helper()
		at, _ := time.Parse(time.DateOnly, day)
		var warned string
		files, err := j.ReferencesAt(t.Context(), at, func(text string) { warned += text })
		if err != nil {
			warned = err.Error()
		}
		got, _ := os.ReadFile(files.Relationships)
		if string(got) != want || !strings.Contains(warned, warning) || warning == "" && warned != "" {
			t.Errorf("on %s: got %q and %q, want %q and %q", day, got, warned, want, warning)
		}
	}
	const december, january, march = "1|2|-1\n", "1|3|-1\n", "1|4|-1\n"
	expect("2025-01-31", "", "404 Not Found; there is no earlier copy")
	server.Put("/2024/12/20241201.as-rel.txt", []byte(december))
	expect("2025-01-31", december, "")
	server.Put("/2025/01/20250101.as-rel.txt", []byte(january))
	expect("2025-01-31", january, "")
	expect("2025-03-31", january, "")

	server.Put("/2025/03/20250301.as-rel.txt", []byte(march))
	server.Fail("/2025/03/20250301.as-rel.txt", archivetest.Status(http.StatusBadGateway))
	expect("2025-03-31", january, "502 Bad Gateway; using an earlier edition")
	expect("2025-03-31", march, "")
	if copies, _ := filepath.Glob(filepath.Join(j.Cache, ".references", "*.version")); len(copies) != 1 {
		t.Errorf("the cache keeps %q", copies)
	}
}
