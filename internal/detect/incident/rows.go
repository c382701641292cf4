package incident

import (
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// followers are the parts that must hear of one row's changes.
type followers struct {
	parts     []listed // in order of raising
	timelines []traced
	changes   int // so far
}

// listed is a part, and enough of it to pass it over unread: an unstable prefix gathers hundreds.
type listed struct {
	*Part
	wanted      routes.Signature
	hops        finding.Hops // those that its routes cross, if that is its test
	rivalsUntil rib.Instant  // till then it must also hear of routes that are not its own
}

func listingOf(p *Part) listed {
	l := listed{Part: p, wanted: p.Signature()}
	if p.By == finding.ByHops {
		l.hops = p.Hops
	}
	if p.Detail != nil && p.Detail.Facts.Has(fact.FreshMoreSpecific) {
		l.rivalsUntil = p.First + convergenceSpan
	}
	return l
}

// mayCover reports whether nothing in the listing rules out that d is one of the part's routes.
func (l *listed) mayCover(d *routes.Decoded, t *routes.Table) bool {
	return d.Value != 0 && (l.hops[0] == 0 || l.hops.Within(d.Route(t).Written))
}

// traced is a part whose timeline shows the row.
type traced struct {
	*Part
	counted int // the changes of the row as of which its series are right, or unknown
}

const unknown = -2

// noFollowers is never written to.
var noFollowers followers

func (t *Tracker) followersOf(row rib.Row) *followers {
	if int(row) < len(t.places) && t.places[row] != 0 {
		return &t.followers[t.places[row]-1]
	}
	return &noFollowers
}

// editFollowers changes the followers of a row. One that has had any keeps its place.
func (t *Tracker) editFollowers(row rib.Row, edit func(*followers)) {
	if missing := int(row) + 1 - len(t.places); missing > 0 {
		t.places = append(t.places, make([]uint32, missing)...)
	}
	if t.places[row] == 0 {
		t.followers = append(t.followers, followers{})
		t.places[row] = uint32(len(t.followers))
	}
	f := t.followersOf(row)
	if edit(f); len(f.parts)+len(f.timelines) == 0 {
		*f = followers{}
	}
	t.table.Mark(row, routes.InIncident, f.parts != nil || f.timelines != nil)
}

// Parts yields a row's parts, in order of raising.
func (t *Tracker) Parts(row rib.Row) iter.Seq[*Part] {
	return t.partsWithin(row, ^routes.Signature(0))
}

// partsWithin yields those of a row's parts that may cover a route with that signature.
func (t *Tracker) partsWithin(row rib.Row, s routes.Signature) iter.Seq[*Part] {
	return func(yield func(*Part) bool) {
		for _, l := range t.followersOf(row).parts {
			if s.Has(l.wanted) && !yield(l.Part) {
				return
			}
		}
	}
}

// AddPart lists p with its row. A restored one needs [Tracker.Relink] afterwards.
func (t *Tracker) AddPart(p *Part) {
	t.editFollowers(p.Row, func(f *followers) { f.parts = append(f.parts, listingOf(p)) })
}

// ClearParts forgets the parts of a row that is being restored anew.
func (t *Tracker) ClearParts(row rib.Row) { t.editFollowers(row, func(f *followers) { f.parts = nil }) }

func (t *Tracker) removePart(p *Part) {
	t.editFollowers(p.Row, func(f *followers) { f.parts = slices.DeleteFunc(f.parts, func(l listed) bool { return l.Part == p }) })
}

// relist must follow a change of p's facts, or of which routes it covers.
func (t *Tracker) relist(p *Part) {
	f := t.followersOf(p.Row)
	f.parts[slices.IndexFunc(f.parts, func(l listed) bool { return l.Part == p })] = listingOf(p)
	for i := range f.timelines {
		if f.timelines[i].Part == p {
			f.timelines[i].counted = unknown
		}
	}
}

func (t *Tracker) addTimeline(row rib.Row, p *Part) {
	t.editFollowers(row, func(f *followers) { f.timelines = append(f.timelines, traced{p, unknown}) })
}

func (t *Tracker) removeTimeline(row rib.Row, p *Part) {
	t.editFollowers(row, func(f *followers) {
		f.timelines = slices.DeleteFunc(f.timelines, func(l traced) bool { return l.Part == p })
	})
}

// firstWhere returns the first of the parts for which the test holds, or nil.
func firstWhere(parts iter.Seq[*Part], test func(*Part) bool) *Part {
	for p := range parts {
		if test(p) {
			return p
		}
	}
	return nil
}
