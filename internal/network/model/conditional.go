package model

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// conditionalEnds returns the ends that send some routes only while another exists, or does not.
func conditionalEnds(n *network.Network) (ends []*network.End) {
	for _, end := range n.Ends() {
		for _, f := range end.Families() {
			if f.Conditional != nil {
				ends = append(ends, end)
			}
		}
	}
	return ends
}

// testConditions adds to met the conditions that the routers' choices for the last prefix meet.
func (m *Model) testConditions(prefix netip.Prefix, ends []*network.End, met map[*config.Conditional]bool) {
	for _, end := range ends {
		f := end.Family(prefix)
		if route, state := m.Held(end.Router); route != nil && f != nil && f.Conditional != nil && m.Rules.Accepts(f.Conditional.Condition, end.Router, *route, state) {
			met[f.Conditional] = true
		}
	}
}
