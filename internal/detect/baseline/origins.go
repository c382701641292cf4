// Package baseline knows what is usual: who originates each prefix, which ASes are
// neighbours, who carries whose routes, and how well each was observed.
package baseline

import (
	"iter"

	"github.com/bgpscope/bgpscope/internal/base/paged"
	"github.com/bgpscope/bgpscope/internal/base/prefetch"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// How trust comes and goes.
const (
	TrustAfter  = 48 * rib.Hour // in the table, before something new is trusted
	fadeAfter   = 60 * rib.Day  // out of the table, before trust fades
	forgetAfter = 400 * rib.Day // out of the table, before it is forgotten; some backups are used once a year
)

// Status is what the baseline makes of a pair.
type Status uint8

// The statuses. Their numbers are saved.
const (
	Unjudged    Status = iota // seen only from peers that were catching up
	Flagged                   // it raised a finding
	Aggregate                 // a default route or the like, which claims no address space
	Provisional               // it conflicts with nothing, but is new
	Learned                   // it was in a baseline; this and the rest are trusted
	FirstSight
	OwnMoreSpecific
	Established
	Allowed  // by the watchlist
	Accepted // by an operator
)

// Validity is what origin validation last said of a pair.
type Validity uint8

// The validities. Their numbers are saved.
const (
	Unchecked Validity = iota
	NotInvalid
	Invalid
)

// Pair is the history of one originator of one prefix.
type Pair struct {
	routes.Originator
	First    rib.Instant
	Last     rib.Instant // when it last came into the table or left it
	Uptime   rib.Instant // time in the table before Last
	Routes   uint32
	Peak     uint32 // the most routes at once
	next     uint32
	Status   Status
	Validity Validity
	dirty    bool // its history is to be told
}

// Trusted reports whether the pair counts as normal.
func (p *Pair) Trusted() bool { return p.Status >= Learned }

// IsOnlyListed reports whether the pair is known from a file or the history alone, and not from any route.
func (p *Pair) IsOnlyListed() bool { return p.Trusted() && p.Peak == 0 }

// TimeInTable returns how long the pair has had routes, in all.
func (p *Pair) TimeInTable(now rib.Instant) rib.Instant {
	if p.Routes == 0 {
		return p.Uptime
	}
	return p.Uptime + now.Since(p.Last)
}

// Absence returns how long the pair has had no route.
func (p *Pair) Absence(now rib.Instant) rib.Instant {
	if p.Routes > 0 {
		return 0
	}
	return now.Since(p.Last)
}

// Owns reports whether another originator would be in conflict with p.
func (p *Pair) Owns(now rib.Instant) bool {
	return p.Status >= Provisional && p.Holder != 0 && p.Absence(now) < fadeAfter
}

// Origins holds the pairs of each row of a table. A pair never moves.
type Origins struct {
	table *routes.Table
	heads []uint32         // the first pair of each row
	pairs paged.List[Pair] // the first is unused, so that 0 ends a list
	free  []uint32
}

// NewOrigins returns a baseline that knows no origin.
func NewOrigins(table *routes.Table) *Origins {
	o := &Origins{table: table}
	o.pairs.Append(Pair{})
	return o
}

func (o *Origins) head(row rib.Row) *uint32 {
	for int(row) >= len(o.heads) {
		o.heads = append(o.heads, 0)
	}
	return &o.heads[row]
}

// Prefetch asks for one more link of the chain of reads that leads to each row's newest pair.
func (o *Origins) Prefetch(q *prefetch.Queue, rows []rib.Row, depth int) {
	for _, row := range rows {
		switch depth {
		case 0:
			prefetch.Add(q, o.head(row))
		case 1:
			prefetch.Add(q, o.pairs.At(*o.head(row)))
		}
	}
}

// Knows reports whether the row has a pair.
func (o *Origins) Knows(row rib.Row) bool { return *o.head(row) != 0 }

// Of yields a row's pairs, newest first.
func (o *Origins) Of(row rib.Row) iter.Seq[*Pair] {
	return func(yield func(*Pair) bool) {
		for id := *o.head(row); id != 0 && yield(o.pairs.At(id)); {
			id = o.pairs.At(id).next
		}
	}
}

// Find returns the pair of who, or nil.
func (o *Origins) Find(row rib.Row, who routes.Originator) *Pair {
	for id := *o.head(row); id != 0; {
		p := o.pairs.At(id)
		if id = p.next; p.Originator == who {
			return p
		}
	}
	return nil
}

// Add gives the row a copy of p, and returns that.
func (o *Origins) Add(row rib.Row, p Pair) *Pair {
	var id uint32
	if n := len(o.free); n > 0 {
		id, o.free = o.free[n-1], o.free[:n-1]
	} else {
		id = o.pairs.Append(Pair{})
	}
	head := o.head(row)
	p.next, *head = *head, id
	*o.pairs.At(id) = p
	return o.pairs.At(id)
}

// Remove forgets those of a row's pairs for which gone holds.
func (o *Origins) Remove(row rib.Row, gone func(*Pair) bool) {
	for link := o.head(row); *link != 0; {
		if p := o.pairs.At(*link); gone(p) {
			o.free = append(o.free, *link)
			*link = p.next
		} else {
			link = &p.next
		}
	}
}

// Expire forgets the row's pairs that have long been gone, once their history has been told.
func (o *Origins) Expire(row rib.Row) {
	o.Remove(row, func(p *Pair) bool { return p.Absence(o.table.Now) > forgetAfter && p.Status != Accepted && !p.dirty })
}

// SetStatus changes the status of a row's pair.
func (o *Origins) SetStatus(row rib.Row, p *Pair, status Status) {
	p.Status = status
	o.table.Touch(row)
}

// See returns the pair of who, which is seen now, adding it if it is new.
func (o *Origins) See(row rib.Row, who routes.Originator) *Pair {
	p, now := o.Find(row, who), o.table.Now
	if p == nil {
		p = o.Add(row, Pair{Originator: who, First: now, Last: now})
	}
	if p.Absence(now) >= fadeAfter && p.Status != Accepted {
		p.Status = Unjudged
	}
	if p.Routes == 0 {
		p.Last = max(p.Last, now)
	}
	p.First, p.dirty = min(p.First, now), true
	o.table.Touch(row)
	return p
}

// Enter counts one more route of who, and reports whether the table had none.
func (o *Origins) Enter(row rib.Row, who routes.Originator) (p *Pair, fresh bool) {
	if p = o.Find(row, who); p == nil || p.Routes == 0 {
		p, fresh = o.See(row, who), true
	}
	p.Routes++
	seen := p.Routes
	if seen > p.Peak && p.Status == Provisional { // an incident may yet report it as a number of routers
		seen = uint32(o.table.CountPeers(row, func(v rib.Value) bool { return o.table.OriginatorOf(v) == who }))
	}
	if seen > p.Peak {
		p.Peak = seen
		o.table.Touch(row)
	}
	return p, fresh
}

// Leave counts one route fewer, and reports whether it was the pair's last.
func (o *Origins) Leave(row rib.Row, who routes.Originator) (p *Pair, last bool) {
	if p = o.Find(row, who); p.Routes > 1 {
		p.Routes--
		return p, false
	}
	p.Uptime, p.Last, p.Routes, p.dirty = p.TimeInTable(o.table.Now), max(p.Last, o.table.Now), 0, true
	o.table.Touch(row)
	return p, true
}
