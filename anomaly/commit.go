package anomaly

import (
	"iter"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Changes is all that has changed since the previous commit. It shares no
// memory that the detector writes to, so it can be stored while that goes on.
type Changes struct {
	// Incidents are new or changed. Each lists only its new or changed prefixes,
	// and has a story only if that has changed.
	Incidents []Incident
	// Origins yields the pairs that came into the table or left it.
	Origins iter.Seq[Origin]
	// Accepted are the IDs of the incidents given to [Detector.Accept].
	Accepted []int64
	// Latest is the time of the newest event ever observed.
	Latest time.Time
	// Events counts what was observed, and Late how much of it was overtaken already.
	Events, Late int
	// HasRIB is false while the baseline comes from updates alone.
	HasRIB bool

	// State is the detector's memory, in pieces for [Detector.Restore]. It adds
	// to the pieces of earlier commits or, if WholeState is set, replaces them.
	State      [][]byte
	WholeState bool
}

// Commit ends a file, or any stretch of a live feed. whole is false if routes were lost from it.
func (d *Detector) Commit(whole bool) *Changes {
	d.begin()
	d.endDump(whole)
	d.now, d.late, d.fromRIB = d.latest, false, false
	d.dropTransferEchoes()
	d.foldMassEvents()
	d.tidyGroups()
	d.review()
	d.settleOld()

	c := &Changes{Latest: d.latest.time(), Events: d.events, Late: d.lateEvents, HasRIB: d.hasAnyRIB()}
	c.Incidents = d.tellIncidents()
	c.Origins = d.tellOrigins()
	c.Accepted, d.acceptedIDs = d.acceptedIDs, nil
	d.closeFile()
	c.State, c.WholeState = d.save()
	return c
}

func (d *Detector) closeFile() {
	for id := range d.peers {
		d.peers[id].floor = d.peers[id].heard
	}
	if d.events > 0 {
		d.commits++
		d.learned = d.learned || d.learning
	}
	d.previousCommit, d.events, d.lateEvents = d.now, 0, 0
}

func (d *Detector) tellIncidents() (incidents []Incident) {
	for _, g := range d.groups {
		if g.id == 0 {
			d.lastID++
			g.id = d.lastID
		}
		// Time alone changes the evidence, but only soon after something has happened.
		if g.dirty || d.previousCommit.since(g.stirred) <= moveSpan {
			if incident, changed := d.reassess(g); changed {
				incidents = append(incidents, incident)
			}
		} else if _, last := g.span(); d.now.since(last) > reopenSpan && !g.isOpen() {
			d.forget(g)
		}
	}
	d.tidyGroups()
	return incidents
}

func (d *Detector) reassess(g *group) (_ Incident, changed bool) {
	for _, f := range g.leads {
		if f.carriers > 0 && d.now.since(f.first) < hour {
			f.lead.audience = max(f.lead.audience, d.audience(f.row))
			d.touch(f.row)
		}
	}
	best, evidence := d.assess(g)
	if !g.dirty && evidence.score() == g.score {
		return Incident{}, false
	}
	g.dirty, g.score, g.stirred = true, evidence.score(), d.now
	return d.describe(g, best, evidence), true
}

// tellStory returns the story of an incident's best finding, unless that has been told as it stands.
func (d *Detector) tellStory(g *group, best *finding) *Story {
	l, known := best.lead, g.told == best.number && !best.lead.changed
	if g.told, l.changed = best.number, false; known {
		return nil
	}
	return &Story{Prefix: d.table.Prefix(best.row), Before: append([]Sample{}, l.before...), During: append([]Sample{}, l.during...), Timeline: l.points()}
}

func (d *Detector) describe(g *group, best *finding, evidence dossier) Incident {
	first, last := g.span()
	incident := Incident{
		ID: g.id, Kind: g.kind, Severity: severityOf(g.score), Score: g.score, State: stateOf(g.isOpen()),
		Suspect: g.suspect, Victims: append([]bgp.ASN{}, victimsOf(g)...),
		FirstSeen: first.time(), LastSeen: last.time(), Peers: g.peers.len(),
		Prefixes: d.tellPrefixes(g), PrefixCount: g.prefixCount(), Evidence: evidence, Rules: slices.Clone(g.rules),
		Story: d.tellStory(g, best),
	}
	for _, f := range g.findings {
		incident.Peers = max(incident.Peers, f.peak)
	}
	incident.Summary = evidence[0].Text
	if incident.PrefixCount > 1 {
		incident.Summary += g.describeSize(incident.PrefixCount)
	}
	return incident
}

func (g *group) describeSize(prefixes int) string {
	text := " The incident has " + phrase.Plural(prefixes, "prefix") + " in all"
	open := &group{findings: slices.DeleteFunc(slices.Clone(g.findings), func(f *finding) bool { return f.carriers == 0 })}
	if n := open.prefixCount(); n > 0 && n < prefixes {
		return text + ", and goes on for " + phrase.Count(n) + "."
	}
	return text + "."
}

func stateOf(open bool) State {
	if open {
		return Open
	}
	return Ended
}

func (g *group) prefixCount() int {
	rows := make([]rib.Row, len(g.findings))
	for i, f := range g.findings {
		rows[i] = f.row
	}
	slices.Sort(rows)
	return len(slices.Compact(rows))
}

// tellPrefixes returns an incident's changed prefixes. Findings that differ only in their paths make one.
func (d *Detector) tellPrefixes(g *group) (affected []Affected) {
	for _, f := range g.findings {
		if !f.dirty {
			continue
		}
		a := Affected{Prefix: d.table.Prefix(f.row), Origin: f.shown, Victims: f.victims}
		if f.cover != a.Prefix {
			a.Cover = f.cover
		}
		first, last, open := f.first, f.last, false
		for _, other := range d.findings[f.row] {
			if other.incident == g && other.shown == f.shown {
				first, last, open = min(first, other.first), max(last, other.last), open || other.carriers > 0
				other.dirty = false
			}
		}
		a.FirstSeen, a.LastSeen, a.State = first.time(), last.time(), stateOf(open)
		affected = append(affected, a)
	}
	return affected
}
