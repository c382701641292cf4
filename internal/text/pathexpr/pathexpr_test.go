package pathexpr

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		expr, path string
		want       bool
	}{
		{"_3356_", "174 3356 15169", true},
		{"_3356_", "3356", true},
		{"_3356_", "174 33560 13356", false},
		{"_3356_", "174 {1,3356}", true},
		{"_3356_", "(3356 2) 174", true},
		{"_3356_", "[1,3356] 174", true},
		{"_AS3356_", "174 3356", true},
		{"^174_", "174 3356", true},
		{"^174_", "1740 174", false},
		{"_15169$", "174 15169", true},
		{"_15169$", "174 {15169}", false},
		{"_174_3356_", "1 174 3356 2", true},
		{"_174 3356_", "174 2 3356", false},
		{"^$", "", true},
		{"^$", "1", false},
		{".*", "", true},
		{"335", "174 3356", true},
		{"^[0-9]+$", "174", true},
		{`^\d+_\d+$`, "174 1 2", false},
		{"^[[:digit:]_]+$", "174", true},
		{"_(174|3356)_.*_7$", "1 3356 2 7", true},
		{"^(174_)+7$", "174 174 174 7", true},
		{`\{`, "1 {2,3}", true},
		{"_4294967297_", "1", false},
	} {
		if got := MustCompile(c.expr).Match(bgp.MustParsePath(c.path)); got != c.want {
			t.Errorf("%s on %q: got %v", c.expr, c.path, got)
		}
	}
}

func TestErrorsQuoteWhatWasWritten(t *testing.T) {
	for expr, want := range map[string]string{
		"_(174_":   `"_(174_" is not an AS path expression: missing closing )`,
		"_google_": `no path holds 'g'`,
		`_(1)_\1_`: "invalid escape sequence",
	} {
		if _, err := Compile(expr); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", expr, err, want)
		}
	}
}

func TestRunsEqualTheRegexp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// 256 and 65536 hold the bytes of 1 at other alignments.
	asns := []bgp.ASN{1, 11, 256, 65536}
	pick := func(from string) string { return string(from[random.IntN(len(from))]) }
	number := func() string { return strconv.Itoa(int(asns[random.IntN(len(asns))])) }
	for range 300 {
		source := pick("_^") + number()
		for range random.IntN(3) {
			source += pick("_ ") + number()
		}
		e := MustCompile(source + pick("_$"))
		if e.run == nil {
			t.Fatalf("%s is not taken for a run", e)
		}
		for range 100 {
			var text string
			for range random.IntN(6) {
				text += " " + number()
			}
			if p := bgp.MustParsePath(text); e.Match(p) != e.matchText(p) {
				t.Fatalf("%s on %q: the run says %v", e, p, e.Match(p))
			}
		}
	}
}

func TestMatchDoesNotAllocate(t *testing.T) {
	p := bgp.MustParsePath("174 3356 15169")
	for _, source := range []string{"_3356_", "_(1|3356)_"} {
		e := MustCompile(source)
		// The race detector empties pools at random, so ask only that it can be done.
		least := 1.0
		for range 50 {
			least = min(least, testing.AllocsPerRun(1, func() { e.Match(p) }))
		}
		if least != 0 {
			t.Errorf("%s allocates", e)
		}
	}
}

func BenchmarkMatch(b *testing.B) {
	p := bgp.MustParsePath("7018 174 2914 3356 15169")
	for name, source := range map[string]string{"run": "_3356_", "regexp": "_(3356)_"} {
		b.Run(name, func(b *testing.B) {
			for e := MustCompile(source); b.Loop(); {
				e.Match(p)
			}
		})
	}
}

func FuzzCompile(f *testing.F) {
	f.Add("_AS3356_174$", "1 3356 174")
	f.Add(`^[0-9]+_\(`, "1 (2 3) {4,5}")
	f.Fuzz(func(t *testing.T, source, text string) {
		e, err := Compile(source)
		path, pathErr := bgp.ParsePath(text)
		if err == nil && pathErr == nil && e.Match(path) != e.matchText(path) {
			t.Errorf("%s on %q: the run says %v", e, path, e.Match(path))
		}
	})
}
