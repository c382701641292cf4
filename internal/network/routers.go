package network

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// maxRouters bounds the tables that hold a cell for each pair of routers.
const maxRouters = 4096

// loneRouter names the router of a file that lists none.
const loneRouter = "router"

func (n *Network) addRouters(f *file) error {
	if len(f.Routers) == 0 {
		f.implyRouters(f.Links)
	}
	if len(f.Routers) == 0 {
		f.Routers = yamlfile.Entries[routerKeys]{{Name: f.loneRouterName(), Place: textfile.Place{File: n.File}}}
	}
	if len(f.Routers) > maxRouters {
		return f.Routers[maxRouters].Place.Errorf("there are more than %d routers, the limit; describe a part of the network", maxRouters)
	}
	for _, entry := range f.Routers {
		if err := n.addRouter(entry); err != nil {
			return err
		}
	}
	n.assignIDs()
	return cmp.Or(n.checkMembers(), n.addSessions(f.Routers))
}

func (f *file) loneRouterName() string {
	if len(f.Neighbors) > 0 {
		return cmp.Or(f.Neighbors[0].Router.Value, loneRouter)
	}
	return loneRouter
}

func (n *Network) addRouter(entry yamlfile.Entry[routerKeys]) error {
	keys := entry.Value
	for _, id := range []yamlfile.At[netip.Addr]{keys.ID, keys.ClusterID} {
		if id.Value.IsValid() && (!id.Value.Is4() || id.Value.IsUnspecified()) {
			return id.Place.Errorf("%s cannot identify router %q; write an IPv4 address other than 0.0.0.0", id.Value, entry.Name)
		}
	}
	if twin := slices.IndexFunc(n.Routers, func(r Router) bool { return r.ID.IsValid() && r.ID == keys.ID.Value }); twin >= 0 {
		return keys.ID.Place.Errorf("router %q has the ID of %q, so each would drop the other's routes; give it its own", entry.Name, n.Routers[twin].Name)
	}
	if keys.ClusterID.Value.IsValid() && len(keys.Clients) == 0 {
		return keys.ClusterID.Place.Errorf("router %q has a cluster-id but reflects for nobody; list its clients, or remove the key", entry.Name)
	}
	speaker := &config.BGP{
		ASN: cmp.Or(keys.Member, n.ASN), DefaultLocalPref: bgp.Some[uint32](OwnLocalPref),
		Multipath: config.Multipath{External: int(keys.Multipath), Internal: int(keys.Multipath), AnyPath: true},
	}
	router := Router{
		Node:   underlay.Node{Name: entry.Name, Defaults: &config.Defaults{}, VRF: &config.VRF{BGP: speaker}},
		Device: entry.Name, ASN: n.ASN, ID: keys.ID.Value, ClusterID: keys.ClusterID.Value, Member: keys.Member,
		Profile: n.Selection.Profile, InMesh: true, Place: entry.Place,
	}
	if keys.Profile != nil {
		router.Profile = *keys.Profile
	}
	n.Routers = append(n.Routers, router)
	return nil
}

// assignIDs gives routers without an ID the lowest free ones, in the file's order.
func (n *Network) assignIDs() {
	taken := make(map[netip.Addr]bool)
	for _, router := range n.Routers {
		taken[router.ID], taken[router.ClusterID] = true, true
	}
	next := netip.AddrFrom4([4]byte{10, 0, 0, 1})
	for i := range n.Routers {
		router := &n.Routers[i]
		for ; !router.ID.IsValid(); next = next.Next() {
			if !taken[next] {
				router.ID = next
			}
		}
		router.ClusterID = cmp.Or(router.ClusterID, router.ID)
	}
}

func (n *Network) checkMembers() error {
	inside := slices.IndexFunc(n.Routers, func(r Router) bool { return r.Member != 0 })
	outside := slices.IndexFunc(n.Routers, func(r Router) bool { return r.Member == 0 })
	if inside < 0 || outside < 0 {
		return nil
	}
	return n.Routers[outside].Place.Errorf("router %q has no member-as, but %q has one; in a confederation every router needs one",
		n.Routers[outside].Name, n.Routers[inside].Name)
}

func (n *Network) addSessions(entries yamlfile.Entries[routerKeys]) (err error) {
	for i, entry := range entries {
		router := &n.Routers[i]
		if router.Clients, err = n.others(i, "client", entry.Value.Clients); err != nil {
			return err
		}
		if router.Peers, err = n.others(i, "peer", entry.Value.Peers); err != nil {
			return err
		}
		for j, client := range router.Clients {
			if n.Routers[client].InMesh = false; n.Routers[client].Member != router.Member {
				return entry.Value.Clients[j].Place.Errorf("router %q is in another member AS than its client %q; list it under peers instead",
					router.Name, n.Routers[client].Name)
			}
		}
	}
	for i, entry := range entries {
		if mesh := entry.Value.Mesh; mesh != nil {
			n.Routers[i].InMesh = *mesh
		}
	}
	return nil
}

// others resolves the routers to which the router at index self has sessions.
func (n *Network) others(self int, kind string, listed []name) (indexes []int, _ error) {
	if len(listed) == 0 {
		return nil, nil
	}
	names := n.routerNames()
	for _, other := range listed {
		switch i := slices.Index(names, other.Value); {
		case i < 0:
			return nil, other.Place.Errorf("router %q has the %s %s, which does not exist%s",
				names[self], kind, textfile.Quote(other.Value), hint("router", other.Value, names))
		case i == self:
			return nil, other.Place.Errorf("router %q is its own %s; remove it from the list", names[self], kind)
		case slices.Contains(indexes, i):
			return nil, other.Place.Errorf("router %q lists the %s %q twice; keep one", names[self], kind, other.Value)
		default:
			indexes = append(indexes, i)
		}
	}
	return indexes, nil
}
