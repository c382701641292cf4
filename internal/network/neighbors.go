package network

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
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
	settings := neighbor.Config.Families[config.IPv4]
	settings.Import, settings.Export, err = n.chains(entry.Import, entry.Export)
	if err := cmp.Or(err, entry.checkTariff(), n.checkNeighbor(&neighbor)); err != nil {
		return err
	}
	n.Neighbors = append(n.Neighbors, neighbor)
	return nil
}

func (e *neighborEntry) neighbor() Neighbor {
	neighbor := Neighbor{
		End:  End{ASN: e.ASN, Config: e.session(), Role: cmp.Or(policy.Role(e.Role), policy.Provider), IgnoreMED: e.IgnoreMED, FullTable: e.FullTable},
		Name: cmp.Or(e.Name, e.ASN.String()), Price: e.Price.Value, Commit: e.Commit.Value, Capacity: float64(e.Capacity), Place: e.Place,
	}
	for _, address := range e.Addresses {
		neighbor.Addresses = append(neighbor.Addresses, address.Unmap())
	}
	if e.LocalPref != nil {
		neighbor.LocalPref = bgp.Some(*e.LocalPref)
	}
	return neighbor
}

// session returns the entry as a router would be configured for it. Both families share their settings.
func (e *neighborEntry) session() *config.Session {
	settings := &config.SessionFamily{
		AllowASIn: int(e.AllowASIn), ASOverride: e.ASOverride, CheckPeerAS: config.PeerASAnywhere,
		SendCommunities: config.AllCommunities, MaxPrefixes: config.MaxPrefixes{Limit: int(e.MaxPrefixes), Place: e.Place},
	}
	if e.Weight != nil {
		settings.Weight = bgp.Some(*e.Weight)
	}
	if e.RemovePrivateAS {
		settings.RemovePrivate.Mode = config.RemoveAll
	}
	if e.DefaultOriginate {
		settings.DefaultOriginate = &config.DefaultOriginate{Place: e.Place}
	}
	return &config.Session{RemoteAS: e.ASN, LocalAS: config.LocalAS{ASN: e.LocalAS}, Families: [2]*config.SessionFamily{settings, settings}, Place: e.Place}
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
	case n.Routers[neighbor.Router].VRF.BGP == nil:
		return neighbor.Place.Errorf("router %q runs no BGP; put the neighbor on another", n.Routers[neighbor.Router].Name)
	case neighbor.ASN == 0:
		return neighbor.Place.Errorf("neighbor %q has AS 0, which no network has; give it its AS number", neighbor.Name)
	case slices.ContainsFunc(n.Routers, func(r Router) bool {
		return r.ASN == n.Routers[neighbor.Router].ASN && (r.ASN == neighbor.ASN || r.Member == neighbor.ASN)
	}):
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
