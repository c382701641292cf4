package internet

import (
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

type fixedCalibration struct {
	paths    map[Node][]KnownPath
	favorite Node
}

func (h fixedCalibration) Paths(origin Node) []KnownPath { return h.paths[origin] }

func (h fixedCalibration) Preference(_, neighbor Node) int {
	if neighbor == h.favorite {
		return 1
	}
	return 0
}

// detour has 5 reach 9 by the long way, 5 2 3 9, where the rules say 5 1 9. AS6 buys from 1 and 3, and likes 3.
func detour(t *testing.T) Model {
	m := Model{Graph: graphtest.Parse(t, "1>5 2>5 1>9 2>3 3>9 5>7 1>6 3>6 2>8")}
	hops, _ := m.Nodes(5, 2, 3, 9)
	m.Calibration = fixedCalibration{map[Node][]KnownPath{hops[3]: {{hops, true}, {hops[1:], true}, {hops[2:], true}}}, hops[2]}
	return m
}

func TestKnownPathsAndPreferencesOverruleThePlainRules(t *testing.T) {
	wantPaths(t, announce(detour(t), 9), map[bgp.ASN]string{5: "5 2 3 9", 7: "7 5 2 3 9", 6: "6 3 9"})
}

func TestAKnownPathGivesWayWhenItBreaks(t *testing.T) {
	cut := detour(t).Edit(asgraph.Link{A: 2, B: 3}.Parallels)
	wantPaths(t, announce(cut, 9), map[bgp.ASN]string{5: "5 1 9", 2: ""})
	// AS2 turns to the rival origin 8, so 5 cannot reach 9 through it.
	wantPaths(t, announce(detour(t), 9, 8), map[bgp.ASN]string{2: "2 8", 5: "5 1 9"})
}

func TestAKnownPathGivesWayToANewLink(t *testing.T) {
	peered := detour(t).Edit(nil, asgraph.Link{A: 5, B: 9, Relation: asgraph.Peer})
	wantPaths(t, announce(peered, 9), map[bgp.ASN]string{5: "5 9", 7: "7 5 9"})
}
