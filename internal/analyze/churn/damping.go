package churn

import (
	"cmp"
	"math"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/paged"
)

// What all the schemes share, as RFC 7196 lists the vendors' defaults. Times are in seconds.
const (
	withdrawalPenalty = 1000
	changePenalty     = 500
	reuseThreshold    = 750
	halfLife          = 15 * 60
	maxSuppress       = 60 * 60

	// vendorCeiling is the penalty that takes maxSuppress to decay to reuseThreshold (RFC 2439).
	vendorCeiling = reuseThreshold << (maxSuppress / halfLife)
	raisedCeiling = 50_000 // RFC 7196 section 6
)

// A scheme is one setting of route flap damping (RFC 2439).
type scheme struct {
	name                           string
	readvertise, suppress, ceiling float64
}

var schemes = [...]scheme{
	{"cisco", 0, 2000, vendorCeiling},
	{"juniper", 1000, 3000, vendorCeiling},
	{"rfc7196", 0, 6000, raisedCeiling},
	{"rfc7196-conservative", 0, 12_000, raisedCeiling},
}

// Suppression is what one scheme would do to one peer's route, in a router that stood where the collector does.
type Suppression struct {
	Scheme  string       `json:"scheme"`
	Prefix  netip.Prefix `json:"prefix"`
	PeerIP  netip.Addr   `json:"peer_ip"`
	PeerASN bgp.ASN      `json:"peer_asn"`
	First   time.Time    `json:"first_suppressed"`
	Times   int          `json:"times"`
	Seconds int          `json:"suppressed_seconds"` // in all, the last time running on past the end of the files

	Collector string `json:"collector,omitempty"`
}

// Damping sums up one scheme.
type Damping struct {
	Scheme   string `json:"scheme"`
	Routes   int    `json:"routes"`
	Prefixes int    `json:"prefixes"`
	Seconds  int    `json:"suppressed_seconds"`
	Hidden   int    `json:"hidden_changes"` // that came while their route was suppressed
}

type dampingState struct {
	penalty [len(schemes)]float64
	at      second
	record  uint32 // in damper.records, from 1; 0 until some scheme suppresses the route
}

type suppressedRoute struct {
	prefix netip.Prefix
	*session
	intervals [len(schemes)]intervals
}

// intervals is the times for which one scheme suppresses one route.
type intervals struct {
	until, total  float64
	first         second
	times, hidden uint32
}

type damper struct{ records paged.List[suppressedRoute] }

func (s *scheme) penalty(v verdict) float64 {
	switch v {
	case withdrawn:
		return withdrawalPenalty
	case announced:
		return s.readvertise
	}
	return changePenalty
}

func (d *damper) add(state *dampingState, prefix netip.Prefix, peer *session, v verdict, now second) {
	now = max(now, state.at)
	decay := math.Exp2(-float64(now-state.at) / halfLife)
	state.at = now
	for i := range schemes {
		s, penalty := &schemes[i], &state.penalty[i]
		*penalty = min(float64(*penalty*decay)+s.penalty(v), s.ceiling) // the conversion rules out a fused multiply-add
		exceeds := *penalty > s.suppress && s.penalty(v) > 0
		if exceeds && state.record == 0 {
			state.record = 1 + d.records.Append(suppressedRoute{prefix: prefix, session: peer})
		}
		if state.record != 0 {
			d.records.At(state.record - 1).intervals[i].add(now, *penalty, exceeds, s.penalty(v) > 0)
		}
	}
}

// add starts or prolongs an interval, which ends when the penalty has decayed or the route has long been stable.
func (s *intervals) add(now second, penalty float64, exceeds, penalized bool) {
	switch {
	case float64(now) < s.until:
		s.hidden++
	case exceeds:
		s.times, s.first, s.until = s.times+1, cmp.Or(s.first, now), float64(now)
	default:
		return
	}
	if penalized {
		until := float64(now) + min(halfLife*math.Log2(penalty/reuseThreshold), maxSuppress)
		s.total, s.until = s.total+until-s.until, until
	}
}

// report sums up each scheme, and ranks the routes by how long they are suppressed.
func (d *damper) report(opts Options) (totals []Damping, longest []Suppression) {
	routes := newRanking(opts, Suppressed, func(a, b Suppression) int {
		return cmp.Or(b.Seconds-a.Seconds, a.Prefix.Compare(b.Prefix), a.PeerIP.Compare(b.PeerIP), cmp.Compare(a.Collector, b.Collector), cmp.Compare(a.Scheme, b.Scheme))
	})
	for i, s := range schemes {
		total, prefixes := Damping{Scheme: s.name}, map[netip.Prefix]bool{}
		for j := range uint32(d.records.Len()) {
			r := d.records.At(j)
			if intervals := r.intervals[i]; intervals.times > 0 {
				seconds := int(math.Round(intervals.total))
				routes.add(Suppression{s.name, r.prefix, r.peer.Addr, r.peer.ASN, timeOf(intervals.first), int(intervals.times), seconds, r.collector})
				prefixes[r.prefix] = true
				total.Routes, total.Seconds, total.Hidden = total.Routes+1, total.Seconds+seconds, total.Hidden+int(intervals.hidden)
			}
		}
		total.Prefixes = len(prefixes)
		totals = append(totals, total)
	}
	return totals, routes.best()
}
