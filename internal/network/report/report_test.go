package report

import (
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

const table = `TABLE_DUMP2|1000000000|B|192.0.2.1|10|10.0.0.0/8|10 7|IGP|192.0.2.1|0|0||NAG||
TABLE_DUMP2|1000000000|B|192.0.2.2|20|10.0.0.0/8|20 8 7|IGP|192.0.2.2|0|0||NAG||
TABLE_DUMP2|1000000000|B|192.0.2.2|20|11.0.0.0/8|20 9|IGP|192.0.2.2|0|0||NAG||
`

func filesOf(t *testing.T, texts ...string) []*feed.File {
	t.Helper()
	var names []string
	for _, text := range texts {
		names = append(names, testenv.File(t, "routes.txt", text))
	}
	files, err := feed.List(names, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func twoRouters(t *testing.T) Network {
	n := nt.Network(t, "east west 1", "neighbors: [{name: lumen, asn: 10, router: east}, {name: ntt, asn: 20, router: west}]")
	return Network{netview.New(nt.Model(t, n, refdata.Data{}))}
}

func loneRouter(c selection.Config) Router { return Router{selection.NewRouter(c)} }

// wantLines looks for whole lines, however their cells are padded.
func wantLines(t *testing.T, got string, lines ...string) {
	t.Helper()
	squeezed := "\n" + regexp.MustCompile(" +").ReplaceAllString(got, " ")
	for _, line := range lines {
		if !strings.Contains(squeezed, "\n"+line+"\n") {
			t.Errorf("no line %q in\n%s", line, got)
		}
	}
}

func TestBest(t *testing.T) {
	for _, c := range []struct {
		chooser Chooser
		layout  Layout
		want    []string
	}{
		{loneRouter(selection.Config{}), Layout{Format: output.FormatTable},
			[]string{"PREFIX PEER PEER AS ROUTES DECIDED BY PATH", "10.0.0.0/8 192.0.2.1 AS10 2 as-path 10 7", "2 prefixes, 3 routes."}},
		{loneRouter(selection.Config{Options: decision.Options{LocalAS: 9}}), Layout{Format: output.FormatTable},
			[]string{"Rejected for holding AS9: 1 route.", "Left with no usable route: 1 prefix."}},
		{loneRouter(selection.Config{}), Layout{Format: output.FormatJSONL, SummaryOnly: true},
			[]string{`{"decided_by":"as-path","prefixes":1,"share":0.5}`}},
		{twoRouters(t), Layout{Format: output.FormatTable},
			[]string{"10.0.0.0/8 west lumen east as-path 10 7", "ntt AS20 provider 2 2 2", "2 prefixes, 4 choices."}},
		{twoRouters(t), Layout{Format: output.FormatCSV, SummaryOnly: true}, []string{"decided_by,choices,share", "as-path,1,0.25"}},
	} {
		var out strings.Builder
		if n, err := c.chooser.PrintBest(t.Context(), snapshot.Source{Files: filesOf(t, table)}, c.layout, &out); n != 2 || err != nil {
			t.Errorf("%d prefixes, %v", n, err)
		}
		wantLines(t, out.String(), c.want...)
	}
}

func TestRoute(t *testing.T) {
	west := twoRouters(t)
	if err := west.Focus("west"); err != nil {
		t.Fatal(err)
	}
	for chooser, want := range map[Chooser][]string{
		loneRouter(selection.Config{}): {"10.0.0.0/8, the longest match for 10.1.2.3, has 2 routes.", "192.0.2.2 AS20 20 8 7 as-path: path length 3 is more than 2"},
		loneRouter(selection.Config{Options: decision.Options{MissingMEDAsWorst: true}}): {"192.0.2.1 AS10 10 7 none (worst) best"},
		twoRouters(t): {"west lumen at east as-path west > east"},
		west:          {"west chooses lumen at east, decided by as-path.", "Forwarding: west > east."},
	} {
		var out strings.Builder
		for address, routed := range map[string]bool{"10.1.2.3/32": true, "12.0.0.1/32": false} {
			found, err := chooser.PrintRoute(t.Context(), snapshot.Source{Files: filesOf(t, table)}, netip.MustParsePrefix(address), output.FormatTable, &out)
			if found != routed || err != nil {
				t.Errorf("%s: %v, %v", address, found, err)
			}
		}
		wantLines(t, out.String(), want...)
	}
}
