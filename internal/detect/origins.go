package detect

import (
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// judgeOrigin gives a pair that is seen for the first time its status.
func (j *judge) judgeOrigin(c *detectors.Change) {
	space := j.Origins.Nearest(c.Prefix)
	j.Origins.SetStatus(c.Row, c.Pair, j.statusOf(c, space))
	if c.Pair.Trusted() && !space.OwnedBy(c.Holder) {
		for _, owner := range space.Owners {
			j.Links.Trust(baseline.SharedSpace(c.Holder, owner))
		}
	}
	if c.Owns() && !c.InBaseline {
		j.Incidents.RecordAnswer(&c.Update)
	}
}

func (j *judge) statusOf(c *detectors.Change, space baseline.Space) baseline.Status {
	switch {
	case j.Incidents.Find(c.Row, finding.From(c.Originator)) != nil && !c.Verdict.Allowed():
		return baseline.Flagged
	case baseline.IsAggregate(c.Prefix) || c.Holder == 0:
		return baseline.Aggregate
	case c.InBaseline || stoodUnchallenged(c) && !j.Incidents.Concerns(c.Row, c.Origin):
		return baseline.Learned
	case c.Verdict.Allowed() || c.Verdict.Outcome == watch.Ignored:
		j.raiseOwnMoreSpecific(c)
		return baseline.Allowed
	case space.ConflictsWith(c.Holder) && isCatchingUp(c):
		return baseline.Unjudged
	}
	switch f, found := detectors.NewOrigin(c, space); {
	case found && f.Kind == finding.ForgedOrigin: // it says nothing of the origin, which a route over known links may yet show
		if !j.Incidents.Includes(&c.Update) {
			j.raise(c, f)
		}
		return baseline.Unjudged
	case found && !j.raise(c, f):
		return baseline.Unjudged
	case found && f.Kind != finding.Squatting: // nobody else has a squatter's space, so a later origin conflicts with it
		return baseline.Flagged
	case !found && len(space.Owners) == 0 && !j.Table.HasRIBFor(c.Row):
		return baseline.FirstSight
	case !found && len(space.Owners) > 0 && j.Origins.Trusts(space.Row, c.Holder):
		return baseline.OwnMoreSpecific
	}
	return baseline.Provisional
}

// stoodUnchallenged reports whether a pair that only a table transfer showed has
// been there too long to be news. Without a RIB, that transfer is the baseline.
func stoodUnchallenged(c *detectors.Change) bool {
	return c.Pair.Routes > 1 && c.Table.Now.Since(c.Pair.Last) > rib.TransferSpan && !c.PeerHasRIB() && !isCatchingUp(c)
}

func (j *judge) validate(row rib.Row, p *baseline.Pair) baseline.Validity {
	if j.Refs.RPKI.ValidateOrigin(j.Table.Prefix(row), p.Origin) == rpki.Invalid {
		return baseline.Invalid
	}
	return baseline.NotInvalid
}

// judgeByRPKI raises a new pair that is invalid and has raised nothing else.
func (j *judge) judgeByRPKI(c *detectors.Change) {
	if j.Refs.RPKI == nil {
		return
	}
	// With no baseline at all, an invalid route is as likely as not an old one.
	isNews := !c.InBaseline && c.Pair.Status != baseline.Learned && j.Table.HasBaselineFor(c.Row)
	if c.Pair.Validity = j.validate(c.Row, c.Pair); c.Pair.Validity == baseline.Invalid && c.Owns() && (isNews || detectors.WantsROV(c)) {
		j.raiseInvalid(c)
	}
}

func (j *judge) raiseInvalid(c *detectors.Change) {
	j.raiseOnce(c, finding.Match{By: finding.ByInvalidity, Originator: c.Originator}, detectors.RPKIInvalid)
}

// rejudgeByRPKI finds the routes in the table that a change of ROAs has made invalid, or valid again.
func (j *judge) rejudgeByRPKI() {
	for row := rib.Row(0); j.Refs.RPKI != nil && int(row) < j.Table.Rows(); row++ {
		for p := range j.Origins.Of(row) {
			was := p.Validity
			if p.Validity = j.validate(row, p); p.Validity == was {
				continue
			}
			if j.Table.Touch(row); was == baseline.NotInvalid && p.Owns(j.Table.Now) && !j.Table.Learning {
				j.eachRoute(row, p, j.raiseInvalid)
			}
			j.Incidents.Recount(row)
		}
	}
}

// eachRoute calls visit with each route of a pair that is in the table.
func (j *judge) eachRoute(row rib.Row, p *baseline.Pair, visit func(*detectors.Change)) {
	for _, e := range j.Table.Entries(row) {
		if j.Table.OriginatorOf(e.Value) == p.Originator {
			visit(j.look(rib.Change{Row: row, Peer: j.Table.PeerOf(e.Source())}, j.decode(j.Table.Values.Bytes(e.Value)), p))
		}
	}
}
