package model

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/policy"
)

// Export is what becomes of a router's choice on its way to a neighbour.
type Export struct {
	Verdict  policy.Verdict // of the roles and the well-known communities
	Rejected bool           // by a policy, which runs only if those accept
	Route    bgp.Route      // as the neighbour receives it
	Terms    routemap.Terms
}

// Sent reports whether the neighbour is sent the route.
func (e *Export) Sent() bool { return e.Verdict == policy.Accept && !e.Rejected }

// Export judges the last prefix for a neighbour. It reports false if the neighbour's router has no route.
func (m *Model) Export(to *network.Neighbor) (export Export, hasRoute bool) {
	entry := m.Choice(to.Router)
	if entry == nil {
		return export, false
	}
	route, role := &export.Route, to.Role
	if *route = *entry.Route; to.FullTable {
		role = policy.Customer
	}
	if export.Verdict = policy.Export(&route.Attrs, RoleOf(entry), role); entry.Neighbor == to || route.Path.Contains(to.ASN) {
		export.Verdict = policy.Loop
	}
	if export.Verdict != policy.Accept {
		return export, true
	}
	// A received MED goes no further (RFC 4271 section 5.1.4), but one that the policy sets does.
	route.MED = bgp.Optional[uint32]{}
	session := routemap.Session{Role: to.Role, LearnedFrom: RoleOf(entry), Sender: m.Network.ASN}
	if to.Export.UsesRPKI() {
		session.RPKI = m.RPKI.ValidateRoute(route)
	}
	export.Rejected = !to.Export.Apply(route, session, &export.Terms)
	// LOCAL_PREF never leaves the AS (section 5.1.5), and a confederation shows only its identifier (RFC 5065).
	route.LocalPref, route.Path = bgp.Optional[uint32]{}, route.Path.Prepend(bgp.Sequence, m.Network.ASN)
	return export, true
}
