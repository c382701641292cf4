package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Accept makes the routes of an incident normal from now on, and ends it.
// The incident must list all its prefixes.
func (d *Detector) Accept(incident Incident) {
	d.begin()
	d.acceptedIDs = append(d.acceptedIDs, incident.ID)
	i := slices.IndexFunc(d.groups, func(g *group) bool { return g.id == incident.ID })
	if i < 0 { // it ended long ago
		for _, a := range incident.Prefixes {
			d.acceptRoute(incident, d.row(a.Prefix), a.Origin)
		}
		return
	}
	g := d.groups[i]
	for _, f := range g.findings {
		// A rule or a ROA would object again, however normal the route has become.
		if d.settle(f, approved); f.test == byRule || f.test == byInvalidity {
			d.acceptRoute(incident, f.row, f.shown)
		}
	}
	g.accepted, g.dirty = true, true
}

// acceptRoute allows the incident's suspect its part in the routes from origin.
func (d *Detector) acceptRoute(incident Incident, row rib.Row, origin bgp.ASN) {
	onPath := incident.Kind == ForgedOrigin || incident.Kind == RouteLeak
	if onPath && incident.Suspect != origin {
		d.trust(pardon(incident.Suspect, origin), d.now)
		return
	}
	for p := range d.pairsOf(row) {
		if p.origin == origin && incident.Kind != VisibilityLoss {
			d.approve(row, p, approved)
		}
	}
}
