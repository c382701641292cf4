package narrative

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// A Match is an AS that was found by its name.
type Match struct {
	ASN       bgp.ASN `json:"asn"`
	Name      string  `json:"name"`
	Customers int     `json:"customers,omitzero"`
	// Exact says that the words are its whole handle, or its holder's whole name.
	Exact bool `json:"exact,omitzero"`
}

// Search returns the ASes whose names hold all the words, in any case: the exact matches first, and then the largest.
func (n Narrator) Search(text string) []Match {
	words, found := strings.Fields(strings.ToLower(text)), map[bgp.ASN]Match{}
	for _, names := range []iter.Seq2[bgp.ASN, string]{n.Orgs.All(), n.Names.All()} {
		for asn, name := range names {
			lower := strings.ToLower(name)
			if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(lower, word) }) {
				exact := found[asn].Exact || slices.Contains(strings.Split(lower, " - "), strings.Join(words, " "))
				found[asn] = Match{asn, name, n.customers(asn), exact}
			}
		}
	}
	rank := map[bool]int{true: 0, false: 1}
	return slices.SortedFunc(maps.Values(found), func(a, b Match) int {
		return cmp.Or(rank[a.Exact]-rank[b.Exact], b.Customers-a.Customers, cmp.Compare(a.ASN, b.ASN))
	})
}

func (n Narrator) customers(asn bgp.ASN) int {
	if n.Graph == nil {
		return 0
	}
	node, known := n.Graph.Node(asn)
	if !known {
		return 0
	}
	return len(n.Graph.Customers(node))
}
