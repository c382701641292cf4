package asgraph

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestRead(t *testing.T) {
	const text = "\ufeff# inferred clique: 2 1\n# IXP ASes: 9\n1|2|0\r\n\n1|3|-1|bgp\n AS2 | 1.0 | -1 # typed\n2  1 0\n||\n\"# a\"|\"b\"\n\"1\",\"2\",\"0\"\n1\t2\t0\n3|1|0"
	g, err := Read(strings.NewReader(text), "rel.txt")
	if err != nil {
		t.Fatal(err)
	}
	if got := slices.Collect(g.All()); !slices.Equal(got, []Link{{1, 3, Customer}, {1, 2, Peer}, {2, 65536, Customer}}) {
		t.Errorf("links %v", got)
	}
	if !slices.Equal(g.Clique(), []bgp.ASN{1, 2}) || !slices.Equal(g.IXPs(), []bgp.ASN{9}) {
		t.Errorf("clique %v, IXPs %v", g.Clique(), g.IXPs())
	}
	if c := g.Warnings(); len(c) != 1 || c[0] != "AS3 is given as both a customer and a peer of AS1; the first line stands" {
		t.Errorf("conflicts %v", c)
	}
}

func TestReadErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "rel.txt: holds no AS relationships",
		"1|2|0\n1|3":               `rel.txt:2: "1|3" is not an AS relationship`,
		"1|2|2":                    `rel.txt:1: "2" is not a kind of relationship`,
		"1|2|-10":                  `"-10" is not a kind`,
		"64500.0|2|0":              `"64500.0" is ambiguous`,
		"1|4294967296|0":           "does not start with two AS numbers",
		"18446744073709551617|2|0": "does not start with two AS numbers",
		strings.Repeat("x", 2<<20): "is not a list of AS relationships",
	} {
		if _, err := Read(strings.NewReader(text), "rel.txt"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", text, err, want)
		}
	}
}

func TestACutFileIsReportedAsCut(t *testing.T) {
	cut := io.MultiReader(strings.NewReader("1|2|0\n1|"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := Read(cut, "rel.txt"); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
}

func FuzzPlainLinksEqualTypedOnes(f *testing.F) {
	for _, line := range []string{"1|2|0", "4294967295|2|-1|mlp", "|2|0", "1|2|00", "007|2|-1"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		if fast, ok := parsePlainLink([]byte(line)); ok {
			if slow, err := parseLink(line); err != nil || fast != slow {
				t.Errorf("%q: %v, but the plain reader gives %v, %v", line, fast, slow, err)
			}
		}
	})
}
