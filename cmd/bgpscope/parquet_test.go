package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestParquetGivesTheSameAnswers(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	runIn(t, dir, exitDone, "export --parquet lake --collector rrc00 "+sampleFolder)
	for _, command := range []string{
		"dump", "dump --format jsonl", "dump --prefix 208.65.152.0/22 --match covered", "dump --merge --origin 17557", "dump --at 2008-02-24T19:00 --format csv",
		"stats", "churn", "count --by peer_asn,type", "best", "route 208.65.153.238 --at 2008-02-24T19:00", "infer", "as 3356", "bgpdump -m", "bgpdump -M -t change", "dump --at 2008-02-24T19:00 --format mrt", "timeline 208.65.152.0/22",
		"scan --db DB",
	} {
		got, said := runIn(t, dir, exitDone, strings.Replace(command, "DB", "1.db", 1)+" lake")
		want, saidOfDumps := runIn(t, dir, exitDone, strings.Replace(command, "DB", "2.db", 1)+" --collector rrc00 "+sampleFolder)
		if got != want || got == "" || said != saidOfDumps {
			t.Errorf("%s prints\n%.900s%s\nwant\n%.900s", command, got, said, want)
		}
	}
}

func TestReleasedParquetStillReads(t *testing.T) {
	t.Parallel()
	const dump = "dump --format jsonl "
	got, _ := runIn(t, ".", exitDone, dump+filepath.Join("testdata", "released-lake"))
	if want, _ := runIn(t, ".", exitDone, dump+"--collector route-views2 "+filepath.Join(sampleFolder, "updates.20080224.1845.gz")); got != want || got == "" {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestCutParquetFileIsTold(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(filepath.Join("testdata", "released-lake", "*", "*", "*"))
	whole, err := os.ReadFile(paths[0])
	if err != nil {
		t.Fatal(err)
	}
	if _, said := runIn(t, ".", exitIncomplete, "dump "+paths[0]+" "+testenv.File(t, "cut", string(whole[:500]))); !strings.Contains(said, "export its dump again") {
		t.Errorf("a cut file is told as: %s", said)
	}
}

func TestParquetRefusesWhatNeedsRecords(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"bgpdump", "bgpdump -m -p", "bgpdump -m -u", "dump --format mrt"} {
		if got, said := runIn(t, "testdata", exitUsage, command+" released-lake"); got != "" || !strings.Contains(said, "give the dumps themselves") {
			t.Errorf("%s prints %.200s%s", command, got, said)
		}
	}
}
