package policy

import (
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// chain builds the path from AS1 to AS2 and onwards whose links go up (u), across (a), down (d) or are unknown (?).
func chain(moves string) (*Relationships, []bgp.ASN) {
	hops, links := []bgp.ASN{1}, []asgraph.Link(nil)
	for _, move := range moves {
		links = append(links, asgraph.Link{A: hops[0], B: hops[0] + 1, Relation: asgraph.Relation(strings.IndexRune("?dau", move))})
		hops = append([]bgp.ASN{hops[0] + 1}, hops...)
	}
	return (*Relationships)(asgraph.New(links)), hops
}

func TestValleyNamesTheASAtFault(t *testing.T) {
	for moves, want := range map[string]Valley{
		"udu":   {3, 2, 4, Provider, Provider},
		"aa":    {2, 1, 3, Peer, Peer},
		"dadu":  {2, 1, 3, Provider, Peer},
		"d?uu":  {3, 2, 4, Unknown, Provider},
		"d?udu": {5, 4, 6, Provider, Provider},
	} {
		links, hops := chain(moves)
		if got, _ := links.Valley(hops); got != want {
			t.Errorf("%s: got %v, want %v", moves, got, want)
		}
	}
}

func TestValleyIgnoresPrepending(t *testing.T) {
	links, _ := chain("du")
	if got, _ := links.Valley([]bgp.ASN{3, 2, 2, 2, 1, 1}); got != (Valley{2, 1, 3, Provider, Provider}) {
		t.Errorf("got %v", got)
	}
}

func TestNilKnowsNoValley(t *testing.T) {
	if v, found := (*Relationships)(nil).Valley([]bgp.ASN{3, 2, 1}); found {
		t.Errorf("got %v", v)
	}
}

// A valley is reported exactly if no roles for the unknown links make the path valley-free.
func TestValleyOnEveryShortPath(t *testing.T) {
	canBeFree, certain := regexp.MustCompile(`^[u?]*[a?]?[d?]*$`), regexp.MustCompile(`[da][ua]`)
	for queue := []string{""}; len(queue[0]) <= 6; queue = queue[1:] {
		moves := queue[0]
		queue = append(queue, moves+"u", moves+"a", moves+"d", moves+"?")
		links, hops := chain(moves)
		valley, found := links.Valley(hops)
		if found == canBeFree.MatchString(moves) || valley.Certain() != certain.MatchString(moves) {
			t.Errorf("%s: got %v, %v", moves, valley, found)
		}
	}
}
