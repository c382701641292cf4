package routemap

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

func compile(text, dir string) (*Set, error) {
	root, err := yamlfile.ParseYAML([]byte(text), "net.yaml")
	if err != nil {
		return nil, err
	}
	return Compile(root, dir)
}

// chainOf compiles testdata/policies.yaml, which runs the tests in it.
func chainOf(t testing.TB, names ...string) Chain {
	t.Helper()
	text, err := textfile.ReadText("testdata/policies.yaml", prefixFileFormat)
	if err != nil {
		t.Fatal(err)
	}
	set, err := compile(string(text), "testdata")
	if err != nil {
		t.Fatal(err)
	}
	var placed []yamlfile.At[string]
	for _, name := range names {
		placed = append(placed, yamlfile.At[string]{Value: name})
	}
	chain, err := set.Chain(placed)
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

func TestChainReportsTheTermsThatMatched(t *testing.T) {
	chain := chainOf(t, "order", "plain")
	for _, c := range []struct {
		path     string
		accepted bool
		touches  string
	}{
		{"5 1", true, "order term tag: add 0:1; order term keep: local-pref 50, accept"},
		{"5 2", false, "order term 3: next-policy; plain term 1: med 1, reject"},
		{"5 3", false, "order term 4: reject"},
	} {
		var trace Terms
		accepted := chain.Apply(&bgp.Route{Attrs: bgp.Attrs{Path: bgp.MustParsePath(c.path)}}, Session{}, &trace)
		if got := strings.Join(wordsOf(trace), "; "); accepted != c.accepted || got != c.touches {
			t.Errorf("%s: accepted %v by %q, want %v by %q", c.path, accepted, got, c.accepted, c.touches)
		}
	}
}

func TestChainKnowsWhatItLooksAt(t *testing.T) {
	for name, want := range map[string][2]bool{"files": {true, false}, "all-keys-any-value": {false, true}, "order": {}} {
		if chain := chainOf(t, name); [2]bool{chain.usesPrefix, chain.UsesRPKI()} != want {
			t.Errorf("%s: uses prefix %v and RPKI %v, want %v", name, chain.usesPrefix, chain.UsesRPKI(), want)
		}
	}
}

func TestUnknownPolicy(t *testing.T) {
	set, _ := compile("backup: [{action: reject}]", "")
	_, err := set.Chain([]yamlfile.At[string]{{Value: "bakup", Place: textfile.Place{File: "net.yaml", Line: 7}}})
	if want := `net.yaml:7: there is no policy "bakup" (did you mean "backup"?)`; fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestApplyLeavesSharedMemoryAlone(t *testing.T) {
	backing := []bgp.Community{64500<<16 | 2, 2, 3}
	for _, communities := range [][]bgp.Community{backing[:2], backing[1:2]} {
		original := bgp.Route{Attrs: bgp.Attrs{Path: bgp.NewPath(1, 2), Communities: communities}}
		route, want := original, original.Clone()
		chainOf(t, "changes").Apply(&route, Session{Role: policy.Customer, Sender: 1}, nil)
		if !reflect.DeepEqual(original, want) || backing[2] != 3 {
			t.Errorf("the original became %v in %v", original, backing)
		}
	}
}

func TestMatchingDoesNotAllocate(t *testing.T) {
	chain := chainOf(t, "bounds", "files", "all-keys-any-value", "communities", "plain")
	route := bgp.Route{Prefix: netip.MustParsePrefix("10.9.9.0/24"), Attrs: bgp.Attrs{Path: bgp.NewPath(1, 2), Communities: []bgp.Community{1, 2}}}
	allocs := testing.AllocsPerRun(100, func() {
		chain.Apply(&route, Session{Role: policy.Peer}, nil)
	})
	if allocs > 0 || route.MED != bgp.Some[uint32](1) {
		t.Errorf("%v allocations, and MED %v from the last policy", allocs, route.MED)
	}
}

func randomPrefix(random *rand.Rand, longest int) netip.Prefix {
	addr := netip.AddrFrom4([4]byte{10, byte(random.Uint32()), byte(random.Uint32())})
	return netip.PrefixFrom(addr, 8+random.IntN(longest-7)).Masked()
}

func randomRanges(random *rand.Rand, n int) (ranges []PrefixRule) {
	for range n {
		prefix := randomPrefix(random, 20)
		shortest := prefix.Bits() + random.IntN(4)
		ranges = append(ranges, PrefixRule{prefix, shortest, shortest + random.IntN(4), false})
	}
	return ranges
}

func TestPrefixListEqualsAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := range 100 {
		ranges := randomRanges(random, size)
		list := newPrefixList(slices.Clone(ranges))
		for range 300 {
			p := randomPrefix(random, 28)
			want := slices.ContainsFunc(ranges, func(r PrefixRule) bool {
				return r.Prefix.Contains(p.Addr()) && r.Shortest <= p.Bits() && p.Bits() <= r.Longest
			})
			if list.Contains(p) != want {
				t.Fatalf("%v in %v: want %v", p, ranges, want)
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for term, want := range map[string]string{
		`{mach: {role: peer}, action: reject}`:                   `unknown key "mach" (did you mean "match"?)`,
		`{match: {role: peer}}`:                                  "the term does nothing",
		`{match: {}, action: reject}`:                            "the condition is empty",
		`{match: {prefix: }, action: reject}`:                    `"prefix" has no value`,
		`{action: drop}`:                                         "accept",
		`{match: {role: transit}, action: reject}`:               "provider",
		`{match: {rpki: unknown}, action: reject}`:               "not-found",
		`{match: {path: "(1"}, action: reject}`:                  "(1",
		`{match: {prefix: 10.0.0.0/8 ge 7}, action: reject}`:     "keep 8 <= ge <= le <= 32",
		`{match: {prefix: 10.0.0.0/8 le 33}, action: reject}`:    "keep 8 <= ge <= le <= 32",
		`{match: {prefix: 10/8 ge 24 le 16}, action: reject}`:    "the lengths 24 to 16",
		`{match: {prefix: 10/8 ge 9 ge 10}, action: reject}`:     "not a prefix with bounds",
		`{match: {prefix: 10.0.0.0/8 orlonger}, action: reject}`: "not a prefix with bounds",
		`{match: {prefix: ""}, action: reject}`:                  "not a prefix with bounds",
		`{match: {community: "70000:1"}, action: reject}`:        "not a community",
		`{match: {community: "1:9-1"}, action: reject}`:          "not a community",
		`{match: {prefix-file: absent.json}, action: reject}`:    "absent.json",
		`{set: {add-communities: "1:*"}}`:                        `"1:*"`,
		`{set: {med: +5}}`:                                       "neither a whole number",
		`{set: {local-pref: +5}}`:                                "not a whole number",
		`{set: {prepend: 64500}}`:                                "prepend-as: 64500",
		`{set: {prepend-as: 64500}}`:                             "lacks a count",
	} {
		_, err := compile("p:\n  - "+term, "testdata")
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "net.yaml:2: ") || !strings.Contains(got, want) {
			t.Errorf("%s: got %v, want line 2 and %q", term, err, want)
		}
	}
	if _, err := compile("p:\n- {action: accept}\n- {action: reject}", ""); !strings.HasPrefix(fmt.Sprint(err), "net.yaml:3: this term is never reached") {
		t.Errorf("a term after the end: got %v", err)
	}
}

func TestAFailingTestStopsTheFile(t *testing.T) {
	for expect, want := range map[string]string{
		`reject`:               `action is "accept", not "reject" (p term 1: med 1)`,
		`{med: 2}`:             `med is "1", not "2"`,
		`{local-pref: 100}`:    `local-pref is "none", not "100"`,
		`{path: 1 1}`:          `path is "1", not "1 1"`,
		`{communities: []}`:    `communities is "1:1", not "none"`,
		`{communities: "1:2"}`: `communities is "1:1", not "1:2"`,
	} {
		_, err := compile("p:\n terms: [{set: {med: 1}}]\n tests:\n - {given: {path: 1, communities: '1:1'}, expect: "+expect+"}", "")
		if want = `net.yaml:4: a test of policy "p" fails: ` + want; !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBadPrefixFiles(t *testing.T) {
	const entry = `{"prefix": "10.0.0.0/8", "exact": true}`
	for content, want := range map[string]string{
		"":                                 "list: the file is empty",
		"{\"NN\": [\n" + entry:             "list:2: this is not a prefix list in bgpq4's JSON (it ends early)",
		"{\"NN\": [\n" + entry + "]":       "it ends early",
		"{\"NN\": [\n 64500, 64501]}":      "list:2: this is not a prefix list in bgpq4's JSON (unexpected number)",
		`{"NN": "x"}`:                      "not followed by a list",
		`{"NN": []} 5`:                     "unexpected 5",
		`{"NN": [{"prefix": "x"}]}`:        `"x"`,
		`{"NN": [{"le": 24}]}`:             `unknown field "le"`,
		`{"NN": [{"exact": false}]}`:       "or bounds",
		"10.0.0.0/8\nno ip access-list NN": "list:2: ",
	} {
		if _, err := readPrefixFile(testenv.File(t, "list", content)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add(`p: {terms: [{match: {prefix: 10/8 ge 9, community: "1:*"}, set: {med: none, prepend: 2}}], tests: [{given: {prefix: 10/9}, expect: accept}]}`)
	f.Add(`{"NN": [{"prefix": "10.0.0.0/8", "exact": false, "less-equal": 24}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "file") {
			t.Skip("it could name any file on the machine")
		}
		if _, err := compile(text, ""); err != nil && !strings.HasPrefix(err.Error(), "net.yaml") {
			t.Errorf("the error names no place: %v", err)
		}
		if _, err := parseBGPQ4([]byte(text), "list"); err != nil && !strings.HasPrefix(err.Error(), "list:") {
			t.Errorf("the error names no line: %v", err)
		}
	})
}

// BenchmarkLargeList takes a list as long as that of a large AS-SET.
func BenchmarkLargeList(b *testing.B) {
	var text bytes.Buffer
	prefixes := make([]netip.Prefix, 500_000)
	for i := range prefixes {
		n := uint32(i) * 2654435761
		prefixes[i] = netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8)}), 24)
		fmt.Fprintf(&text, ",\n{ \"prefix\": %q, \"exact\": true }", prefixes[i])
	}
	path := testenv.File(b, "list.json", `{"NN": [`+text.String()[1:]+"]}")
	set := new(Set)
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			var err error
			if set, err = compile("p: {match: {prefix-file: list.json}, action: reject}", filepath.Dir(path)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("apply", func(b *testing.B) {
		chain, route := NewChain(set.policies["p"]), &bgp.Route{}
		for i := 0; b.Loop(); i++ {
			if route.Prefix = prefixes[i%len(prefixes)]; chain.Apply(route, Session{}, nil) {
				b.Fatalf("%v was accepted", route.Prefix)
			}
		}
	})
}

func FuzzPrefixFile(f *testing.F) {
	for _, text := range []string{`{"NN": [{"prefix": "10.0.0.0\/8", "exact": false, "less-equal": 24}]}{"NN": []}`, "::/0 ge 49 # long\n10/8\n"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ranges, err := readPrefixFile(testenv.File(t, "list", text))
		if err != nil {
			return
		}
		list := newPrefixList(ranges)
		for _, r := range ranges {
			if inside := netip.PrefixFrom(r.Prefix.Addr(), r.Longest); !list.Contains(inside) {
				t.Errorf("the list lacks %s", inside)
			}
		}
	})
}
