package mrt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/mrt"
)

func TestTextReadsBackWhatWasPrinted(t *testing.T) {
	for _, c := range fieldCases {
		if got, damage := text(t, reader([]byte(c.want))); got != c.want || damage != nil {
			t.Errorf("%s: got %.200q and %v", c.name, got, damage)
		}
	}
}

func TestTextVariants(t *testing.T) {
	const start = "198.51.100.0/24|1 2|EGP|192.0.2.1|100|5|"
	for name, c := range map[string]struct{ line, want string }{
		"BOM and CRLF":        {"\xEF\xBB\xBF" + announced + start + "1:2|AG|3 10.0.0.1|\r\n", "[1:2] [] []"},
		"comment and no end":  {"# a note\n\n" + announced + start + "no-export|NAG||", "[no-export] [] []"},
		"bare CR":             {announced + start + "|NAG||\r# a note\r", "[] [] []"},
		"-l":                  {announced + start + "1:2|3:4:5|NAG||\n", "[1:2] [3:4:5] []"},
		"-l without any":      {announced + start + "||NAG||\n", "[] [] []"},
		"-p":                  {"BGP4MP|7|1700000000|A|192.0.2.1|64501|" + start + "|NAG||\n", "[] [] []"},
		"-u":                  {announced + start + "|NAG||10:c0:0002000100000002|\n", "[] [] [rt:1:2]"},
		"type 5 lacks a bar":  {"BGP|1700000000|A|192.0.2.1|64501|" + start + "NAG||\n", "[] [] []"},
		"type 5 with a list":  {"BGP|1700000000|A|192.0.2.1|64501|" + start + "1:2|NAG||\n", "[1:2] [] []"},
		"spaces round a line": {"  " + announced + start + "|NAG|| \n", "[] [] []"},
	} {
		var got string
		damage, err := each(reader([]byte(c.line)), func(e *mrt.Event) {
			a := e.Attrs()
			got += fmt.Sprint(e.Time.Unix(), a.Path, a.MED.Or(0), a.Communities, a.LargeCommunities, a.ExtendedCommunities)
		})
		if want := "1700000000 1 2 5 " + c.want; got != want || damage != nil || err != nil {
			t.Errorf("%s: got %q, %v, %v; want %q", name, got, damage, err, want)
		}
	}
}

func TestBadLinesAreToldAndPassedOver(t *testing.T) {
	for line, want := range map[string]string{
		"hello":                   `"hello" is not a record type`,
		"BGP4MP|1700000000|W":     "too few fields",
		withdrawn + "10.0.0.0/33": `"10.0.0.0/33" is not a prefix`,
		lineB[:len(lineB)-8]:      "cut short",
		lineB[:len(lineB)-1] + lineB[:len(lineB)-1]:                        "too many fields",
		"BGP4MP|24/02/08 18:47:57|W|192.0.2.1|1|10.0.0.0/8":                "is not a time",
		announced + "10.0.0.0/8|! Error !|IGP|192.0.2.1|0|0||NAG||":        "AS path",
		announced + "10.0.0.0/8|1|IGP|192.0.2.1|0|0|70000:1|NAG||":         "is not a community",
		announced + "10.0.0.0/8|" + strings.Repeat("1 ", 2<<20) + "|IGP||": "longer than 1 MiB",
	} {
		got, damage := text(t, reader([]byte(lineA+line+"\n"+lineB)))
		if got != lineA+lineB || len(damage) != 1 || damage[0].Line != 2 || !strings.Contains(damage[0].Error(), want) {
			t.Errorf("%.60q: got %q and %v, want %s", line, got, damage, want)
		}
	}
}
