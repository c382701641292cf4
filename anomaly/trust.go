package anomaly

import (
	"github.com/bgpscope/bgpscope/internal/rib"
)

// review grants and withdraws trust, once for each day of data.
func (d *Detector) review() {
	if d.lastReview == 0 {
		d.lastReview = d.now
	}
	if d.now.since(d.lastReview) < day {
		return
	}
	d.dropSilentPeers()
	d.lastReview = d.now
	d.reviewPairs()
	d.reviewPrecedents()
	d.saveWhole = true
}

func (d *Detector) reviewPairs() {
	for row := range rib.Row(len(d.rows)) {
		for p := range d.pairsOf(row) {
			if (p.standing == onTrial || p.standing == unjudged) && p.timeInTable(d.now) >= probationSpan && !d.hasOriginFinding(row, p.originator) {
				p.standing = earned
			}
			if p.trusted() && p.routes > 0 {
				d.renewSharing(row, p)
			}
		}
		d.removePairs(row, func(p *pair) bool { return p.absence(d.now) > memorySpan && p.standing != approved })
	}
}

func (d *Detector) renewSharing(row rib.Row, p *pair) {
	for e := range d.estatesOver(d.table.Prefix(row)) {
		for _, owner := range e.owners {
			d.renew(unordered(sharingSpace, p.holder, owner), d.now)
		}
		if e.row != row {
			return
		}
	}
}

// reviewPrecedents renews what the table's paths still show, and lets the rest fade.
func (d *Detector) reviewPrecedents() {
	for v := range d.table.Values.All() {
		r := d.peek(v)
		for i := 1; i < len(r.hops); i++ {
			d.renew(unordered(adjacent, r.hops[i-1], r.hops[i]), d.now)
		}
		if l, leaked := d.findLeak(r); leaked {
			d.renew(l.habit(), d.now)
			d.renew(l.habitFor(r.holder), d.now)
		}
	}
	contested := d.contestedLinks()
	for key, t := range d.known {
		switch {
		case key.kind == pardoned:
		case t.last < d.now && !t.trusted || d.now.since(t.last) > trustSpan:
			delete(d.known, key)
		case !t.trusted && t.last.since(t.first) >= probationSpan && !contested[key]:
			t.trusted = true
			d.known[key] = t
		}
	}
	d.reindex()
}

// contestedLinks returns the links in the paths of open incidents of medium or high severity.
func (d *Detector) contestedLinks() map[precedent]bool {
	links := map[precedent]bool{}
	for _, g := range d.groups {
		if !d.isLoud(g) {
			continue
		}
		for _, f := range g.findings {
			for _, e := range d.table.Entries(f.row) {
				if r := d.peek(e.Value); d.claims(f, r) {
					for i := 1; i < len(r.hops); i++ {
						links[unordered(adjacent, r.hops[i-1], r.hops[i])] = true
					}
				}
			}
		}
	}
	return links
}

// settleOld ends the findings of minor incidents that have stayed long enough to be the new normal.
func (d *Detector) settleOld() {
	for _, g := range d.groups {
		if g.id == 0 || len(g.rules) > 0 || d.now.since(g.findings[0].first) < probationSpan || d.isLoud(g) {
			continue
		}
		for _, f := range g.findings {
			if f.carriers > 0 && d.now.since(f.first) >= probationSpan {
				if id := d.findPair(f.row, f.originator); id == 0 || d.pair(id).timeInTable(d.now) >= probationSpan {
					d.settle(f, earned)
				}
			}
		}
	}
}

func (d *Detector) isLoud(g *group) bool {
	_, evidence := d.assess(g)
	return severityOf(evidence.score()) >= Medium
}

// settle ends a finding for good, and trusts what it was about.
func (d *Detector) settle(f *finding, how standing) {
	d.makeNormal(f, how)
	f.settled = true
	d.setCarriers(f, 0)
	d.changed(f)
}

func (d *Detector) makeNormal(f *finding, how standing) {
	switch f.test {
	case byOriginator:
		if id := d.findPair(f.row, f.originator); id != 0 {
			d.pair(id).standing = how
		}
		for _, victim := range f.victims {
			d.trust(unordered(sharingSpace, f.holder, victim), d.now)
		}
	case byHops:
		if f.hops[2] == 0 {
			d.trust(unordered(adjacent, f.hops[0], f.hops[1]), d.now)
		} else {
			d.settleLeak(f)
		}
	case byAbsence:
		for _, v := range d.vigils[f.row] {
			if v.claim() == f.claim {
				v.usual, v.everSeen = d.peersReaching(f.row, v.upstream), true
			}
		}
	}
	// What was accepted stays accepted in the paths that it came with.
	for _, e := range d.table.Entries(f.row) {
		if r := d.peek(e.Value); f.test == byOriginator && r.originator == f.originator && r.upstream() != 0 {
			d.trust(unordered(adjacent, r.upstream(), r.holder), d.now)
		}
	}
}

// approve trusts a pair, and settles the finding about it if there is one.
func (d *Detector) approve(row rib.Row, p *pair, how standing) {
	p.standing = how
	d.touch(row)
	if f := d.findingOf(row, claim{originator: p.originator}); f != nil {
		d.settle(f, how)
	}
}
