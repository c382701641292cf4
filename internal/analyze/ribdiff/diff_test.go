package ribdiff

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
)

// A table maps each prefix to the path of each peer.
type table map[string]map[int]string

const peerCount = 3

func randomTable(rng *rand.Rand) table {
	t := table{}
	for i := range 60 {
		prefix := fmt.Sprintf("10.%d.0.0/%d", i/2, 16+i%2)
		t[prefix] = map[int]string{}
		for peer := 1; peer <= peerCount; peer++ {
			if rng.IntN(2) == 0 {
				t[prefix][peer] = fmt.Sprintf("%d %d %d", peer, 10+rng.IntN(5)/4, 20+rng.IntN(8)/7)
			}
		}
	}
	return t
}

// source writes the routes shuffled or in order of prefix, which are read in different ways.
func (t table) source(tb testing.TB, rng *rand.Rand) snapshot.Source {
	var lines []string
	for _, prefix := range slices.Sorted(maps.Keys(t)) {
		for peer, path := range t[prefix] {
			lines = append(lines, fmt.Sprintf("TABLE_DUMP2|1700000000|B|192.0.2.%d|%[1]d|%s|%s|IGP|192.0.2.1|0|0||NAG||\n", peer, prefix, path))
		}
	}
	if rng.IntN(2) == 0 {
		rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	}
	files, err := feed.Find([]string{testenv.File(tb, "rib", strings.Join(lines, ""))}, feed.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return snapshot.Source{Files: files}
}

func naiveKind(before, after map[int]string) Kind {
	origins := func(paths map[int]string) map[string]bool {
		set := map[string]bool{}
		for _, path := range paths {
			set[strings.Fields(path)[2]] = true
		}
		return set
	}
	switch {
	case len(before) == 0 && len(after) > 0:
		return Added
	case len(before) > 0 && len(after) == 0:
		return Removed
	case !maps.Equal(origins(before), origins(after)):
		return Origin
	}
	for peer, path := range before {
		if other, ok := after[peer]; ok && other != path {
			return Path
		}
	}
	return unchanged
}

func only(peer int, paths map[int]string) map[int]string {
	own := maps.Clone(paths)
	maps.DeleteFunc(own, func(p int, _ string) bool { return p != peer })
	return own
}

func TestEqualsNaive(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		before, after := randomTable(rng), randomTable(rng)
		d, err := Load(t.Context(), before.source(t, rng), after.source(t, rng), nil)
		if err != nil {
			t.Fatal(err)
		}
		want, got := map[string]Kind{}, map[string]Kind{}
		var counts [1 + peerCount]map[Kind]int
		for peer := range counts {
			counts[peer] = map[Kind]int{}
			for prefix := range before {
				kind := naiveKind(only(peer, before[prefix]), only(peer, after[prefix]))
				if peer == 0 {
					kind = naiveKind(before[prefix], after[prefix])
				}
				if counts[peer][kind]++; kind != unchanged {
					want[fmt.Sprint(prefix, " ", peer)] = kind
				}
			}
		}
		for c := range d.Changes() {
			got[fmt.Sprint(c.Prefix, " ", 0)] = c.Kind
			if c.Kind == Path && c.OldPath.Equal(*c.NewPath) {
				t.Errorf("seed %d: the example shows no change: %+v", seed, c)
			}
		}
		for c := range d.PeerChanges() {
			got[fmt.Sprint(c.Prefix, " ", int(c.PeerASN))] = c.Kind
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("seed %d: %s", seed, diff)
		}
		overall, peers := d.Summarize()
		for i, s := range append([]Summary{overall}, peers...) {
			n := counts[i]
			if [...]int{s.Added, s.Removed, s.Origin, s.Path, s.NewPrefixes - s.OldPrefixes} != [...]int{n[Added], n[Removed], n[Origin], n[Path], n[Added] - n[Removed]} {
				t.Errorf("seed %d: %+v, not %v", seed, s, n)
			}
		}
	}
}
