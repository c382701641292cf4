package mrt_test

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

func ExampleReadFile() {
	for e, err := range mrt.ReadFile("../fixtures/youtube-2008/updates.20080224.1845.gz") {
		if err != nil {
			log.Panic(err)
		}
		if origin, _ := e.Path().Origin(); origin == 17557 && e.Peer.ASN == 3356 {
			fmt.Println(e.Kind, e.Prefix, e.Path())
		}
	}
	// Output:
	// announce 208.65.153.0/24 3356 3491 17557
}

const (
	goodLine = "BGP4MP|1700000000|W|192.0.2.1|64496|198.51.100.0/24\n"
	badLine  = "BGP4MP|1700000000|W|192.0.2.1|64496|198.51.100.0/42\n"
)

func countFile(name string) (events int, errs []error) {
	for _, err := range mrt.ReadFile(name) {
		if err != nil {
			errs = append(errs, err)
		} else {
			events++
		}
	}
	return events, errs
}

func TestReadFileUndoesEachCompression(t *testing.T) {
	for _, tool := range []string{"cat", "gzip", "bzip2", "zstd", "xz"} {
		t.Run(tool, func(t *testing.T) {
			pack := exec.CommandContext(t.Context(), testenv.Tool(t, tool))
			pack.Stdin = strings.NewReader(strings.Repeat(goodLine, 5000))
			packed, err := pack.Output()
			if err != nil {
				t.Fatal(err)
			}
			name := testenv.File(t, "dump", string(packed))
			if events, errs := countFile(name); events != 5000 || errs != nil {
				t.Errorf("got %d events and %v", events, errs)
			}
			for _, err := range mrt.ReadFile(name) {
				if err != nil {
					t.Error(err)
				}
				break // the runtime panics if anything more is yielded
			}
		})
	}
}

func TestReadFileTellsWhatIsWrong(t *testing.T) {
	packed, err := os.ReadFile("../fixtures/youtube-2008/rib.20080224.1800.gz")
	if err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]struct {
		content     string
		leastEvents int
		isDamage    bool
	}{
		"line 2": {goodLine + badLine + goodLine, 2, true},
		"ends early, so the rest is lost; download": {string(packed[:len(packed)/2]), 100, true},
		"an HTML page": {content: "<html>404</html>"},
		"no bytes":     {},
	} {
		name := testenv.File(t, "dump", c.content)
		events, errs := countFile(name)
		if len(errs) != 1 || events < c.leastEvents {
			t.Fatalf("%s: got %d events and %v", want, events, errs)
		}
		if text := errs[0].Error(); !strings.HasPrefix(text, name+": ") || !strings.Contains(text, want) {
			t.Errorf("got %q, want the file's name and %q", text, want)
		}
		if _, isDamage := errors.AsType[*mrt.Damage](errs[0]); isDamage != c.isDamage {
			t.Errorf("%v: is damage: %v", errs[0], isDamage)
		}
	}
	if _, errs := countFile("missing.gz"); len(errs) != 1 || !errors.Is(errs[0], fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", errs)
	}
	if _, errs := countFile("."); len(errs) != 1 || !strings.HasPrefix(errs[0].Error(), ".: is a folder") {
		t.Errorf("a folder gave %v", errs)
	}
}
