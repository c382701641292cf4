package dump

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func TestCounts(t *testing.T) {
	for _, c := range []struct{ by, distinct, want string }{
		{"", "", "5"},
		{"type", "", "announce,3 state,1 withdraw,1"},
		{"peer_asn", "prefix", "2,2 1,1"},
		{"", "origin_asn,family", "4"},
		{"asn", "", "2,2 7,2 1,1 8,1 9,1"},
		{"community,path_length", "", "1:2,2,1"},
		{"prefix_length", "", "8,2 ,1 16,1 32,1"},
		{"hour,med", "", "2001-09-09T01:00:00Z,,4 2001-09-09T01:00:00Z,5,1"},
	} {
		keys := func(s string) []string { return strings.FieldsFunc(s, func(r rune) bool { return r == ',' }) }
		var out strings.Builder
		count := Count{By: keys(c.by), Distinct: keys(c.distinct), Layout: output.Layout{Format: output.FormatCSV}}
		if err := count.Run(t.Context(), filesOf(t, sample), feed.Options{}, &out); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(strings.Fields(out.String())[1:], " "); got != c.want {
			t.Errorf("by %q, distinct %q: got %s, want %s", c.by, c.distinct, got, c.want)
		}
	}
}

// A rowMaker that is told of one key skips work, which must not change that key's value.
func TestEachKeyAloneIsAsInTheWholeRow(t *testing.T) {
	whole := strings.Split(dumped(t, &Job{Layout: output.Layout{Format: output.FormatCSV}}, sample), "\n")
	for i, key := range Keys() {
		alone := strings.Split(dumped(t, &Job{Layout: output.Layout{Format: output.FormatCSV, Fields: []string{key}}}, sample), "\n")
		for n, line := range whole[:len(whole)-1] {
			if want := strings.Split(line, ",")[i]; alone[n] != want {
				t.Errorf("%s in line %d: got %q, want %q", key, n, alone[n], want)
			}
		}
	}
}

func TestIDSetEqualsAMap(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var set idSet
		want := map[uint32]bool{}
		for _, id := range rapid.SliceOfN(rapid.Uint32Range(0, 40), 0, 200).Draw(t, "ids") {
			set.add(id)
			want[id] = true
		}
		if got := set.compact(); got != len(want) {
			t.Fatalf("got %d, want %d", got, len(want))
		}
	})
}
