package yamlfile

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

type testRouter struct {
	Place   textfile.Place
	ID      netip.Addr `yaml:"id,required"`
	Cost    uint16     `yaml:"cost"`
	Clients []string   `yaml:"clients"`
}

type testNetwork struct {
	ASN      At[bgp.ASN]         `yaml:"asn"`
	Compare  *bool               `yaml:"always-compare-med"`
	Hold     time.Duration       `yaml:"hold"`
	Prefixes []netip.Prefix      `yaml:"prefixes"`
	Routers  Entries[testRouter] `yaml:"routers"`
	Weights  map[bgp.ASN]float64 `yaml:"weights"`
}

const testYAML = `---
ASN: 1.10
Always_Compare_MED: Yes
hold: 2d
prefixes: 138.16.68/22
routers:
  west: &base {id: 10.0.0.1, cost: 010, clients: [no, 007]}
  east:
    <<: *base
    ID: "10.0.0.2"
weights: {AS7: 0.5}
`

func TestDecodeYAML(t *testing.T) {
	router := func(name string, keyLine, line int, id string) Entry[testRouter] {
		return Entry[testRouter]{name, textfile.Place{File: "f", Line: keyLine}, testRouter{textfile.Place{File: "f", Line: line}, netip.MustParseAddr(id), 10, []string{"no", "007"}}}
	}
	want := testNetwork{
		ASN:      At[bgp.ASN]{65546, textfile.Place{File: "f", Line: 2}},
		Compare:  new(true),
		Hold:     48 * time.Hour,
		Prefixes: []netip.Prefix{netip.MustParsePrefix("138.16.68.0/22")},
		Routers:  Entries[testRouter]{router("west", 7, 7, "10.0.0.1"), router("east", 8, 9, "10.0.0.2")},
		Weights:  map[bgp.ASN]float64{7: 0.5},
	}
	var got testNetwork
	if err := DecodeYAML([]byte(testYAML), "f", &got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{})); diff != "" {
		t.Error(diff)
	}
}

func TestEmptyValuesKeepDefaults(t *testing.T) {
	for _, file := range []string{"", "# nothing\n", "---\n", "hold:\nrouters:\n", "hold: ~\n---\n"} {
		got := testNetwork{Hold: time.Hour}
		if err := DecodeYAML([]byte(file), "f", &got); err != nil || got.Hold != time.Hour {
			t.Errorf("%q: %v, %v", file, got.Hold, err)
		}
	}
}

func TestValuesLeftOut(t *testing.T) {
	for file, want := range map[string]string{
		"z: 1\na: # none\nb:\n- 1\n-\n-\n  - c:\n    'd':\n  - e:\n      f\ng:\n": "{z:1 a:~ b:[1 ~ [{c:~ d:~} {e:f}]] g:~}",
		"z: 1\n&x a:\n  b:\nc: |\n  d:\n  e:\nf: {g:\n  1}\n":                     "{z:1 a:{b:~} c:d:\ne:\n f:{g:1}}",
	} {
		if root, err := ParseYAML([]byte(file), "f"); err != nil {
			t.Errorf("%q: %v", file, err)
		} else if got := sketch(root); got != want {
			t.Errorf("%q reads as %q, want %q", file, got, want)
		}
	}
}

func sketch(n *Node) string {
	var parts []string
	for _, item := range n.Items {
		parts = append(parts, sketch(item))
	}
	for _, entry := range n.Entries {
		parts = append(parts, entry.Name+":"+sketch(entry.Value))
	}
	inner := strings.Join(parts, " ")
	return map[NodeKind]string{Empty: "~", Scalar: n.Text, List: "[" + inner + "]", Mapping: "{" + inner + "}"}[n.Kind]
}

func TestBadYAMLNamesTheLine(t *testing.T) {
	for file, want := range map[string]string{
		"asn: 1\nruoters: {}":                       `f:2: unknown key "ruoters" (did you mean "routers"?)`,
		"routers:\n  a: {colour: red}":              `f:2: unknown key "colour"; the keys here are id, cost, clients`,
		"asn: 1\nASN: 2":                            `f:2: the key "ASN" is already on line 1`,
		"routers:\n  a:\n  a:":                      `f:3: the key "a" is already on line 2`,
		"weights: {7: 1, AS7: 2}":                   `f:1: the key "AS7" repeats another`,
		"routers:\n  a:\n    cost: 1":               `f:3: the key "id" is missing`,
		"routers:\n  a: {id: 1.1.1.1, cost: 70000}": `f:2: "70000" is not a whole number from 0 to 65535`,
		"\nasn: [1]":                                `f:2: expected a single value, found a list`,
		"asn:1":                                     `f:1: expected keys and values, found "asn:1"`,
		"asn: 1\n---\nasn: 2":                       `f:3: a second document`,
		"asn: *x":                                   `f:1: the alias *x has no anchor`,
		"prefixes: &x [*x]":                         `f:1: the alias *x has no anchor`,
		"prefixes: [1/8\n":                          `f:1: sequence end token ']' not found`,
		"routers:\n\ta: {}":                         "f:2: found character '\t' that cannot start any token; indent with spaces",
	} {
		testenv.WantError(t, DecodeYAML([]byte(file), "f", new(testNetwork)), want)
	}
}

func TestYAMLLimits(t *testing.T) {
	bomb, chain, wide := "a0: &a0 [x, x]\n", "a0: &a0 x\n", new(strings.Builder)
	for i := 1; i < 40; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i, i-1)
		chain += fmt.Sprintf("a%d: &a%[1]d [*a%d]\n", i, i-1)
	}
	for i := range maxYAMLKeys + 1 {
		fmt.Fprintf(wide, "k%d: 1\n", i)
	}
	for file, want := range map[string]string{
		bomb:                         "f:18: aliases expand to more than",
		chain:                        "f:34: values are nested more than 32 deep",
		wide.String():                "f:10001: a mapping has more than 10000 keys",
		strings.Repeat("[", 50_000):  "f:1: values are nested more than 32 deep",
		strings.Repeat("- ", 50_000): "f:1: values are nested more than 32 deep",
	} {
		_, err := ParseYAML([]byte(file), "f")
		testenv.WantError(t, err, want)
	}
}

func FuzzYAML(f *testing.F) {
	f.Add(testYAML)
	f.Add("? a\n: !!str |\n  text\nb: >\n  c\n")
	f.Fuzz(func(t *testing.T, file string) {
		err := DecodeYAML([]byte(file), "f", new(testNetwork))
		if _, placed := errors.AsType[*textfile.Error](err); err != nil && !placed {
			t.Errorf("error without a place: %v", err)
		}
	})
}
