package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type testPeer struct {
	IP  netip.Addr `json:"peer_ip"`
	ASN bgp.ASN    `json:"peer_asn"`
}

type testRow struct {
	Time time.Time `json:"time"`
	testPeer
	Path        bgp.Path             `json:"path,omitzero"`
	MED         bgp.Optional[uint32] `json:"med,omitzero"`
	Communities []bgp.Community      `json:"communities,omitempty"`
	Notes       []string             `json:"notes"`
	Best        bool                 `json:"best"`
	Score       float64              `json:"score"`
	Before      *testPeer            `json:"before"`
	Others      []testPeer           `json:"others,omitempty"`
	Hidden      int                  `json:"-"`
}

var (
	peer    = testPeer{netip.MustParseAddr("192.0.2.1"), 64500}
	fullRow = testRow{
		Time: time.Date(2008, 2, 24, 23, 47, 57, 0, time.FixedZone("PKT", 5*3600)), testPeer: peer,
		Path: bgp.MustParsePath("1 2 {3,4}"), MED: bgp.Some[uint32](0), Communities: []bgp.Community{65537, bgp.NoExport},
		Notes: []string{"a <b>", "c"}, Best: true, Score: -1.5, Before: &peer, Others: []testPeer{peer, peer},
	}
)

func render[T any](t *testing.T, format Format, rows []T, columns ...Column[T]) string {
	t.Helper()
	var out strings.Builder
	if err := WriteAll(&out, format, rows, columns...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestJSONLines(t *testing.T) {
	const p = `"peer_ip":"192.0.2.1","peer_asn":64500`
	wantText(t, render(t, FormatJSONL, []testRow{fullRow, {}}),
		`{"time":"2008-02-24T18:47:57Z",`+p+`,"path":"1 2 {3,4}","med":0,"communities":["1:1","no-export"],"notes":["a <b>","c"],`+
			`"best":true,"score":-1.5,"before":{`+p+`},"others":[{`+p+`},{`+p+`}]}`+"\n"+
			`{"peer_asn":0,"notes":[],"best":false,"score":0}`+"\n")
}

func TestNestedRowsLeaveOutWhatIsAbsent(t *testing.T) {
	type outer struct {
		Inner testRow `json:"inner"`
	}
	wantText(t, render(t, FormatJSONL, []outer{{}}), `{"inner":{"peer_asn":0,"notes":[],"best":false,"score":0}}`+"\n")
}

func TestCSV(t *testing.T) {
	const p = "peer_ip=192.0.2.1 peer_asn=64500"
	const header = "time,peer_ip,peer_asn,path,med,communities,notes,best,score,before,others\n"
	wantText(t, render(t, FormatCSV, []*testRow{&fullRow, {}}), header+
		`2008-02-24T18:47:57Z,192.0.2.1,64500,"1 2 {3,4}",0,1:1 no-export,"a <b>; c",true,-1.5,`+p+`,"`+p+"; "+p+"\"\n"+
		",,0,,,,,false,0,,\n")
	wantText(t, render[testRow](t, FormatCSV, nil), header)
}

type note struct {
	Text string `json:"text"`
	Any  any    `json:"any"`
}

func TestCSVStartsNoFormula(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "\t@SUM(A1)": "' @SUM(A1)", "+1": "'+1", "-2+3": "'-2+3", "-23": "-23", "a;=1": `"a;=1"`} {
		wantText(t, render(t, FormatCSV, []note{{Text: text}}), "text,any\n"+want+",\n")
	}
}

func FuzzAnyText(f *testing.F) {
	for _, seed := range []string{"\x1b[2J", "\u009b\x7f", "a\u202eb", "\"\\,\r\n", "\xff", "東京"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		rows := []note{{text, text}}
		for _, format := range []Format{FormatTable, FormatJSONL, FormatCSV} {
			out := strings.ReplaceAll(render(t, format, rows), "\n", "")
			if !utf8.ValidString(out) || strings.ContainsFunc(out, phrase.SteersTerminal) {
				t.Errorf("%s is unsafe: %q", format, out)
			}
		}
		var back note
		valid := string([]rune(text))
		if err := json.Unmarshal([]byte(render(t, FormatJSONL, rows)), &back); err != nil || back != (note{valid, valid}) {
			t.Errorf("JSON reads back as %q, %v", back, err)
		}
		if records, err := csv.NewReader(strings.NewReader(render(t, FormatCSV, rows))).ReadAll(); err != nil || len(records) != 2 {
			t.Errorf("CSV reads back as %q, %v", records, err)
		}
	})
}

func TestTableAligns(t *testing.T) {
	table := NewTable("NAME", "ROUTES", "NOTE").AlignRight(1)
	table.Indent = "  "
	wantText(t, table.String(), "")
	table.Add("東京", "1,000", "a\x1b[0m")
	table.Add("Zürich", "7", "")
	wantText(t, table.String(), "  NAME    ROUTES  NOTE\n  東京     1,000  a\\x1b[0m\n  Zürich       7\n")
}

func TestLongTableStreams(t *testing.T) {
	const rows = 50 * tableBatch
	var out bytes.Buffer
	w := NewWriter(&out, FormatTable, Column[int]{Header: "N", Cell: phrase.Count[int], Right: true})
	for n := range rows {
		if err := w.Write(n); err != nil || w.table.Len() >= tableBatch {
			t.Fatalf("row %d: %d rows held, %v", n, w.table.Len(), err)
		}
	}
	if err := w.Close(); err != nil || strings.Count(out.String(), "\n") != rows+1 || strings.Count(out.String(), "N") != 1 {
		t.Errorf("want one header and %d rows (%v)", rows, err)
	}
}

func TestWriteErrorIsReported(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	for _, format := range []Format{FormatTable, FormatJSONL, FormatCSV} {
		if err := WriteAll(closed, format, []testRow{fullRow}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: %v", format, err)
		}
	}
}

func BenchmarkJSONRow(b *testing.B) {
	row := fullRow
	row.Before, row.Others = nil, nil
	w, std := NewWriter[testRow](io.Discard, FormatJSONL), json.NewEncoder(io.Discard)
	for name, write := range map[string]func() error{
		"output":        func() error { return w.Write(row) },
		"encoding-json": func() error { return std.Encode(&row) },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := write(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
