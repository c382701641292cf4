// Package graphtest makes AS graphs for tests.
package graphtest

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Parse reads links such as "1>2 2=3": AS1 is a provider of AS2, which peers with AS3.
func Parse(t testing.TB, links string) *asgraph.Graph {
	t.Helper()
	var file strings.Builder
	for link := range strings.FieldsSeq(links) {
		if a, b, peers := strings.Cut(link, "="); peers {
			file.WriteString(a + "|" + b + "|0\n")
		} else {
			file.WriteString(strings.Replace(link, ">", "|", 1) + "|-1\n")
		}
	}
	g, err := asgraph.Read(strings.NewReader(file.String()), "links")
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Shared loads one of CAIDA's files from the shared folder.
func Shared(t testing.TB, name string) *asgraph.Graph {
	t.Helper()
	g, err := asgraph.Load(testenv.Shared(t, "data/as-rel/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Random returns a hierarchy of 4 to 40 ASes with peerings across it. An AS's number says nothing of its place.
func Random(r *rand.Rand) *asgraph.Graph {
	asns := r.Perm(4 + r.IntN(37))
	link := func(a, b int, relation asgraph.Relation) asgraph.Link {
		return asgraph.Link{A: bgp.ASN(asns[a] + 1), B: bgp.ASN(asns[b] + 1), Relation: relation}
	}
	var links []asgraph.Link
	for as := 1; as < len(asns); as++ {
		for range r.IntN(4) {
			links = append(links, link(as, r.IntN(as), asgraph.Provider))
		}
		links = append(links, link(as, r.IntN(as), asgraph.Peer))
	}
	return asgraph.New(links)
}
