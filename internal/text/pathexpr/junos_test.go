package pathexpr

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestJunosExpressions(t *testing.T) {
	for source, paths := range map[string][2]string{ // one that matches, and one that does not
		"()":               {"", "1"},
		".*100":            {"7 100", "7 65100"},
		"65.*":             {"65 1", "65001"},
		"^1+ (2|3)? .$":    {"1 1 3 9", "1 2 3 9"},
		".* 1 | 2 .*":      {"2 5", "5 2"},
		".{2,}":            {"1 {2,3}", "1"},
		"[1-3 7]+":         {"7 2", "7 4"},
		"[^64512-65534] .": {"65535 1", "65000 1"},
		"1.10":             {"65546", "1 5 10"},
	} {
		e, err := CompileJunos(source)
		if err != nil || !e.Match(bgp.MustParsePath(paths[0])) || e.Match(bgp.MustParsePath(paths[1])) {
			t.Errorf("%q on %q: %v", source, paths, err)
		}
	}
	for _, source := range []string{"_1_", "(1", "5-1", "[1", "99999999999"} {
		_, err := CompileJunos(source)
		testenv.WantError(t, err, fmt.Sprintf("%q is not a Junos AS path expression", source))
	}
}

func TestJunosRangesHoldTheirNumbers(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		low := rapid.Uint32().Draw(t, "low")
		high := rapid.Uint32Min(low).Draw(t, "high")
		e, err := CompileJunos(fmt.Sprint(low, "-", high))
		for _, n := range []uint32{low - 1, low, high, high + 1, rapid.Uint32().Draw(t, "n"), rapid.Uint32Range(low, high).Draw(t, "inside")} {
			if err != nil || e.Match(bgp.NewPath(bgp.ASN(n))) != (low <= n && n <= high) {
				t.Fatalf("%d: %v", n, err)
			}
		}
	})
}
