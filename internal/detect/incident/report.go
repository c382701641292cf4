package incident

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// reopenSpan is how long an ended incident is reopened by its routes' return.
const reopenSpan = 48 * rib.Hour

// Report is an incident that is new or has changed. It is valid until the next event.
type Report struct {
	*Group
	Facts                  fact.List
	Victims                []bgp.ASN
	First, Last            rib.Instant
	Peers                  int
	Prefixes, OpenPrefixes int
	Large                  bool   // the details of a few parts cannot tell of all its peers
	Changed                []Part // one for each prefix and origin
	Story                  *Part  // on which the facts rest, unless there is no news of it or of the arrivals
}

// An assessment is the result of [Tracker.Assess].
type assessment struct {
	best  *Part
	facts fact.List
}

// Review numbers the new incidents, scores those that may have changed since the previous review, which
// was at that time, and forgets those that are long over. It returns the earlier ones that have grown more severe.
func (t *Tracker) Review(previous rib.Instant) (escalated []int64) {
	for _, g := range t.Groups {
		id, rank := g.ID, score.Rank(g.Score)
		if id == 0 {
			t.LastID++
			g.ID = t.LastID
		}
		// Time alone changes the facts, but only soon after something has happened.
		if g.changed || previous.Since(g.Reported) <= moveSpan {
			t.rescore(g)
		} else if g.isLongOver(t.table.Now) {
			t.report(g)
			t.Forget(g)
		}
		if id != 0 && score.Rank(g.Score) > rank {
			escalated = append(escalated, id)
		}
	}
	t.Tidy()
	return escalated
}

func (t *Tracker) rescore(g *Group) {
	t.widenAudiences(g)
	if best, facts := t.Assess(g); g.changed || score.Of(facts) != g.Score {
		g.Score, g.Reported = score.Of(facts), t.table.Now
		g.changed, g.news, g.Unsaved = false, &assessment{best, facts}, true
	}
}

func (g *Group) isLongOver(now rib.Instant) bool {
	if now.Since(g.Joined) <= reopenSpan || g.isOpen() {
		return false
	}
	_, last := g.span()
	return now.Since(last) > reopenSpan
}

// Report returns the incidents of which the reviews since its last call had news. Call it right after a review.
func (t *Tracker) Report() (incidents []Report) {
	for _, g := range t.Groups {
		t.report(g)
	}
	incidents, t.reports = t.reports, nil
	return incidents
}

func (t *Tracker) report(g *Group) {
	if g.news != nil {
		t.reports, g.news = append(t.reports, t.describe(g, g.news.best, g.news.facts)), nil
	}
}

func (t *Tracker) widenAudiences(g *Group) {
	for _, p := range g.detailed {
		if p.isOpen() && t.table.Now.Since(p.First) < rib.Hour {
			p.Detail.Audience = max(p.Detail.Audience, t.table.Audience(p.Row))
			t.table.Touch(p.Row)
		}
	}
}

func (t *Tracker) describe(g *Group, best *Part, facts fact.List) Report {
	r := Report{Group: g, Facts: facts, Victims: victimsOf(g.Parts), Peers: t.table.Routers(g.Peers), Prefixes: prefixCount(g.Parts), Large: g.isLarge()}
	r.First, r.Last = g.span()
	r.OpenPrefixes = prefixCount(slices.DeleteFunc(slices.Clone(g.Parts), func(p *Part) bool { return !p.isOpen() }))
	for _, p := range g.Parts {
		if r.Peers = max(r.Peers, p.Peak); p.dirty {
			r.Changed = append(r.Changed, t.joinPaths(p))
		}
	}
	if (g.StoryOf != best.Number || best.Detail.changed || r.Large) && !best.Detail.Recovered {
		r.Story = new(*best) // it keeps its detail if the incident is forgotten
	}
	g.StoryOf, best.Detail.changed = best.Number, false
	return r
}

// joinPaths makes one of the parts that differ from p only in their paths.
func (t *Tracker) joinPaths(p *Part) (all Part) {
	for other := range t.Parts(p.Row) {
		if other.Group != p.Group || other.Shown != p.Shown {
			continue
		}
		if other.dirty = false; all.Group == nil {
			all = *other
		} else if !slices.Equal(all.Victims, other.Victims) {
			all.Victims = victimsOf([]*Part{&all, other})
		}
		all.First, all.Last, all.Routes = min(all.First, other.First), max(all.Last, other.Last), max(all.Routes, other.Routes)
	}
	return all
}

// Summary says what happened, and to how many prefixes.
func (r Report) Summary() string {
	if r.Prefixes == 1 {
		return r.Facts[0].Text()
	}
	text := r.Facts[0].Text() + " The incident has " + phrase.Plural(r.Prefixes, "prefix") + " in all"
	if r.OpenPrefixes > 0 && r.OpenPrefixes < r.Prefixes {
		text += ", and goes on for " + phrase.Count(r.OpenPrefixes)
	}
	return text + "."
}
