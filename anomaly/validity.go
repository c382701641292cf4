package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// rovState is what origin validation last said of a pair. The numbers are saved.
type rovState uint8

const (
	rovUnchecked rovState = iota
	rovPassed
	rovFailed
)

func (d *Detector) validate(row rib.Row, p *pair) rovState {
	if d.refs.rpki.ValidateOrigin(d.table.Prefix(row), p.origin) == rpki.Invalid {
		return rovFailed
	}
	return rovPassed
}

// weighValidity adds the route's RPKI state, with the ROAs and the export that it rests on.
func (d *Detector) weighValidity(s *sighting, c *charge) {
	switch d.refs.rpki.Validate(s.prefix, s.path) {
	case rpki.Valid:
		c.evidence.add(rpkiValid, "A ROA allows %v to originate %v.", s.origin, s.prefix)
	case rpki.Invalid:
		c.evidence.add(rpkiInvalid, "The route is RPKI-invalid under %s.", d.describeROAs(s))
	}
}

func (d *Detector) describeROAs(s *sighting) string {
	text := phrase.List(d.refs.rpki.Covering(s.prefix), 3)
	for _, source := range d.refs.rpki.Sources() {
		text += ", from " + source.Name
		if !source.Time.IsZero() {
			text += " of " + phrase.Time(source.Time)
		}
	}
	return text
}

// judgeByRPKI raises a new pair that is invalid and has raised nothing else.
func (d *Detector) judgeByRPKI(s *sighting) {
	if d.refs.rpki == nil {
		return
	}
	p := d.pair(s.pair)
	p.rov = d.validate(s.row, p)
	// With no baseline at all, an invalid route is as likely as not an old one.
	isNews := !s.trusted && p.standing != inBaseline && (d.learned || d.hasRIB(s.row))
	if p.rov == rovFailed && p.owns(d.now) && (isNews || wantsROV(s)) {
		d.raiseInvalid(s)
	}
}

func wantsROV(s *sighting) bool {
	return s.verdict.Rule != nil && s.verdict.Outcome != watch.Ignored && s.verdict.Rule.Wants(watch.CheckRPKI)
}

func (d *Detector) raiseInvalid(s *sighting) {
	d.raiseOnce(s, claim{test: byInvalidity, originator: s.originator}, func() charge {
		c := charge{kind: RPKIInvalid, suspect: s.holder, space: estate{row: s.row, prefix: s.prefix}, watchedOnly: wantsROV(s)}
		c.evidence.add(newlyInvalid, "%v from %v is RPKI-invalid under %s.", s.prefix, s.holder, d.describeROAs(s))
		for _, vrp := range d.refs.rpki.Covering(s.prefix) {
			if vrp.ASN != 0 && !slices.Contains(c.space.owners, vrp.ASN) {
				c.space.owners = append(c.space.owners, vrp.ASN)
			}
		}
		if slices.Sort(c.space.owners); !c.space.ownedBy(s.holder) && d.pair(s.pair).standing == onTrial {
			c.evidence.add(unrelated, "No ROA for the space names %v, and it did not route the space before.", s.holder)
		}
		d.weighRoute(s, &c)
		return c
	})
}

// rejudgeByRPKI finds the standing routes that a change of ROAs has made invalid, or valid again.
func (d *Detector) rejudgeByRPKI() {
	if d.refs.rpki == nil {
		return
	}
	for row := range rib.Row(len(d.rows)) {
		for id := d.rows[row].pair; id != 0; id = d.pair(id).next {
			p := d.pair(id)
			was, is := p.rov, d.validate(row, p)
			if was == is {
				continue
			}
			p.rov = is
			d.touch(row)
			if was == rovPassed && p.owns(d.now) && !d.learning {
				d.resight(row, id, d.raiseInvalid)
			}
			d.recountFindings(row)
		}
	}
}

// resight calls judge with each route of a pair that is in the table.
func (d *Detector) resight(row rib.Row, id pairID, judge func(*sighting)) {
	for _, e := range d.table.Entries(row) {
		if d.originatorOf(e.Value) == d.pair(id).originator {
			d.current.decode(d.table.Values.Bytes(e.Value))
			s := d.sight(rib.Change{Row: row, Peer: d.table.PeerOf(e.Source())}, id)
			judge(s)
		}
	}
}
