// Package rebuild gives a detector whose saved state is damaged what the database still knows.
// Origins are judged against that at once; the routes and links come back with the next RIB.
package rebuild

import (
	"cmp"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/checkpoint"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Begin empties an engine, as of the newest event that was scanned. Give it the origins first.
func Begin(e *detect.Engine, latest time.Time) {
	learning := e.State().Table.Learning
	*e = *detect.New(e.State().Refs)
	t, now := e.State().Table, rib.InstantOf(latest)
	t.Now, t.Latest, t.RebuiltAt, t.Learning, t.PartialRIB = now, now, now, learning, true
}

// Origin trusts an origin from the history, unless [Incident] says otherwise.
func Origin(e *detect.Engine, o anomaly.Origin) {
	s, p := e.State(), baseline.Pair{Originator: originator(o.ASN, 0), First: rib.InstantOf(o.FirstSeen), Last: rib.InstantOf(o.LastSeen), Status: baseline.Learned}
	if row := s.Table.Row(o.Prefix); s.Origins.Find(row, p.Originator) == nil && o.ASN != 0 {
		if baseline.IsAggregate(o.Prefix) {
			p.Status = baseline.Aggregate
		}
		s.Origins.Add(row, p)
	}
}

// Incident withholds trust from the origins that an incident was about, and takes it up again if it is open.
// It must have all its prefixes, and its story.
func Incident(e *detect.Engine, i anomaly.Incident) {
	s := e.State()
	for _, a := range i.Prefixes {
		// An origin that outlasted its incident had become normal.
		if m := matchOf(i, a); m.By == finding.ByOriginator {
			if p := s.Origins.Find(s.Table.Row(a.Prefix), m.Originator); p != nil && (a.State == anomaly.Open || p.Last <= rib.InstantOf(a.LastSeen)) {
				p.Status = baseline.Flagged
			}
		}
	}
	if i.State == anomaly.Open {
		reopen(s, i)
	}
}

func reopen(s *checkpoint.State, i anomaly.Incident) {
	g := &incident.Group{ID: i.ID, Cause: incident.Cause{Kind: finding.Kind(i.Kind), Suspect: i.Suspect}, Joined: rib.InstantOf(i.FirstSeen), Score: i.Score}
	for _, rule := range i.Rules {
		g.Rules = append(g.Rules, incident.Rule(rule))
	}
	detail := &incident.Detail{Recovered: true}
	for _, e := range i.Evidence {
		detail.Facts = append(detail.Facts, fact.Worded(fact.Kind(e.Name), e.Text))
	}
	for _, a := range i.Prefixes {
		s.Incidents.Raised++
		p := &incident.Part{
			Group: g, Number: s.Incidents.Raised, Row: s.Table.Row(a.Prefix), Match: matchOf(i, a), Shown: a.Origin, Cover: cmp.Or(a.Cover, a.Prefix),
			Victims: a.Victims, First: rib.InstantOf(a.FirstSeen), Last: rib.InstantOf(a.LastSeen), Peak: i.Peers, Detail: detail,
		}
		if detail = nil; a.State == anomaly.Open {
			p.Routes, p.Assumed = 1, p.By != finding.ByAbsence
		}
		s.Incidents.AddPart(p)
	}
	s.Incidents.Groups = append(s.Incidents.Groups, g)
}

// originator returns who stands behind an origin, given who would if it does not answer for itself.
func originator(origin, otherwise bgp.ASN) routes.Originator {
	if routes.Anonymous(origin) {
		return routes.Originator{Origin: origin, Holder: otherwise}
	}
	return routes.Originator{Origin: origin, Holder: origin}
}

// matchOf tells which routes to one of its prefixes an incident is about.
func matchOf(i anomaly.Incident, a anomaly.Affected) finding.Match {
	switch typoInPath := i.Kind == anomaly.Misconfiguration && a.Origin == i.Suspect && len(a.Victims) == 0; {
	case i.Kind == anomaly.VisibilityLoss:
		return finding.Match{By: finding.ByAbsence}
	case i.Kind == anomaly.RPKIInvalid:
		return finding.Match{By: finding.ByInvalidity, Originator: originator(a.Origin, i.Suspect)}
	case !finding.OnPath(finding.Kind(i.Kind)) && !typoInPath:
		return finding.From(originator(a.Origin, i.Suspect))
	case i.Story != nil && len(i.Story.During) > 0:
		hops := i.Story.During[0].Path.AppendHops(nil)
		at := slices.Index(hops, i.Suspect)
		if i.Kind == anomaly.RouteLeak {
			at-- // a leak is the link to its receiver, and a forgery the one towards the origin
		}
		if at >= 0 && at+1 < len(hops) {
			return finding.Through(hops[at], hops[at+1])
		}
	}
	return finding.Through(i.Suspect, a.Origin)
}
