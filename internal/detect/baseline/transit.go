package baseline

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Published relationships are inferred, mostly from IPv4, and one label stands for both families. An AS that
// is trusted to pass routes between one neighbour and several that are no customers gives that neighbour transit.
const (
	transitPartners = 3 // other neighbours that show it
	manyCorrections = 5 // peers that turn out to be customers, before the label means little for that AS
)

// transit is what the trusted leaks say of relationships.
type transit struct {
	partners    map[role]int
	customers   map[role]bool // those with enough of them, as either
	corrections map[carrier]int
}

// carrier is an AS in one family.
type carrier struct {
	asn    bgp.ASN
	family rib.Family
}

// role is a carrier's neighbour as the receiver of its leaks, or as their source.
type role struct {
	carrier
	neighbor bgp.ASN
	receives bool
}

func newTransit() transit { return transit{map[role]int{}, map[role]bool{}, map[carrier]int{}} }

// add counts a trusted [Leak].
func (t transit) add(key Key, graph Graph) {
	by := carrier{key.ASNs[1], rib.Family(key.Kind>>familyShift - 1)}
	for _, r := range []role{{by, key.ASNs[0], true}, {by, key.ASNs[2], false}} {
		if graph.Relation(by.asn, r.neighbor) == asgraph.Provider || graph.Dwarfs(r.neighbor, by.asn) {
			continue // however long it has leaked, that is no customer
		}
		if t.partners[r]++; t.partners[r] == transitPartners {
			t.corrections[by]++
			t.customers[role{carrier: by, neighbor: r.neighbor}] = true
		}
	}
}

// GivesTransit reports whether trusted paths show that neighbor is a customer of by in a family, whatever the graph says.
func (l *Links) GivesTransit(by, neighbor bgp.ASN, family rib.Family) bool {
	return l.transit.customers[role{carrier: carrier{by, family}, neighbor: neighbor}]
}

// GivesPeersTransit reports whether many of the peers that the graph lists for asn are its customers in a family.
func (l *Links) GivesPeersTransit(asn bgp.ASN, family rib.Family) bool {
	return l.transit.corrections[carrier{asn, family}] >= manyCorrections
}
