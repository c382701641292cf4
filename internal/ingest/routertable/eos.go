package routertable

import "net/netip"

// eosEntry is one prefix of "show ip bgp | json".
type eosEntry struct {
	Paths []struct {
		ASPathEntry struct {
			ASPath, ASPathType string
		}
		NextHop         string
		MED             *uint32
		LocalPreference *uint32
		RouteType       struct {
			Active bool
			Origin string
		}
		PeerEntry   struct{ PeerAddr, PeerRouterID string }
		RouteDetail struct{ CommunityList, LargeCommunityList []string }
	} `json:"bgpRoutePaths"`
}

func (e *eosEntry) addTo(p *parser, prefix netip.Prefix) error {
	for _, path := range e.Paths {
		r := route{prefix: prefix, routerID: addressIn(path.PeerEntry.PeerRouterID), best: path.RouteType.Active, internal: path.ASPathEntry.ASPathType == "Internal"}
		r.peer.Addr, r.attrs.NextHop = addressIn(path.PeerEntry.PeerAddr), addressIn(path.NextHop)
		r.attrs.MED, r.attrs.LocalPref, r.attrs.Origin = optional(path.MED), optional(path.LocalPreference), originOf(path.RouteType.Origin)
		if err := setPath(&r.attrs, path.ASPathEntry.ASPath); err != nil {
			return err
		}
		for _, c := range append(path.RouteDetail.CommunityList, path.RouteDetail.LargeCommunityList...) {
			addCommunity(&r.attrs, c)
		}
		p.add(&r)
	}
	return nil
}
