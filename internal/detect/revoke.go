package detect

import (
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Revocation is what a database knows of an incident whose acceptance is taken back.
type Revocation struct {
	ID        int64
	Cause     incident.Cause
	FirstSeen time.Time // trust that is older than the incident does not come from its acceptance
	Routes    []PrefixOrigin
}

// PrefixOrigin is a prefix of an incident, and the origin of its routes.
type PrefixOrigin struct {
	Prefix netip.Prefix
	Origin bgp.ASN
}

// Revoke takes back the trust that [Engine.Accept] gave. Routes that are still in the table
// reopen the incident, or raise a new one if it ended too long ago. A second call does nothing.
func (e *Engine) Revoke(r Revocation) {
	t, j, since := e.begin(), &e.judge, rib.InstantOf(r.FirstSeen)
	e.accepted = slices.DeleteFunc(e.accepted, func(id int64) bool { return id == r.ID })
	if g := j.Incidents.ByID(r.ID); g != nil {
		if !g.Accepted {
			return
		}
		for _, p := range g.Parts {
			for _, victim := range p.Victims {
				j.Links.Distrust(baseline.SharedSpace(p.Holder, victim), since)
			}
		}
		j.Incidents.Unsettle(g)
	}
	j.Links.DistrustAround(r.Cause.Suspect, since)
	t.FromRIB, t.Late = false, false // the routes are judged as news
	for _, route := range r.Routes {
		j.Links.Distrust(baseline.Acceptance(r.Cause.Suspect, route.Origin), 0)
		j.rejudgeRevoked(t.Row(route.Prefix), route.Origin, r.Cause.Kind)
	}
}

func (j *judge) rejudgeRevoked(row rib.Row, origin bgp.ASN, kind finding.Kind) {
	for p := range j.Origins.Of(row) {
		if p.Origin != origin || kind == finding.VisibilityLoss {
			continue
		}
		if p.Status == baseline.Accepted {
			j.Origins.SetStatus(row, p, baseline.Unjudged)
		}
		j.eachRoute(row, p, func(c *detectors.Change) { j.judgeRoute(c) })
	}
}
