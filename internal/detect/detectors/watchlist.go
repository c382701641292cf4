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
	return finding.Match{By: finding.ByRule, Hops: finding.Hops{c.Verdict.Suspect}}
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
		if f = Hijack(c, space, c.answerable(space)); f.Suspect != c.Holder {
			stateUnusedOrigin(c, &f)
		}
	}
	if f = orForgery(c, f); f.Facts.Has(fact.RPKIValid) {
		f.Facts.Add(fact.BrokenRule, "%s", sentence(c.Verdict.Sentence())) // the watchlist is likelier to be out of date
	} else if !f.Harmless {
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
		if i := c.unknownLinkBefore(c.Holder); i >= 0 {
			f.Kind, f.Suspect, f.Space.Owners, f.Harmless = finding.ForgedOrigin, c.Hops[i], []bgp.ASN{c.Holder}, false
		}
	}
	return f
}

// IsUnlistedMoreSpecific reports whether a listed origin announces a part of its prefix that the watchlist asks to hear of.
func IsUnlistedMoreSpecific(c *Change) bool {
	rule := c.Verdict.Rule
	return c.Verdict.Outcome == watch.Owner && rule.Prefix != c.Prefix && rule.Wants(watch.CheckMoreSpecific)
}

// UnlistedMoreSpecific suspects the owner of a mistake.
func UnlistedMoreSpecific(c *Change) finding.Finding {
	rule := c.Verdict.Rule
	space := baseline.Space{Row: c.Table.Row(rule.Prefix), Prefix: rule.Prefix}
	f := finding.Finding{Kind: finding.Misconfiguration, Suspect: c.Holder, Match: finding.From(c.Originator), Space: space, Harmless: true}
	f.Facts.Add(fact.OwnMoreSpecific, "%v announces %v, a part of its own %v that the watchlist does not list.", c.Holder, c.Prefix, rule.Prefix)
	return f
}

// FindOwnLeak returns a leak by a watched AS that the path reaches over known links.
// Upstreams that the watchlist lists show one even without relationships.
func FindOwnLeak(c *Change) (Leak, bool) {
	list := c.Refs.Watch
	l, found := FindLeak(c.View, c.Route)
	if !found && !c.Graph.Loaded() {
		l, found = InferLeak(c.View, c.Route)
	}
	for i := len(c.Hops) - 2; i > 0; i-- {
		if rule := list.ASRule(c.Hops[i]); rule != nil && list.ListsUpstream(rule, c.Hops[i], c.Hops[i-1]) && list.ListsUpstream(rule, c.Hops[i], c.Hops[i+1]) {
			l, found = leakAt(c.Route, i, byValley), true
		}
	}
	return l, found && list.ASRule(l.By).Wants(watch.CheckNeighbors) && c.unknownLinkBefore(l.To) < 0
}

// OwnLeak states a leak by a watched AS.
func OwnLeak(c *Change, l Leak) finding.Finding {
	f := valley(c, l)
	f.Watched = true
	f.Facts.Add(fact.OwnLeak, "The watchlist covers %v, so the leak is ours to stop.", l.By)
	return f
}

func brokenRule(c *Change) finding.Finding {
	f := finding.Finding{Kind: finding.RouteLeak, Suspect: c.Verdict.Suspect, Space: c.VictimSpace()}
	switch c.Verdict.Outcome {
	case watch.UnlistedUpstream:
		f.Kind = finding.ForgedOrigin
	case watch.PathRule:
		f.Kind, f.Suspect = blameForPath(c)
	}
	f.Facts.Add(fact.BrokenRule, "%s", sentence(c.Verdict.Sentence()))
	statePrefix(c, &f)
	return f
}

// blameForPath returns who made a path odd. A rule says only that it is, so there may be no suspect.
func blameForPath(c *Change) (finding.Kind, bgp.ASN) {
	if i := c.unknownLinkBefore(c.Holder); i >= 0 {
		return finding.ForgedOrigin, c.Hops[i]
	}
	if len(c.Written) > len(c.Hops) {
		return finding.Misconfiguration, c.Holder
	}
	l, _ := FindLeak(c.View, c.Route)
	return finding.RouteLeak, l.By
}

// namingTheWatchlist are the facts whose weights allow for the watchlist already.
var namingTheWatchlist = []fact.Kind{fact.UnauthorizedOrigin, fact.OwnLeak, fact.OwnMoreSpecific}

// StateWatched adds to any finding that the watchlist covers it.
func StateWatched(c *Change, f *finding.Finding) {
	if rule := c.Verdict.Rule; rule != nil && !slices.ContainsFunc(namingTheWatchlist, f.Facts.Has) && (f.Watched || rule.Prefix.IsValid()) {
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
