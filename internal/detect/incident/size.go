package incident

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// ofOneRoute are the doubts about a single route, which thousands at once leave no room for.
var ofOneRoute = []fact.Kind{fact.WeakOwner, fact.MaybeOld, fact.BarelySeen, fact.OneNetwork, fact.Fleeting}

func stateSize(g *Group, facts *fact.List) {
	if len(g.Parts) < 3 || g.Kind == finding.VisibilityLoss {
		return
	}
	all, unusual := g.sizeNow().all.burst(), g.sizeNow().unusual.burst()
	add := func(kind fact.Kind, b burst) {
		facts.Add(kind, "It touched %s of %s within %s.", phrase.Plural(b.prefixes, "prefix"), phrase.Plural(b.victims, "AS"), burstSpan.Words())
	}
	// One bad link or leak naturally touches everything behind it, so those take more.
	switch onPath := finding.OnPath(g.Kind); {
	case all.victims >= 10*massVictims && all.prefixes >= 10*massPrefixes && (unusual.prefixes >= 10*massPrefixes || all.prefixes >= 100*massPrefixes && g.Peers.Len() >= manyWitnesses && !facts.Has(fact.LongGap)):
		*facts = slices.DeleteFunc(*facts, func(f fact.Fact) bool { return slices.Contains(ofOneRoute, f.Kind) })
		add(fact.HugeEvent, all)
	case unusual.victims >= massVictims && (!onPath || unusual.prefixes >= massPrefixes && unusual.victims >= 5*massVictims):
		add(fact.MassEvent, unusual)
	case unusual.victims >= 3 && (!onPath || unusual.prefixes >= manyPrefixes):
		add(fact.ManyVictims, unusual)
	}
}

// burst is the size of an event. What trickles in over a day is an old arrangement coming to light.
type burst struct{ prefixes, victims int }

// size sums up an incident's parts as they come. Empty it when one that it has seen changes its place or its start.
type size struct {
	all, unusual busiest // the second leaves out those that are routine
	first        rib.Instant
	leaked       int                    // the unusual parts that are leaks
	leakedOver   map[finding.Match]bool // the links to their receivers
}

// sizeNow returns g's size, brought up to date.
func (g *Group) sizeNow() *size {
	s := &g.size
	for _, p := range g.Parts[len(s.all.parts):] {
		if len(s.all.parts) == 0 {
			s.first, s.leakedOver = p.First, map[finding.Match]bool{}
		}
		s.first = min(s.first, p.First)
		if s.all.add(p); p.Routine {
			continue
		}
		if s.unusual.add(p); p.By == finding.ByHops && p.Hops[2] != 0 {
			s.leaked, s.leakedOver[finding.Through(p.Hops[0], p.Hops[1])] = s.leaked+1, true
		}
	}
	return s
}

// busiest finds the largest burst among parts that come in order of raising.
type busiest struct {
	parts   []*Part
	start   int // of those within burstSpan of the last
	most    []*Part
	counted burst // of most, or zero
}

func (b *busiest) add(p *Part) {
	for b.parts = append(b.parts, p); p.First.Since(b.parts[b.start].First) > burstSpan; {
		b.start++
	}
	if recent := b.parts[b.start:]; len(recent) > len(b.most) {
		b.most, b.counted = recent, burst{}
	}
}

func (b *busiest) burst() burst {
	if b.counted == (burst{}) {
		b.counted = burst{prefixCount(b.most), len(victimsOf(b.most))}
	}
	return b.counted
}
