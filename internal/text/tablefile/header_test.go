package tablefile

import (
	"fmt"
	"strings"
	"testing"
)

func TestNoColumnIsDroppedInSilence(t *testing.T) {
	table := Table{Unused: []string{"serial"}, Columns: []Column{
		{Name: "prefix"}, {Name: "rate", Units: []string{"Mbit/s"}}, {Name: "router", Optional: true, Decisive: true, Words: true},
	}}
	for header, want := range map[string]string{
		"prefix,rate (Mbit/s),router": "[] <nil>",
		"prefix,rate,Notes,serial":    "[] <nil>",
		"Traffic of May":              "[] <nil>",
		"prefix,rate,router,weight":   `[f:1: the header's "weight" is not understood`,
		"prefix,rate,router,Rate":     `[f:1: the header's "Rate" is not understood`,
		"prefix,kbps,router":          `[f:1: the header "prefix,kbps,router" is not understood`,
		"prefix,rate,pop":             `[] f:1: the header has no "router", and "pop" is not understood`,
		"prefix,rate (Gbit/s),router": `[] f:1: the column "rate (Gbit/s)" is not in Mbit/s`,
	} {
		var warnings []string
		rows, err := NewRows([]byte(header+"\n10.0.0.0/8,5,east\n"), "f", table)
		if err == nil {
			warnings = rows.Warnings()
		}
		if got := fmt.Sprint(warnings, err); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", header, got, want)
		}
	}
}

func TestTypedNumbersAreNeverGuessed(t *testing.T) {
	for _, number := range []string{"36\u00a0561", "36\u202f561", "1\u2009036\u2009561"} {
		for _, separator := range []string{" ", ";", "\u00a0"} {
			_, err := readCosts("10.0.0.0/8" + separator + number)
			if !strings.Contains(fmt.Sprint(err), "is ambiguous") {
				t.Error(err)
			}
		}
		_, err := ParseASNCell(number)
		if !strings.Contains(fmt.Sprint(err), "is ambiguous") {
			t.Error(err)
		}
	}
	_, err := ParseASNCell("36.561")
	if !strings.Contains(fmt.Sprint(err), "write 36561, or AS36.561") {
		t.Error(err)
	}
	_, err = ParseNumber("0x1p4", false)
	if !strings.Contains(fmt.Sprint(err), "is not a number") {
		t.Error(err)
	}
	if got, err := readCosts("10.0.0.0/8\u00a0174"); got != "10.0.0.0/8 174" {
		t.Error(got, err)
	}
}
