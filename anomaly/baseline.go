package anomaly

import (
	"iter"

	"github.com/bgpscope/bgpscope/internal/base/paged"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// How trust comes and goes.
const (
	probationSpan = 48 * hour // in the table, before something new is trusted
	trustSpan     = 60 * day  // out of the table, before trust fades
	memorySpan    = 400 * day // out of the table, before it is forgotten; some backups are used once a year
)

// baseline is what counts as normal.
type baseline struct {
	pairs     paged.List[pair] // the first is unused, so that pairID 0 ends a list
	freePairs []pairID
	precedents
}

func newBaseline() baseline {
	b := baseline{precedents: precedents{known: map[precedent]tenure{}}}
	b.pairs.Append(pair{})
	return b
}

func (b *baseline) pair(id pairID) *pair { return b.pairs.At(uint32(id)) }

type pairID uint32

// pair is the history of one originator of one prefix.
type pair struct {
	originator
	first    instant
	last     instant // when it last came into the table or left it
	tenure   instant // time in the table before last
	routes   uint32
	peak     uint32 // the most routes at once
	next     pairID
	standing standing
	rov      rovState
	dirty    bool // its history is to be told
}

// standing is what the detector makes of a pair. The numbers are saved.
type standing uint8

const (
	unjudged   standing = iota // seen only from peers that were catching up
	flagged                    // it raised a finding
	aggregate                  // a default route or the like, which claims no address space
	onTrial                    // it conflicts with nothing, but is new
	inBaseline                 // this and the rest are trusted
	firstSight
	ownSpecific
	earned
	vouched // by the watchlist
	approved
)

func (p *pair) trusted() bool { return p.standing >= inBaseline }

func (p *pair) timeInTable(now instant) instant {
	if p.routes == 0 {
		return p.tenure
	}
	return p.tenure + now.since(p.last)
}

func (p *pair) absence(now instant) instant {
	if p.routes > 0 {
		return 0
	}
	return now.since(p.last)
}

// owns reports whether another originator would be in conflict with p.
func (p *pair) owns(now instant) bool {
	return p.standing >= onTrial && p.holder != 0 && p.absence(now) < trustSpan
}

func (d *Detector) pairsOf(row rib.Row) iter.Seq[*pair] {
	return func(yield func(*pair) bool) {
		for id := d.rows[row].pair; id != 0; id = d.pair(id).next {
			if !yield(d.pair(id)) {
				return
			}
		}
	}
}

func (d *Detector) findPair(row rib.Row, o originator) pairID {
	id := d.rows[row].pair
	for id != 0 && d.pair(id).originator != o {
		id = d.pair(id).next
	}
	return id
}

func (d *Detector) addPair(row rib.Row, p pair) pairID {
	var id pairID
	if n := len(d.freePairs); n > 0 {
		id, d.freePairs = d.freePairs[n-1], d.freePairs[:n-1]
	} else {
		id = pairID(d.pairs.Append(pair{}))
	}
	p.next, d.rows[row].pair = d.rows[row].pair, id
	*d.pair(id) = p
	return id
}

// removePairs forgets those of a row's pairs for which gone holds.
func (d *Detector) removePairs(row rib.Row, gone func(*pair) bool) {
	for link := &d.rows[row].pair; *link != 0; {
		if p := d.pair(*link); gone(p) {
			d.freePairs = append(d.freePairs, *link)
			*link = p.next
		} else {
			link = &p.next
		}
	}
}

// recall returns the pair of o, which was seen at d.now, adding it if it is new.
func (d *Detector) recall(row rib.Row, o originator) pairID {
	id := d.findPair(row, o)
	if id == 0 {
		id = d.addPair(row, pair{originator: o, first: d.now, last: d.now})
	}
	p := d.pair(id)
	if p.absence(d.now) >= trustSpan && p.standing != approved || p.standing == flagged && !d.hasOriginFinding(row, o) {
		p.standing = unjudged
	}
	if p.routes == 0 {
		p.last = max(p.last, d.now)
	}
	p.first, p.dirty = min(p.first, d.now), true
	d.touch(row)
	return id
}

// enter counts one more route of o, and reports whether the table had none.
func (d *Detector) enter(row rib.Row, o originator) (id pairID, fresh bool) {
	if id = d.findPair(row, o); id == 0 || d.pair(id).routes == 0 {
		id, fresh = d.recall(row, o), true
	}
	p := d.pair(id)
	if p.routes++; p.routes > p.peak {
		p.peak = p.routes
		d.touch(row)
	}
	return id, fresh
}

// leave counts one route fewer, and reports whether it was the pair's last.
func (d *Detector) leave(row rib.Row, id pairID) bool {
	p := d.pair(id)
	if p.routes > 1 {
		p.routes--
		return false
	}
	p.tenure, p.last, p.routes, p.dirty = p.timeInTable(d.now), max(p.last, d.now), 0, true
	d.touch(row)
	return true
}
