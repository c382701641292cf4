package narrative

import (
	"html/template"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/text/chart"
)

// Paths is the AS path graph on either side of an incident's start. A side without paths is empty.
type Paths struct {
	Before, During template.HTML
	// Sampled says that the incident had more peers than paths were kept.
	Sampled bool
}

// Paths returns nil for an incident without sample paths.
func (n Narrator) Paths(i anomaly.Incident) *Paths {
	story := i.Story
	if story == nil || len(story.Before)+len(story.During) == 0 {
		return nil
	}
	p := &Paths{Sampled: slices.ContainsFunc(story.Timeline, func(p anomaly.Point) bool { return p.Suspect && p.Peers > len(story.During) })}
	before := chart.Graph{Description: "AS paths before the incident", Paths: pathsOf(story.Before, false), Unit: "peer", Roles: rolesOf(i), Name: n.Name}
	during := before
	during.Description, during.Paths = "AS paths during the incident", pathsOf(story.During, i.Kind != anomaly.VisibilityLoss)
	if !p.Sampled && len(story.During) > 0 && i.Kind != anomaly.VisibilityLoss {
		during.Paths = append(during.Paths, pathsOf(impact.Unaffected(story), false)...)
		during.Always = formerOwners(i)
	}
	pictures := chart.Graphs(before, during)
	if len(story.Before) > 0 {
		p.Before = pictures[0]
	}
	if len(story.During) > 0 {
		p.During = pictures[1]
	}
	return p
}

func pathsOf(samples []anomaly.Sample, bad bool) (paths []chart.Path) {
	for _, s := range samples {
		paths = append(paths, chart.Path{Hops: s.Path.AppendHops(nil), Bad: bad})
	}
	return paths
}

// formerOwners returns the victims of the story's own prefix.
func formerOwners(i anomaly.Incident) (owners []bgp.ASN) {
	for _, s := range i.Story.Before {
		if origin, _ := s.Path.Origin(); !slices.Contains(owners, origin) && slices.Contains(i.Victims, origin) {
			owners = append(owners, origin)
		}
	}
	return owners
}

// rolesOf leaves out the victims of the incident's other prefixes, which are mere transit here.
func rolesOf(i anomaly.Incident) map[bgp.ASN]chart.Role {
	roles := map[bgp.ASN]chart.Role{}
	for _, s := range slices.Concat(i.Story.Before, i.Story.During) {
		if origin, _ := s.Path.Origin(); slices.Contains(i.Victims, origin) {
			roles[origin] = chart.Victim
		}
	}
	roles[i.Suspect] = chart.Suspect
	return roles
}
