package incident

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
)

// MergeCauses puts each new incident into another that has the same cause, if there is one.
func (t *Tracker) MergeCauses() {
	fresh := slices.DeleteFunc(slices.Clone(t.Groups), func(g *Group) bool { return g.ID != 0 || len(g.Parts) == 0 })
	for _, g := range fresh {
		if into := t.ofSameSuspect(g); into != nil {
			t.merge(g, into)
		}
	}
	for _, leak := range t.Groups {
		if leak.Kind == finding.RouteLeak && leak.changed && !leak.Accepted && len(leak.Parts) >= manyPrefixes {
			t.absorb(leak, fresh)
		}
	}
	t.Tidy()
}

// relatedKinds has, for each kind, the others that one fault of one AS shows as too.
var relatedKinds = map[finding.Kind][]finding.Kind{
	finding.OriginChange:     {finding.MoreSpecific},
	finding.MoreSpecific:     {finding.OriginChange},
	finding.Misconfiguration: {finding.OriginChange, finding.MoreSpecific},
	finding.ForgedOrigin:     {finding.RouteLeak},
}

// ofSameSuspect returns an older or larger incident of g's suspect that came at the same time or, in a mass event, within hours.
func (t *Tracker) ofSameSuspect(g *Group) *Group {
	for _, kind := range relatedKinds[g.Kind] {
		into := t.joinable[Cause{Kind: kind, Suspect: g.Suspect}]
		if into == nil || into.Accepted || len(into.Parts) == 0 || into.ID == 0 && len(into.Parts) < len(g.Parts) || len(victimsOf(g.Parts)) == 0 {
			continue
		}
		if pause := max(g.Joined.Since(into.Joined), into.Joined.Since(g.Joined)); pause <= burstSpan || pause <= joinSpan && len(victimsOf(g.Parts, into.Parts)) >= massVictims {
			return into
		}
	}
	// Whatever an AS does to one prefix at one time has one cause.
	for p := range t.Parts(g.Parts[0].Row) {
		into := p.Group
		if into != g && into.Suspect == g.Suspect && g.Suspect != 0 && !into.Accepted && len(p.Victims) > 0 && len(g.Parts[0].Victims) > 0 &&
			p.Number < g.Parts[0].Number && g.Parts[0].First.Since(p.First) <= burstSpan {
			return into
		}
	}
	return nil
}

// absorb merges into a leak the smaller new incidents that were seen only through it. A leak shows other valleys
// on its way, and a large one brings to light origins and links that were never meant to leave their networks.
func (t *Tracker) absorb(leak *Group, fresh []*Group) {
	size := *leak.sizeNow() // a merge empties the leak's own
	for _, g := range fresh {
		if len(g.Rules) > 0 || len(g.Parts) == 0 || len(g.Parts) >= size.leaked || g.Kind != finding.RouteLeak && size.leaked < massPrefixes {
			continue
		}
		if began, _ := g.span(); size.first.Since(began) > convergenceSpan || g.Joined.Since(leak.Joined) > convergenceSpan {
			continue
		}
		if link, only := g.seenOnlyThrough(size.leakedOver); only {
			for _, p := range g.Parts {
				t.dropDetail(p) // the leak's own facts tell the story
				t.endWith(p, link)
			}
			t.merge(g, leak)
		}
	}
}

// endWith makes p about the routes that cross a leak's link. Otherwise routes that
// come later by other ways would keep the leak open, and not be judged themselves.
func (t *Tracker) endWith(p *Part, link finding.Match) {
	if link.By == finding.ByHops && p.By != finding.ByAbsence {
		p.Match = link
		t.relist(p)
		t.Recount(p.Row)
	}
}

// seenOnlyThrough reports whether each of g's sample paths crosses one of the links, and returns one that is crossed.
func (g *Group) seenOnlyThrough(links map[finding.Match]bool) (crossed finding.Match, only bool) {
	for _, p := range g.detailed {
		for _, sample := range p.Detail.During {
			hops, crosses := slices.DeleteFunc(sample.Path.AppendHops(nil), routes.Anonymous), false
			for i := 1; i < len(hops); i++ {
				if link := finding.Through(hops[i-1], hops[i]); links[link] {
					crossed, crosses = link, true
				}
			}
			if !crosses {
				return crossed, false
			}
		}
	}
	return crossed, true
}

func (t *Tracker) merge(g, into *Group) {
	for _, p := range g.Parts {
		p.Group = into
		t.changed(p)
	}
	for peer := range g.Peers.All {
		into.Peers.Add(peer)
	}
	for _, arrival := range g.Arrivals {
		into.addArrival(arrival)
	}
	for _, rule := range g.Rules {
		into.addRule(rule)
	}
	into.Parts, into.detailed = append(into.Parts, g.Parts...), append(into.detailed, g.detailed...)
	slices.SortFunc(into.Parts, byNumber)
	t.trimDetails(into)
	into.Joined, into.size, g.Parts = max(into.Joined, g.Joined), size{}, nil
}
