package inbound

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// AS1 and AS2 peer, and AS3 buys from both. AS4 buys from AS1 alone, and AS5 from AS2.
const world = "1|2|0\n1|3|-1\n2|3|-1\n1|4|-1\n2|5|-1\n5|64500|-1\n"

func TestSharesFollowWhatNeighborsHear(t *testing.T) {
	graph, err := asgraph.Read(strings.NewReader(world), "as-rel.txt")
	if err != nil {
		t.Fatal(err)
	}
	exporting := func(a, b string) *network.Network {
		return nt.Network(t, "", `neighbors: [{name: a, asn: 1, export: [`+a+`]}, {name: b, asn: 2, export: [`+b+`]}]
originate: [{prefix: 203.0.113.0/24}]
policies: {nothing: [{action: reject}], longer: [{set: {prepend: 1}}], med: [{set: {med: 5}}], local: [{set: {add-communities: [no-export]}}]}`)
	}
	for exports, want := range map[[2]string]string{
		{"longer", ""}:         "a 3 (2-3) to 2 (2-2); b 2 (2-3) to 3 (3-3)",
		{"nothing", ""}:        "a 3 (2-3) to 0 (0-0); b 2 (2-3) to 5 (5-5)",
		{"local", ""}:          "a 3 (2-3) to 1 (1-1); b 2 (2-3) to 3 (3-3); no route 0 (0-0) to 1 (1-1)",
		{"nothing", "nothing"}: "a 3 (2-3) to 0 (0-0); b 2 (2-3) to 0 (0-0); no route 0 (0-0) to 5 (5-5)",
		{"longer", "longer"}:   "",
		{"med", ""}:            "",
	} {
		q := whatif.Question{Before: exporting("", ""), After: exporting(exports[0], exports[1]), References: refdata.Data{Graph: graph}}
		s, err := whatif.Run(t.Context(), q, nt.Table{}, nil)
		if err == nil {
			err = Estimate(t.Context(), graph, s)
		}
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		ases := func(s whatif.Share) string { return fmt.Sprintf("%.0f (%.0f-%.0f)", 5*s.Share, 5*s.Min, 5*s.Max) }
		for _, in := range s.Inbound {
			for _, through := range in.Through {
				got = append(got, fmt.Sprintf("%s %s to %s", through.Name, ases(through.Before), ases(through.After)))
			}
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%v: got %q, want %q", exports, got, want)
		}
		if warned := strings.Contains(fmt.Sprint(s.Warnings), "leave out AS5"); warned != (want != "") {
			t.Errorf("%v: warnings %q", exports, s.Warnings)
		}
	}
}
