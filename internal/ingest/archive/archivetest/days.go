package archivetest

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// Path returns where an archive has a collector's file, whose name must hold a date.
func Path(collector, name string) string {
	kind, date, _ := strings.Cut(name, ".")
	month := date[:4] + "." + date[4:6]
	if strings.HasPrefix(collector, "rrc") {
		return "/" + collector + "/" + month + "/" + name
	}
	return "/" + collector + "/bgpdata/" + month + map[string]string{"rib": "/RIBS/", "updates": "/UPDATES/"}[kind] + name
}

// Gzip returns content compressed.
func Gzip(content []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(content) // a buffer takes all
	writer.Close()
	return packed.Bytes()
}

// PutEmptyUpdates publishes a whole day of updates without a record.
func (s *Server) PutEmptyUpdates(collector string, day time.Time) {
	step, empty := 15*time.Minute, Gzip(nil)
	if strings.HasPrefix(collector, "rrc") {
		step = 5 * time.Minute
	}
	for at := day; at.Before(day.AddDate(0, 0, 1)); at = at.Add(step) {
		s.Put(Path(collector, at.Format("updates.20060102.1504.gz")), empty)
	}
}

// SampleDay is the day of [Server.PutSample].
var SampleDay = time.Date(2008, 2, 24, 0, 0, 0, 0, time.UTC)

// PutSample publishes the fixtures' hijack, a RIB and 13 files of updates, in a day that is otherwise empty.
func (s *Server) PutSample(t testing.TB, collector string) {
	t.Helper()
	s.PutEmptyUpdates(collector, SampleDay)
	names, _ := filepath.Glob(filepath.Join(testenv.Root(), "fixtures", "youtube-2008", "*"))
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		s.Put(Path(collector, filepath.Base(name)), content)
	}
}
