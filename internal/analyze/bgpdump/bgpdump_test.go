package bgpdump

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

func printed(t *testing.T, name string, opts Options) string {
	t.Helper()
	files, err := feed.List([]string{name}, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := Print(t.Context(), files, feed.Options{}, opts, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func sample(name string) string { return filepath.Join(testenv.Root(), "fixtures/youtube-2008", name) }

// head unpacks the first whole records of a file.
func head(t *testing.T, name string) string {
	t.Helper()
	file, err := os.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	stream, _ := decompress.NewStream(file, 1)
	defer stream.Close()
	content, _ := io.ReadAll(io.LimitReader(stream, 150_000))
	end := 0
	for end+12 <= len(content) && end+12+int(uint32At(content[end+8:])) <= len(content) {
		end += 12 + int(uint32At(content[end+8:]))
	}
	return testenv.File(t, "head", string(content[:end]))
}

func equalsBGPDump(t *testing.T, names ...string) {
	program := testenv.Tool(t, "bgpdump")
	for _, name := range names {
		file := name
		if !strings.Contains(name, "20080224.0007") { // its cut UPDATEs come late
			file = head(t, name)
		}
		for flags, opts := range map[string]Options{
			"-H": {}, "-M -p": {Mode: Short, RecordIndex: true}, "-m -l -u": {Mode: Lines, LargeCommunities: true, UnknownAttrs: true},
		} {
			want, err := exec.Command(program, append(strings.Fields("-q "+flags), file)...).Output()
			if err != nil {
				t.Fatal(err)
			}
			if got := printed(t, file, opts); got != string(want) {
				same := 0
				for same < min(len(got), len(want)) && got[same] == want[same] {
					same++
				}
				from := bytes.LastIndexByte(want[:same], '\n') + 1
				t.Errorf("%s %s:\n got %.200q\nwant %.200q", flags, filepath.Base(name), got[from:], want[from:])
			}
		}
	}
}

func TestSampleEqualsBGPDump(t *testing.T) {
	equalsBGPDump(t, sample("rib.20080224.1800.gz"), sample("updates.20080224.1845.gz"))
}

// Left out are the files that bgpdump misreads.
func TestRealFilesEqualBGPDump(t *testing.T) {
	for _, pattern := range []string{"rib/r*", "rib/dn42*", "updates/*", "formats/*mrtdump*", "formats/bview*", "formats/quagga*", "formats/openbgpd_bgp", "formats/*20001104*", "routeviews-2008/*20080224.0007*"} {
		equalsBGPDump(t, testenv.SharedGlob(t, "data/"+pattern)...)
	}
}

func TestOneLineModes(t *testing.T) {
	const route = "|A|192.0.2.1|64500|198.51.100.0/24|64500 64501|IGP"
	file := testenv.File(t, "updates", "BGP4MP_ET|1700000000.000042"+route+"|192.0.2.1|0|5|1:2|3:4:5|NAG||10:c0:0002000100000002|\n")
	for opts, want := range map[Options]string{
		{Mode: Short}:                         "BGP4MP_ET|11/14/23 22:13:20.000042" + route + "\n",
		{Mode: Lines, LargeCommunities: true}: "BGP4MP_ET|1700000000.000042" + route + "|192.0.2.1|0|5|1:2|3:4:5|NAG||\n",
		{Mode: Lines, UnknownAttrs: true}:     "BGP4MP_ET|1700000000.000042" + route + "|192.0.2.1|0|5|1:2|NAG||10:c0:0002000100000002|\n",
	} {
		if got := printed(t, file, opts); got != want {
			t.Errorf("%+v: got %q, want %q", opts, got, want)
		}
	}
}

// bgpdump 1.6.2 prints stray memory for -t change on TABLE_DUMP_V2, but the right time in its long output.
func TestChangeTimesAreThoseOfTheLongOutput(t *testing.T) {
	rib := sample("rib.20080224.1800.gz")
	_, originated, _ := strings.Cut(printed(t, rib, Options{}), "ORIGINATED: ")
	originated, _, _ = strings.Cut(originated, "\n")
	if got := printed(t, rib, Options{Mode: Short, ChangeTimes: true}); !strings.HasPrefix(got, "TABLE_DUMP2|"+originated+"|B|") {
		t.Errorf("got %.60q, want the time %s", got, originated)
	}
}

func TestShortLinesReadBack(t *testing.T) {
	short := printed(t, sample("updates.20080224.1845.gz"), Options{Mode: Short, RecordIndex: true})
	got, want := printed(t, testenv.File(t, "short", short), Options{Mode: Short}), printed(t, sample("updates.20080224.1845.gz"), Options{Mode: Short})
	if got != want || !strings.Contains(got, "|A|") {
		t.Errorf("got %.200q, want %.200q", got, want)
	}
}
