package tablefile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var costTable = Table{Columns: []Column{{Name: "prefix", Aliases: []string{"next hop"}}, {Name: "cost"}}}

func readCosts(file string) (string, error) {
	rows, err := NewRows([]byte(file), "f", costTable)
	if err != nil {
		return "", err
	}
	var got []string
	for rows.Next() {
		prefix, prefixErr := rows.Prefix(0)
		cost, costErr := rows.Number(1)
		if err := cmp.Or(prefixErr, costErr); err != nil {
			return "", err
		}
		got = append(got, fmt.Sprint(prefix, cost))
	}
	return strings.Join(got, ", "), rows.Err()
}

var savedTables = map[string]string{
	"spaces":          "10.0.0.0/8 2.5\n  fe80::/10   7",
	"bars":            "10.0.0.0/8|2.5\nfe80::/10 | 7|\n",
	"tabs and spaces": "10.0.0.0/8\t2.5\nfe80::/10 7\n",
	"aligned by tabs": "10.0.0.0/8\t\t2.5\n\tfe80::/10\t7\n",
	"one tab, two":    "10.0.0.0/8\t2.5\nfe80::/10\t\t7\n",
	"padded header":   "prefix ,the cost ,cost \n10.0.0.0/8,,2.5\nfe80::/10,,7\n",
	"quotes":          "\"10.0.0.0/8\",\"2,5\"\n \"fe80::/10\" , \"7\"\n",
	"decimal comma":   "10.0.0.0/8;2,5\nfe80::/10;7\n",
	"comma and space": "10.0.0.0/8 2,5\nfe80::/10 7\n",
	"no-break spaces": "10.0.0.0/8\u00a02.5\nfe80::/10\u00a07\n",
	"comments":        "# a|b\n10.0.0.0/8 2.5 # c, d; e\n\n\"# quoted\"\nfe80::/10 7\n\x1a",
	"blank rows":      ",,\n10.0.0.0/8,2.5,,\n,,\nfe80::/10,7,,\n",
	"title":           "IGP costs, as of 2024\n\n10.0.0.0/8,2.5\nfe80::/10,7\n",
	"title, header":   "2024 costs;;\nNext_Hop;COST (ms)\n10.0.0.0/8;2.5\nfe80::/10;7\n",
	"unknown header":  "net,metric\n10.0.0.0/8,2.5\nfe80::/10,7\n",
	"reordered":       "note,Cost,Prefix\n\"a \"\"b\"\", c\",2.5,10.0.0.0/8\n,7,fe80::/10\n",
	"note, two lines": "prefix,cost,note\n10.0.0.0/8,2.5,\"first\n\n# second\"\nfe80::/10,7\n",
	"joined files":    "prefix,cost\n10.0.0.0/8,2.5\n" + "\ufeff" + "prefix,cost\nfe80::/10,7\n",
	"declared":        "sep=~\n10.0.0.0/8~2.5\nfe80::/10~7\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, file := range savedTables {
		if got, err := readCosts(file); got != "10.0.0.0/8 2.5, fe80::/10 7" || err != nil {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestBadTablesNameTheLine(t *testing.T) {
	for file, want := range map[string]string{
		"10.0.0.0/8,2,5":                  `f:1: "10.0.0.0/8,2,5" has 3 cells, not 2; write numbers with a decimal point`,
		"\n10.0.0.0/8 1,500":              `f:2: cost: "1,500" is ambiguous`,
		"10.0.0.0/8;1.500":                `f:1: cost: "1.500" is ambiguous`,
		"10.0.0.0/8,1\n#REF!,2":           `f:2: prefix: "#REF!" is not a prefix`,
		"10.0.0.0/8 NaN":                  `f:1: cost: "NaN" is not a number`,
		"x10.0.0.0/8 1\n11.0.0.0/8 1":     `f:1: prefix: "x10.0.0.0/8" is not a prefix`,
		"10.0.0.0/8\n11.0.0.0/8 1":        `f:1: "10.0.0.0/8" has no cost`,
		"10.0.0.0/8,1\n11.0.0.0/8;1":      `f:2: "11.0.0.0/8;1" has no cost`,
		"10.0.0.0/8,1\n\"11.0.0.0/8,1":    `f:2: a quote is not closed`,
		"cost,net\n1,10.0.0.0/8":          `f:1: the header moves "cost"`,
		"Dear all,\nhere are the costs.":  `f:1: "Dear all," is neither a header nor a row`,
		"10.0.0.0/8,\nprefix,cost\n1/8,2": `f:1: "10.0.0.0/8," has no cost`,
	} {
		_, err := readCosts(file)
		testenv.WantError(t, err, want)
	}
}

func TestEmptyTable(t *testing.T) {
	for _, file := range []string{"", "# nothing\n\n", ";;\n", "prefix,cost\n"} {
		if got, err := readCosts(file); got != "" || err != nil {
			t.Errorf("%q: %q, %v", file, got, err)
		}
	}
}

var linkTable = Table{Columns: []Column{{Name: "provider"}, {Name: "customer"}, {Name: "kind"}}, Extra: true}

func TestSpaceAfterAS(t *testing.T) {
	rows, err := NewRows([]byte("AS 64500 as64501 4.0 bgp"), "f", linkTable)
	if err != nil || !rows.Next() {
		t.Fatal(err)
	}
	provider, _ := rows.ASN(0)
	customer, _ := rows.ASN(1)
	if kind, _ := rows.Uint32(2); provider != 64500 || customer != 64501 || kind != 4 {
		t.Errorf("got %v %v %v", provider, customer, kind)
	}
}

func TestWholeNumberWithPointIsNoASN(t *testing.T) {
	_, err := ParseASNCell("64500.0")
	testenv.WantError(t, err, `"64500.0" is ambiguous; write 64500, or AS64500.0`)
	for cell, want := range map[string]uint32{"AS2.0": 131072, "131072": 131072, "1.10": 65546} {
		if got, err := ParseASNCell(cell); uint32(got) != want || err != nil {
			t.Errorf("%s: %v, %v", cell, got, err)
		}
	}
}

func FuzzRows(f *testing.F) {
	for _, file := range savedTables {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		_, err := readCosts(file)
		if placed, ok := errors.AsType[*textfile.Error](err); err != nil && (!ok || placed.Line < 1 || placed.Line > strings.Count(file, "\n")+1) {
			t.Errorf("error without a line of the file: %v", err)
		}
	})
}

func BenchmarkRows(b *testing.B) {
	content := []byte(strings.Repeat("13335|264512|-1|bgp\n", 570_000))
	b.ReportAllocs()
	for b.Loop() {
		rows, err := NewRows(content, "f", linkTable)
		for err == nil && rows.Next() {
			_, err = rows.ASN(1)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
