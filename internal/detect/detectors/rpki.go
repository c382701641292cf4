package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// RPKIInvalid states the facts of an owner's route that is RPKI-invalid.
func RPKIInvalid(c *Change) finding.Finding {
	f := finding.Finding{Kind: finding.RPKIInvalid, Suspect: c.Holder, Space: baseline.Space{Row: c.Row, Prefix: c.Prefix}, Watched: WantsROV(c)}
	f.Match = finding.Match{By: finding.ByInvalidity, Originator: c.Originator}
	f.Facts.Add(fact.NewlyInvalid, "%v from %v is RPKI-invalid under %s.", c.Prefix, c.Holder, describeROAs(c))
	for _, vrp := range c.Refs.RPKI.Covering(c.Prefix) {
		if vrp.ASN != 0 && !f.Space.OwnedBy(vrp.ASN) {
			f.Space.Owners = append(f.Space.Owners, vrp.ASN)
		}
	}
	if slices.Sort(f.Space.Owners); !f.Space.OwnedBy(c.Holder) && c.Pair.Status == baseline.Provisional {
		f.Facts.Add(fact.Unrelated, "No ROA for the space names %v, and it did not route the space before.", c.Holder)
	}
	stateRoute(c, &f)
	return f
}

// WantsROV reports whether the watchlist asks that c be RPKI-valid.
func WantsROV(c *Change) bool {
	return c.Verdict.Rule != nil && c.Verdict.Outcome != watch.Ignored && c.Verdict.Rule.Wants(watch.CheckRPKI)
}

// stateValidity adds the route's RPKI state, with the ROAs and the export that it rests on.
func stateValidity(c *Change, f *finding.Finding) {
	switch c.Refs.RPKI.Validate(c.Prefix, c.Path) {
	case rpki.Valid:
		f.Facts.Add(fact.RPKIValid, "A ROA allows %v to originate %v.", c.Origin, c.Prefix)
	case rpki.Invalid:
		f.Facts.Add(fact.RPKIInvalid, "The route is RPKI-invalid under %s.", describeROAs(c))
	}
}

func describeROAs(c *Change) string {
	text := phrase.List(c.Refs.RPKI.Covering(c.Prefix), 3)
	for _, source := range c.Refs.RPKI.Sources() {
		text += ", from " + source.Name
		if !source.Time.IsZero() {
			text += " of " + phrase.Time(source.Time)
		}
	}
	return text
}
