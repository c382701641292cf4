package infer

import (
	"cmp"
	"io"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// Class is an AS's place in the hierarchy.
type Class string

// The classes, from the bottom.
const (
	Stub       Class = "stub"       // no customers, and at most one provider
	Multihomed Class = "multihomed" // no customers, and several providers
	Transit    Class = "transit"    // has customers
	Tier1      Class = "tier-1"     // in the clique
)

// RankedAS is an AS and how large it is.
type RankedAS struct {
	Rank      int     `json:"rank"` // from 1 for the largest cone; neighbours, and then the ASN, break ties
	ASN       bgp.ASN `json:"asn"`
	Name      string  `json:"name,omitempty"`
	Class     Class   `json:"class"`
	Cone      int     `json:"cone"` // the AS, its customers, theirs, and so on
	Providers int     `json:"providers"`
	Peers     int     `json:"peers"`
	Customers int     `json:"customers"`
}

// Ranking returns every AS in g, by rank. names may be nil.
func Ranking(g *asgraph.Graph, names *registry.Names) []RankedAS {
	ranking := make([]RankedAS, g.Len())
	for i, cone := range g.ConeSizes() {
		n, s := asgraph.Node(i), &ranking[i]
		*s = RankedAS{ASN: g.ASN(n), Cone: int(cone), Providers: len(g.Providers(n)), Peers: len(g.Peers(n)), Customers: len(g.Customers(n))}
		s.Name, _ = names.Of(s.ASN)
		s.Class = s.class(g.Clique())
	}
	slices.SortFunc(ranking, func(a, b RankedAS) int {
		return cmp.Or(b.Cone-a.Cone, b.degree()-a.degree(), cmp.Compare(a.ASN, b.ASN))
	})
	for i := range ranking {
		ranking[i].Rank = i + 1
	}
	return ranking
}

func (s *RankedAS) degree() int { return s.Providers + s.Peers + s.Customers }

func (s *RankedAS) class(clique []bgp.ASN) Class {
	switch {
	case slices.Contains(clique, s.ASN):
		return Tier1
	case s.Customers > 0:
		return Transit
	case s.Providers > 1:
		return Multihomed
	}
	return Stub
}

// PrintRanking writes the [Ranking] of g.
func PrintRanking(out io.Writer, format output.Format, g *asgraph.Graph, names *registry.Names) error {
	return output.WriteAll(out, format, Ranking(g, names),
		output.CountColumn("RANK", func(s RankedAS) int { return s.Rank }),
		output.TextColumn("AS", func(s RankedAS) string { return names.Label(s.ASN) }),
		output.TextColumn("CLASS", func(s RankedAS) string { return string(s.Class) }),
		output.CountColumn("CONE", func(s RankedAS) int { return s.Cone }),
		output.CountColumn("PROVIDERS", func(s RankedAS) int { return s.Providers }),
		output.CountColumn("PEERS", func(s RankedAS) int { return s.Peers }),
		output.CountColumn("CUSTOMERS", func(s RankedAS) int { return s.Customers }))
}
