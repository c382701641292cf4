package network

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// Policies returns the policies that the network file or the configurations define.
func (n *Network) Policies() (defined []config.Policy) {
	for _, c := range n.Configs {
		defined = append(defined, c.Policies...)
	}
	if n.Configured() {
		return defined
	}
	used := map[*routemap.Policy]bool{}
	for _, chain := range n.Chains() {
		for _, p := range chain.Policies() {
			used[p] = true
		}
	}
	for _, p := range n.policies.Policies() {
		defined = append(defined, config.Policy{Name: p.Name(), Place: p.Place(), Used: used[p]})
	}
	return defined
}

// Chains returns every chain of every router, also those of sessions that are down.
func (n *Network) Chains() (chains []routemap.Chain) {
	var families []*config.SessionFamily
	for i := range n.Routers {
		router := &n.Routers[i]
		chains, families = append(chains, router.VRF.Chains()...), append(families, &router.Internal)
		for _, session := range router.BGP().Sessions {
			families = append(families, (&End{Config: session}).Families()...)
		}
	}
	for i := 0; !n.Configured() && i < len(n.Neighbors); i++ {
		families = append(families, n.Neighbors[i].Families()...)
	}
	for _, f := range families {
		chains = append(chains, f.Import, f.Export)
	}
	return slices.DeleteFunc(chains, routemap.Chain.IsZero)
}
