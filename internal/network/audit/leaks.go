package audit

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/policy"
)

// leaks finds the routes that go to a peer or a provider although they have come down from one (RFC 7908).
func (a *auditor) leaks() (findings []Finding) {
	for i := range a.Network.Neighbors {
		to := &a.Network.Neighbors[i]
		if to.Role == policy.Customer || to.Role == policy.Unknown {
			continue
		}
		entry := a.Choice(to.Router)
		if entry == nil || entry.Neighbor == nil || !to.FullTable && entry.Neighbor.Role != policy.Customer {
			continue
		}
		if why := a.whyCustomersOnly(entry); why != "" {
			if export, _ := a.Export(to); export.Sent() {
				findings = append(findings, Finding{
					Kind: Leak, Routers: a.RouterNames([]int{to.Router}), Neighbor: to.Name,
					Detail: fmt.Sprintf("Our %s %s is sent routes from our %s %s%s", to.Role, to.Name, entry.Neighbor.Role, entry.Neighbor.Name, why),
				})
			}
		}
	}
	return findings
}

// whyCustomersOnly ends the sentence that says why an entry is for customers only. It is empty if the entry may go to anyone.
func (a *auditor) whyCustomersOnly(entry *ibgp.Entry) string {
	if entry.Neighbor.Role != policy.Customer {
		return "; remove its full-table, or reject them on export."
	}
	const fix = "; filter them on import."
	if !entry.Route.OTC.IsZero() {
		return " that are marked Only to Customer (RFC 9234)" + fix
	}
	hops := entry.Route.Path.AppendHops([]bgp.ASN{a.Network.Routers[entry.Router].ASN})
	if valley, found := a.Relationships.Valley(hops[1:]); found {
		return fmt.Sprintf(" that %s has leaked%s", valley.AS, fix)
	}
	for i := 2; i < len(hops); i++ {
		j := slices.IndexFunc(a.Network.Neighbors, func(n network.Neighbor) bool {
			return n.ASN == hops[i] && n.Role != policy.Customer && n.Role != policy.Unknown
		})
		// A peer of ours can be our customer's customer, if the relationships say so.
		if j >= 0 && a.Relationships.Role(hops[i-1], hops[i]) != policy.Customer {
			above := &a.Network.Neighbors[j]
			return fmt.Sprintf(" that have passed through our %s %s%s", above.Role, above.ASN, fix)
		}
	}
	return ""
}
