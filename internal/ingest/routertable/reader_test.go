package routertable

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

// read gives a line for each route and each loss.
func read(text string) (lines []string) {
	format := Recognize([]byte(text[:min(len(text), HeadLen)]))
	if format == nil {
		return []string{"not recognized"}
	}
	r := format.NewReader(strings.NewReader(text), nil)
	defer r.Close()
	for b := new(mrt.Batch); r.ReadBatch(b) == nil; {
		for _, e := range b.Events {
			a := e.Attrs()
			med, _ := a.MED.Get()
			localPref, _ := a.LocalPref.Get()
			line := fmt.Sprintf("%s|%s|%s|%d|%d|%s|%s", e.VRF, e.Prefix, e.Peer.Addr, med, localPref, a.Path, a.Origin)
			if len(a.Communities)+len(a.LargeCommunities) > 0 {
				line += fmt.Sprint("|", a.Communities, a.LargeCommunities)
			}
			lines = append(lines, line+map[bool]string{true: "|best"}[e.Best]+map[bool]string{true: "|again"}[!e.PathID.IsZero()])
		}
		for _, d := range b.Damage {
			lines = append(lines, fmt.Sprintf("line %d: %v", d.Line, d.Err))
		}
	}
	return lines
}

// Each file has a table, and after a line of equals signs what it must give.
func samples(t testing.TB) map[string][2]string {
	names, _ := filepath.Glob("testdata/*.txt")
	all := map[string][2]string{}
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		table, want, _ := strings.Cut(string(text), "=====\n")
		all[filepath.Base(name)] = [2]string{table, want}
	}
	if len(all) == 0 {
		t.Fatal("there are no samples")
	}
	return all
}

func TestSamples(t *testing.T) {
	for name, sample := range samples(t) {
		for _, lineEnd := range []string{"\n", "\r\n"} {
			if got := strings.Join(read(strings.ReplaceAll(sample[0], "\n", lineEnd)), "\n") + "\n"; got != sample[1] {
				t.Errorf("%s with %q:\n%swant\n%s", name, lineEnd, got, sample[1])
			}
		}
	}
}

func TestRealRoutersGiveTheirChosenRoutes(t *testing.T) {
	for _, chosen := range testenv.SharedGlob(t, "data/labs/*/chosen.tsv") {
		rows, _ := os.ReadFile(chosen)
		tables := map[string][]string{}
		for row := range strings.Lines(string(rows)) {
			f := strings.Split(row, "\t")
			if f[2] != "learned" {
				continue
			}
			if tables[f[0]] == nil {
				table, _ := os.ReadFile(filepath.Join(filepath.Dir(chosen), "tables", f[0]+".txt"))
				tables[f[0]] = read(string(table))
			}
			found := false
			for _, line := range tables[f[0]] {
				got := strings.Split(line, "|")
				if len(got) == 1 {
					t.Fatalf("%s, %s: %s", chosen, f[0], line)
				}
				found = found || got[0] == "" && got[1] == f[1] && got[5] == f[3] && (f[4] == "" || got[4] == f[4]) && strings.Contains(line, "|best")
			}
			if !found {
				t.Errorf("%s: %q is missing", chosen, row)
			}
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, sample := range samples(f) {
		f.Add(sample[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		if routes := len(read(text)); routes > len(text)+1 {
			t.Errorf("%d routes from %d bytes", routes, len(text))
		}
	})
}
