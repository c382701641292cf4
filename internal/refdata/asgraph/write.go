package asgraph

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// WithHeader returns g's links with that clique and those exchange points.
func (g *Graph) WithHeader(clique, ixps []bgp.ASN) *Graph {
	with := *g
	with.clique, with.ixps = slices.Sorted(slices.Values(clique)), slices.Sorted(slices.Values(ixps))
	return &with
}

// Write writes g in CAIDA's serial-1 format, which [Read] reads.
func (g *Graph) Write(out io.Writer) error {
	w := bufio.NewWriter(out)
	writeHeader(w, "inferred clique", g.clique)
	writeHeader(w, "IXP ASes", g.ixps)
	fmt.Fprint(w, "# <provider-as>|<customer-as>|-1\n# <peer-as>|<peer-as>|0\n")
	for link := range g.All() {
		code := -1
		if link.Relation == Peer {
			code = 0
		}
		fmt.Fprintf(w, "%d|%d|%d\n", link.A, link.B, code)
	}
	return w.Flush()
}

func writeHeader(w io.Writer, label string, asns []bgp.ASN) {
	fmt.Fprintf(w, "# %s:", label)
	for _, asn := range asns {
		fmt.Fprintf(w, " %d", asn)
	}
	fmt.Fprintln(w)
}
