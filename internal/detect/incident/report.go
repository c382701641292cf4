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
	Changed                []Part // one for each prefix and origin
	Story                  *Part  // on which the facts rest, unless there is no news of it or of the arrivals
}

// Report returns the incidents that are new or have changed since the previous report, which was at that time.
func (t *Tracker) Report(previous rib.Instant) (incidents []Report) {
	for _, g := range t.Groups {
		if g.ID == 0 {
			t.LastID++
			g.ID = t.LastID
		}
		// Time alone changes the facts, but only soon after something has happened.
		if g.Dirty || previous.Since(g.Reported) <= moveSpan {
			t.widenAudiences(g)
			if best, facts := t.Assess(g); g.Dirty || score.Of(facts) != g.Score {
				g.Dirty, g.Score, g.Reported = true, score.Of(facts), t.table.Now
				incidents = append(incidents, t.describe(g, best, facts))
			}
		} else if _, last := g.span(); t.table.Now.Since(last) > reopenSpan && !g.isOpen() {
			t.Forget(g)
		}
	}
	t.Tidy()
	return incidents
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
	r := Report{Group: g, Facts: facts, Victims: victimsOf(g.Parts), Peers: t.table.Routers(g.Peers), Prefixes: prefixCount(g.Parts)}
	r.First, r.Last = g.span()
	r.OpenPrefixes = prefixCount(slices.DeleteFunc(slices.Clone(g.Parts), func(p *Part) bool { return !p.isOpen() }))
	for _, p := range g.Parts {
		if r.Peers = max(r.Peers, p.Peak); p.dirty {
			r.Changed = append(r.Changed, t.joinPaths(*p))
		}
	}
	if (g.StoryOf != best.Number || best.Detail.changed || g.IsLarge()) && !best.Detail.Recovered {
		r.Story = best
	}
	g.StoryOf, best.Detail.changed = best.Number, false
	return r
}

// joinPaths makes one of the parts that differ from p only in their paths.
func (t *Tracker) joinPaths(p Part) Part {
	for _, other := range t.Parts[p.Row] {
		if other.Group == p.Group && other.Shown == p.Shown {
			p.First, p.Last, p.Routes, other.dirty = min(p.First, other.First), max(p.Last, other.Last), max(p.Routes, other.Routes), false
		}
	}
	return p
}

// Summary says what happened, and to how many prefixes.
func (r Report) Summary() string {
	if r.Prefixes == 1 {
		return r.Facts[0].Text
	}
	text := r.Facts[0].Text + " The incident has " + phrase.Plural(r.Prefixes, "prefix") + " in all"
	if r.OpenPrefixes > 0 && r.OpenPrefixes < r.Prefixes {
		text += ", and goes on for " + phrase.Count(r.OpenPrefixes)
	}
	return text + "."
}
