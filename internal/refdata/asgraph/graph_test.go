package asgraph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestGraphEqualsAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	asns := []bgp.ASN{0, 1, 2, 3, 70, 700, 7000, directLimit, 4200000000, 4294967295}
	for range 500 {
		var links []Link
		want, conflicts := map[[2]bgp.ASN]Relation{}, 0
		for range random.IntN(25) {
			l := Link{asns[random.IntN(len(asns))], asns[random.IntN(len(asns))], Relation(random.IntN(4))}
			links = append(links, l)
			switch earlier := want[[2]bgp.ASN{l.A, l.B}]; {
			case l.A == l.B || l.Relation == Unknown:
			case earlier == Unknown:
				want[[2]bgp.ASN{l.A, l.B}], want[[2]bgp.ASN{l.B, l.A}] = l.Relation, l.Relation.Reverse()
			case earlier != l.Relation:
				conflicts++
			}
		}
		g := New(links)
		if g.Links() != len(want)/2 || len(g.conflicts) != conflicts || !slices.IsSorted(g.index.asns) {
			t.Fatalf("%v: %d links, conflicts %v, ASes %v", links, g.Links(), g.conflicts, g.index.asns)
		}
		again := New(slices.Collect(g.All()))
		for _, a := range asns {
			for _, b := range asns {
				if r := want[[2]bgp.ASN{a, b}]; g.Relation(a, b) != r || again.Relation(a, b) != r {
					t.Fatalf("%v: %v is the %v of %v, not its %v", links, b, r, a, g.Relation(a, b))
				}
			}
		}
	}
}

func TestConesSurviveACycleOfProviders(t *testing.T) {
	g := New([]Link{{1, 2, Customer}, {2, 3, Customer}, {3, 1, Customer}, {3, 4, Customer}, {4, 5, Peer}, {6, 4, Customer}})
	if got := g.ConeSizes(); !slices.Equal(got, []int32{4, 4, 4, 1, 1, 2}) {
		t.Errorf("cone sizes %v", got)
	}
	if got := g.Cone(5); !slices.Equal(got, []Node{3, 5}) {
		t.Errorf("AS6's cone is %v", got)
	}
}
