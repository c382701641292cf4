package probe

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/peering"
)

const edge = `set routing-options autonomous-system 64500
set protocols bgp group g import IN
set protocols bgp group g export OUT
set protocols bgp group g neighbor 192.0.2.1 peer-as 1
set protocols bgp group g neighbor 192.0.2.2 peer-as 2
set protocols bgp group g neighbor 192.0.2.3 peer-as 3
set protocols bgp group g neighbor 192.0.2.3 shutdown
set protocols bgp group g neighbor 2001:db8::4 peer-as 4
set protocols bgp group g neighbor 192.0.2.5 peer-as 64500
set policy-options policy-statement IN from neighbor 192.0.2.2
set policy-options policy-statement IN then reject
set policy-options policy-statement OUT then as-path-prepend 7
set policy-options policy-statement OUT then damping slow
`

func TestALineAboutTheWholeRouterMarksEveryRow(t *testing.T) {
	n, err := network.LoadConfigs(filepath.Dir(testenv.File(t, "edge.conf", edge+"set routing-options phase-of-moon full\n")))
	if err != nil {
		t.Fatal(err)
	}
	for i := range n.Neighbors {
		if doubts := Doubts(n, &n.Neighbors[i], Import); len(doubts) != 1 {
			t.Errorf("%s rests on %v", n.Neighbors[i].Name, doubts)
		}
	}
}

func TestEachExternalSessionAnswers(t *testing.T) {
	n, err := network.LoadConfigs(filepath.Dir(testenv.File(t, "edge.conf", edge)))
	if err != nil {
		t.Fatal(err)
	}
	for direction, want := range map[Direction]string{
		Import: "accept  [1 9] 0; reject policy [] 0; reject not-activated [] 0; ",
		Export: "reject loop [] 1; accept  [7 64500 1 9] 1; reject not-activated [] 1; ",
	} {
		p, got := Probe{Direction: direction, Prefix: netip.MustParsePrefix("8.0.0.0/8"), Path: bgp.MustParsePath("1 9")}, ""
		rows := p.Rows(n, p.Run(&peering.Rules{Network: n}))
		for _, row := range rows {
			got += fmt.Sprintf("%s %s [%s] %d; ", row.Action, row.Reason, row.Path, len(row.NotModelled))
		}
		if got != want || (Warnings(rows) != nil) != (direction == Export) {
			t.Errorf("%s: %s with warnings %q", direction, got, Warnings(rows))
		}
	}
}
