package asgraph

import (
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestEditKeepsNodes(t *testing.T) {
	g := New([]Link{{1, 2, Customer}, {2, 3, Customer}, {3, 4, Peer}})
	edited := g.Edit(Link{A: 2, B: 1}.Parallels, Link{4, 3, Customer}, Link{4, 9, Peer})
	if got, want := slices.Collect(edited.All()), []Link{{2, 3, Customer}, {4, 3, Customer}}; edited.Len() != 4 || !slices.Equal(got, want) || g.Links() != 3 {
		t.Errorf("got %v among %d ASes, want %v", got, edited.Len(), want)
	}
}

func TestProviderCycle(t *testing.T) {
	links := []Link{{1, 5, Provider}, {5, 6, Provider}, {6, 7, Provider}, {5, 2, Provider}, {7, 5, Peer}}
	if got := New(links).ProviderCycle(); got != nil {
		t.Errorf("found %v in a hierarchy", got)
	}
	links[4].Relation = Provider
	if got := New(links).ProviderCycle(); !slices.Equal(got, []bgp.ASN{5, 6, 7}) {
		t.Errorf("got %v", got)
	}
}
