package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
)

// BreaksOriginRule reports whether the watchlist objects to the origin of c, and not just to its path.
func BreaksOriginRule(c *Change) bool {
	return slices.Contains([]watch.Outcome{watch.UnlistedOrigin, watch.SetOrigin, watch.NeverAnnounce, watch.UnlistedPrefix}, c.Verdict.Outcome)
}

// ViolationMatch returns the routes that break the watchlist as c does.
func ViolationMatch(c *Change) finding.Match {
	if BreaksOriginRule(c) {
		return finding.From(c.Originator)
	}
	return finding.Match{By: finding.ByRule, Hops: [3]bgp.ASN{c.Verdict.Suspect}}
}

// Violation states the facts of a route that breaks a watchlist rule, whatever history says of it.
func Violation(c *Change) (f finding.Finding) {
	switch {
	case c.Verdict.Outcome == watch.UnlistedPrefix:
		f = unlistedPrefix(c)
	case BreaksOriginRule(c):
		f = unauthorizedOrigin(c)
	default:
		f = brokenRule(c)
	}
	f.Match, f.Watched = ViolationMatch(c), true
	return f
}

func unauthorizedOrigin(c *Change) finding.Finding {
	rule := c.Verdict.Rule
	space := baseline.Space{Row: c.Table.Row(rule.Prefix), Prefix: rule.Prefix, Owners: slices.Sorted(slices.Values(c.Verdict.Rightful))}
	if nearest := c.Origins.Nearest(c.Prefix); nearest.Prefix.Bits() > rule.Prefix.Bits() && slices.ContainsFunc(space.Owners, nearest.OwnedBy) {
		space.Row, space.Prefix = nearest.Row, nearest.Prefix
	}
	var f finding.Finding
	switch actor, explanation := findTypo(c, space); {
	case c.Verdict.Outcome == watch.NeverAnnounce:
		f = finding.Finding{Kind: finding.Squatting, Suspect: c.Holder, Space: space}
		f.Facts.Add(fact.Bogon, "%v announces %v, which must never be routed.", c.Holder, c.Prefix)
	case actor != 0:
		f = typo(c, space, actor, explanation)
	case space.OwnedBy(c.Holder):
		f = typo(c, space, c.Holder, sentence(c.Verdict.Sentence())) // AS23456 or a set, behind the owner
	default:
		f = Hijack(c, space, c.Holder)
	}
	if !f.Harmless {
		f.Facts.Add(fact.UnauthorizedOrigin, "%s", sentence(c.Verdict.Sentence()))
	}
	return f
}

// unlistedPrefix suspects a watched AS of a prefix that its own list lacks.
func unlistedPrefix(c *Change) finding.Finding {
	space := c.Origins.Nearest(c.Prefix)
	f := finding.Finding{Kind: finding.Misconfiguration, Suspect: c.Holder, Space: space, Harmless: true}
	if space.ConflictsWith(c.Holder) {
		f, _ = NewOrigin(c, space)
	} else {
		f.Facts.Add(fact.BrokenRule, "%s", sentence(c.Verdict.Sentence()))
	}
	return f
}

func brokenRule(c *Change) finding.Finding {
	f := finding.Finding{Kind: finding.ForgedOrigin, Suspect: c.Verdict.Suspect, Space: c.VictimSpace()}
	if c.Verdict.Outcome != watch.UnlistedUpstream {
		f.Kind = finding.RouteLeak
	}
	f.Facts.Add(fact.BrokenRule, "%s", sentence(c.Verdict.Sentence()))
	statePrefix(c, &f)
	return f
}

// StateWatched adds to any finding that the watchlist covers it.
func StateWatched(c *Change, f *finding.Finding) {
	if rule := c.Verdict.Rule; rule != nil && !f.Facts.Has(fact.UnauthorizedOrigin) && (f.Watched || rule.Prefix.IsValid()) {
		// Loss is certain to be worth a notice only once it is more than a first RIB's gap.
		if f.Kind != finding.VisibilityLoss || f.Peak > 0 || f.Hops[0] != 0 {
			f.Facts.Add(fact.Watched, "The watchlist covers %s.", rule.Subject())
		}
	}
}

func sentence(text string) string {
	if text != "" && text[len(text)-1] != '.' {
		return text + "."
	}
	return text
}
