package churn

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Availability is how long some peer had a route to a prefix, from when it was first heard of to the end of
// the files. Time in which its last route had gone with a session to the collector counts neither way.
type Availability struct {
	Prefix   netip.Prefix `json:"prefix"`
	Origin   bgp.ASN      `json:"origin_asn,omitempty"`
	Share    float64      `json:"availability"`
	Downtime int          `json:"down_seconds"`
	Outages  int          `json:"outages"`
	Longest  int          `json:"longest_outage_seconds"`
	EndsDown bool         `json:"ends_down"`
}

// reach follows a prefix, which is live, gone, or out of sight.
type reach struct {
	state             routeState
	since             second
	up, down, longest second
	outages           uint32
}

func (r *reach) set(state routeState, now second) {
	if state == r.state {
		return
	}
	now = max(now, r.since)
	switch r.state {
	case live:
		r.up += now - r.since
	case gone:
		r.down, r.longest = r.down+now-r.since, max(r.longest, now-r.since)
	}
	if r.state, r.since = state, now; state == gone {
		r.outages++
	}
}

func (p *prefixState) availability(end second) Availability {
	r := p.reach
	r.set(stale, end)
	return Availability{
		Prefix: p.prefix, Origin: p.origin, Share: 1 - float64(r.down)/float64(max(r.up+r.down, 1)),
		Downtime: int(r.down), Outages: int(r.outages), Longest: int(r.longest), EndsDown: p.reach.state == gone,
	}
}
