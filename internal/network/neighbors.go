package network

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

func (n *Network) addNeighbor(entry neighborEntry) (err error) {
	neighbor := entry.neighbor()
	if neighbor.Router, err = n.host(fmt.Sprintf("neighbor %q", neighbor.Name), entry.Router, entry.Place); err != nil {
		return err
	}
	if entry.Name == "" {
		neighbor.Name = n.freeName(neighbor.Name)
	}
	var errImport, errExport error
	neighbor.Import, errImport = n.policies.Chain(entry.Import)
	neighbor.Export, errExport = n.policies.Chain(entry.Export)
	if err := cmp.Or(errImport, errExport, entry.checkTariff(), n.checkNeighbor(&neighbor)); err != nil {
		return err
	}
	n.Neighbors = append(n.Neighbors, neighbor)
	return nil
}

func (e *neighborEntry) neighbor() Neighbor {
	neighbor := Neighbor{
		Name: cmp.Or(e.Name, e.ASN.String()), ASN: e.ASN, Role: cmp.Or(policy.Role(e.Role), policy.Provider),
		IgnoreMED: e.IgnoreMED, FullTable: e.FullTable, Price: e.Price.Value, Commit: e.Commit.Value, Place: e.Place,
	}
	for _, address := range e.Addresses {
		neighbor.Addresses = append(neighbor.Addresses, address.Unmap())
	}
	if e.LocalPref != nil {
		neighbor.LocalPref = bgp.Some(*e.LocalPref)
	}
	return neighbor
}

// freeName numbers the second and later neighbours that are named after one AS.
func (n *Network) freeName(base string) string {
	name := base
	for i := 2; slices.ContainsFunc(n.Neighbors, func(other Neighbor) bool { return other.Name == name }); i++ {
		name = fmt.Sprintf("%s-%d", base, i)
	}
	return name
}

func (e *neighborEntry) checkTariff() error {
	for _, amount := range []yamlfile.At[float64]{e.Price, e.Commit} {
		if amount.Value < 0 {
			return amount.Place.Errorf("a price or commit of %g is below zero; write what you pay for, or leave the key out", amount.Value)
		}
	}
	return nil
}

func (n *Network) checkNeighbor(neighbor *Neighbor) error {
	switch {
	case neighbor.ASN == 0:
		return neighbor.Place.Errorf("neighbor %q has AS 0, which no network has; give it its AS number", neighbor.Name)
	case neighbor.ASN == n.ASN || slices.ContainsFunc(n.Routers, func(r Router) bool { return r.Member == neighbor.ASN }):
		return neighbor.Place.Errorf("neighbor %q is in our own %s; list our routers under routers", neighbor.Name, neighbor.ASN)
	}
	for _, other := range n.Neighbors {
		switch {
		case other.Name == neighbor.Name:
			return neighbor.Place.Errorf("there is already a neighbor %q%s; give each its own name", neighbor.Name, onLine(other.Place))
		case other.Router == neighbor.Router && other.sharesFeed(neighbor):
			return neighbor.Place.Errorf("neighbor %q would take the same routes on the same router as %q%s; give each its own address",
				neighbor.Name, other.Name, onLine(other.Place))
		}
	}
	return nil
}

func (n *Neighbor) sharesFeed(other *Neighbor) bool {
	if len(n.Addresses) == 0 || len(other.Addresses) == 0 {
		return n.ASN == other.ASN && len(n.Addresses) == len(other.Addresses)
	}
	return slices.ContainsFunc(n.Addresses, func(a netip.Addr) bool { return slices.Contains(other.Addresses, a) })
}

func onLine(p textfile.Place) string {
	if p.Line == 0 {
		return ""
	}
	return fmt.Sprintf(" (line %d)", p.Line)
}
