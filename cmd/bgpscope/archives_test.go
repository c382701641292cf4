package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

// runIn runs bgpscope in a folder, and returns what it prints.
func runIn(t *testing.T, dir string, status exitStatus, line string) (stdout, stderr string) {
	t.Helper()
	var out, said strings.Builder
	program := exec.Command("bgpscope", strings.Fields(line)...)
	program.Dir, program.Stdout, program.Stderr = dir, &out, &said
	if _ = program.Run(); program.ProcessState.ExitCode() != int(status) {
		t.Errorf("%s ends with %v, want %d:\n%s", line, program.ProcessState, status, &said)
	}
	return out.String(), said.String()
}

var sampleFolder = filepath.Join(testenv.Root(), "fixtures", "youtube-2008")

func TestReadingTheArchives(t *testing.T) {
	t.Parallel()
	server, dir := sampleArchive(t), t.TempDir()
	source, span := " --collector route-views2 --mirror "+server.URL, " --since 2008-02-24T18:40 --until 2008-02-24T19:00"
	for _, c := range []struct{ fromArchives, fromFiles, downloads string }{
		{"dump" + span, "dump" + span, "updates.20080224.1830.gz updates.20080224.1845.gz"},
		{"route 208.65.153.238 --since 2008-02-24T18:40 --until 2008-02-24T18:48", "route 208.65.153.238 --at 2008-02-24T18:47:59",
			"rib.20080224.1800.gz updates.20080224.1800.gz updates.20080224.1815.gz"},
		{"best --at 2008-02-24T19:05", "best --at 2008-02-24T19:05", "updates.20080224.1900.gz"},
	} {
		got, said := runIn(t, dir, exitDone, c.fromArchives+source)
		if want, _ := runIn(t, dir, exitDone, c.fromFiles+" "+sampleFolder); got != want || got == "" || said != "" {
			t.Errorf("%s prints\n%s%s\nwant\n%s", c.fromArchives, got, said, want)
		}
		if downloads := strings.Join(server.Downloads(), " "); downloads != c.downloads {
			t.Errorf("%s downloads %q, want %q", c.fromArchives, downloads, c.downloads)
		}
	}
	for _, command := range []string{"diff", "scan"} {
		if got, _ := runIn(t, dir, exitDone, command+source+span); !strings.Contains(got, "208.65.153.0/24") || !strings.Contains(got, "17557") {
			t.Errorf("%s misses the hijack:\n%s", command, got)
		}
	}
	if _, said := runIn(t, dir, exitDone, "stats cache"); said != "" {
		t.Errorf("the cache causes a warning: %s", said)
	}
	runIn(t, dir, exitUsage, "stats"+source)
	runIn(t, dir, exitUsage, "stats cache --mirror "+server.URL)
	runIn(t, dir, exitUsage, "stats cache --collector rrc00,rrc01")

	server.Take(archivetest.Path("route-views2", "updates.20080224.1915.gz"))
	runIn(t, dir, exitIncomplete, "dump --since 2008-02-24T19:00 --until 2008-02-24T19:30"+source)

	empty := " --collector route-views2 --mirror " + archivetest.New(t).URL
	if got, _ := runIn(t, dir, exitDone, "dump"+span+empty); got == "" {
		t.Error("the cache does not stand in for an archive without listings")
	}
	runIn(t, dir, exitFailed, "dump --cache other"+span+empty)
}

func TestFileMayBeAURL(t *testing.T) {
	t.Parallel()
	const name = "rib.20080224.1800.gz"
	server, dir, path := sampleArchive(t), t.TempDir(), archivetest.Path("route-views2", name)
	server.Fail(path, archivetest.Cut(1000))
	address := server.URL + "/" + strings.TrimPrefix(path, "/")
	for _, command := range []string{"dump --format jsonl ", "best "} {
		got, _ := runIn(t, dir, exitDone, command+address)
		if want, _ := runIn(t, dir, exitDone, command+filepath.Join(sampleFolder, name)+" --collector route-views2"); got != want || got == "" {
			t.Errorf("%s answers differently from a URL", command)
		}
	}
	_, said := runIn(t, dir, exitIncomplete, "stats "+address+" "+server.URL+"/missing.gz?key=secret")
	if !strings.Contains(said, "/missing.gz: ") || !strings.Contains(said, "404") || strings.Contains(said, "secret") {
		t.Errorf("a missing file is told as: %s", said)
	}
}
