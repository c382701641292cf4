package policy

import (
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestImport(t *testing.T) {
	for role, want := range map[Role]uint32{Customer: 300, Peer: 200, Provider: 100, Unknown: 100, Self: 7} {
		route := bgp.Attrs{Path: bgp.NewPath(2, 3), LocalPref: bgp.Some[uint32](7)}
		if verdict := Import(&route, 1, role); verdict != Accept || route.LocalPref != bgp.Some(want) {
			t.Errorf("from a %v: %v with LOCAL_PREF %v", role, verdict, route.LocalPref)
		}
	}
	for _, path := range []string{"2 1 3", "2 {1,3}"} {
		if verdict := Import(&bgp.Attrs{Path: bgp.MustParsePath(path)}, 1, Customer); verdict != Loop {
			t.Errorf("%s into AS1: %v", path, verdict)
		}
	}
}

func TestExport(t *testing.T) {
	const yes, no = Accept, NoTransit
	receivers := [...]Role{Customer, Peer, Provider, Unknown, Self}
	for _, c := range []struct {
		from      Role
		community bgp.Community
		want      [len(receivers)]Verdict
	}{
		{Self, 0, [...]Verdict{yes, yes, yes, yes, yes}},
		{Customer, 0, [...]Verdict{yes, yes, yes, yes, yes}},
		{Peer, 0, [...]Verdict{yes, no, no, no, yes}},
		{Provider, 0, [...]Verdict{yes, no, no, no, yes}},
		{Unknown, 0, [...]Verdict{yes, no, no, no, yes}},
		{Customer, bgp.NoExport, [...]Verdict{NoExport, NoExport, NoExport, NoExport, yes}},
		{Customer, bgp.NoExportSubconfed, [...]Verdict{NoExport, NoExport, NoExport, NoExport, yes}},
		{Customer, bgp.NoAdvertise, [...]Verdict{NoAdvertise, NoAdvertise, NoAdvertise, NoAdvertise, NoAdvertise}},
	} {
		for i, to := range receivers {
			if got := Export(&bgp.Attrs{Communities: []bgp.Community{c.community}}, c.from, to); got != c.want[i] {
				t.Errorf("from %v to %v with %v: got %v, want %v", c.from, to, c.community, got, c.want[i])
			}
		}
	}
}

func TestParseRole(t *testing.T) {
	if role, err := ParseRole(" Provider"); role != Provider || err != nil {
		t.Errorf("got %v, %v", role, err)
	}
	if _, err := ParseRole("self"); err == nil {
		t.Error("self is accepted as a neighbour's role")
	}
}
