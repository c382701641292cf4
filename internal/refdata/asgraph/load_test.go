package asgraph

import (
	"bufio"
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const graph2025 = "data/as-rel/20250901.as-rel2.txt.bz2"

func load(t testing.TB, path string) *Graph {
	g, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestLoadHoldsEveryLineOfARealFile(t *testing.T) {
	path := testenv.Shared(t, graph2025)
	g := load(t, path)
	if g.Len() != 78643 || g.Links() != 570696 || !slices.Contains(g.Clique(), 3356) || !slices.Contains(g.IXPs(), 6695) {
		t.Errorf("%d ASes, %d links, clique %v, IXPs %v", g.Len(), g.Links(), g.Clique(), g.IXPs())
	}
	text, err := exec.Command(testenv.Tool(t, "bzip2"), "-dc", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(bytes.NewReader(text)); lines.Scan(); {
		if line := lines.Text(); !strings.HasPrefix(line, "#") {
			if l, err := parseLink(line); err != nil || g.Relation(l.A, l.B) != l.Relation {
				t.Fatalf("%s: got %v, %v", line, g.Relation(l.A, l.B), err)
			}
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	path := testenv.Shared(b, graph2025)
	b.Run("Load", func(b *testing.B) {
		for b.Loop() {
			load(b, path)
		}
	})
	b.Run("bzip2", func(b *testing.B) {
		for b.Loop() {
			if err := exec.Command(testenv.Tool(b, "bzip2"), "-dc", path).Run(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkNew(b *testing.B) {
	for links := slices.Collect(load(b, testenv.Shared(b, graph2025)).All()); b.Loop(); {
		New(links)
	}
}

func BenchmarkRelation(b *testing.B) {
	g := load(b, testenv.Shared(b, graph2025))
	links := slices.Collect(g.All())
	for i := 0; b.Loop(); i = (i + 7919) % len(links) {
		g.Relation(links[i].A, links[i].B)
	}
}

func BenchmarkConeSizes(b *testing.B) {
	for g := load(b, testenv.Shared(b, graph2025)); b.Loop(); {
		g.ConeSizes()
	}
}
