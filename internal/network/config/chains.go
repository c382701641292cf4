package config

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// Chains returns every chain of a VRF but its sessions' import and export chains.
func (v *VRF) Chains() (chains []routemap.Chain) {
	redistributions := slices.Concat(v.OSPF.Redistribute, v.ISIS.Redistribute)
	if v.BGP != nil {
		chains, redistributions = v.BGP.chains(), append(redistributions, v.BGP.Redistribute...)
	}
	for _, r := range redistributions {
		chains = append(chains, r.Policy)
	}
	return chains
}

func (b *BGP) chains() (chains []routemap.Chain) {
	add := func(some ...*routemap.Chain) {
		for _, chain := range some {
			if chain != nil {
				chains = append(chains, *chain)
			}
		}
	}
	for _, n := range b.Networks {
		add(&n.Policy)
	}
	for _, a := range b.Aggregates {
		add(a.Suppress, &a.Contributors, &a.Policy)
	}
	for _, s := range b.Sessions {
		for _, f := range s.Families {
			if f == nil {
				continue
			}
			if f.Conditional != nil {
				add(&f.Conditional.Routes, &f.Conditional.Condition)
			}
			if add(f.Unsuppress); f.DefaultOriginate != nil {
				add(f.DefaultOriginate.Condition, &f.DefaultOriginate.Policy)
			}
		}
	}
	return chains
}
