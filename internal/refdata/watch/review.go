package watch

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

func (l *List) warnf(place textfile.Place, format string, args ...any) {
	l.warnings = append(l.warnings, place.Errorf(format, args...).Error())
}

func (r *Rule) place() textfile.Place { return textfile.Place{File: r.File, Line: r.Line} }

// review warns of the rules that defeat themselves or each other, once all files are read.
func (l *List) review() {
	for rule := range l.Rules() {
		if rule.Prefix.IsValid() {
			l.reviewReach(rule)
			l.reviewUpstreams(rule)
		} else if rule.Wants(CheckUnlistedPrefix) && !l.listsOrigin(rule) {
			l.warnf(rule.place(), "no prefix has %s as its origin, so all that it originates is a violation; add its prefixes", rule.Subject())
		}
	}
}

func (l *List) listsOrigin(network *Rule) bool {
	for _, rules := range l.prefixes.All() {
		if slices.Contains(originsOf(rules), network.ASNs[0]) {
			return true
		}
	}
	return false
}

func (l *List) reviewReach(rule *Rule) {
	if rule.Prefix.Bits() == 0 && !rule.ExactOnly && !rule.Ignore {
		l.warnf(rule.place(), "%v covers the whole Internet; set ignoreMorespecifics to watch the default route alone", rule.Prefix)
	}
	if outer := l.outerRule(rule); rule.ExactOnly && !rule.Ignore && outer != nil && !outer.ExactOnly && !outer.Ignore {
		l.warnf(rule.place(), "ignoreMorespecifics on %v also hides its more-specifics from the rule for %v; set it to false to watch them", rule.Prefix, outer.Prefix)
	}
	for _, e := range rule.exceptions {
		if longer := l.rulesFor(e.prefix)[0]; longer.Prefix != rule.Prefix {
			l.warnf(rule.place(), "the exception for %v never applies, because the rule at %s is longer; move it there", e.prefix, longer.Place())
		} else if !rule.reaches(e.prefix) {
			l.warnf(rule.place(), "the exception for %v never applies, because its rule ignores more-specifics", e.prefix)
		}
	}
}

// outerRule returns a rule of the longest prefix around rule's, or nil.
func (l *List) outerRule(rule *Rule) *Rule {
	for prefix, rules := range l.prefixes.Covering(rule.Prefix) {
		if prefix != rule.Prefix {
			return rules[0]
		}
	}
	return nil
}

func (l *List) reviewUpstreams(rule *Rule) {
	if len(rule.RequiredUpstreams) > 0 && (rule.NeverAnnounce || !rule.Wants(CheckVisibility)) {
		l.warnf(rule.place(), "requiredUpstreams does nothing, because the visibility of %v is not watched", rule.Prefix)
	}
	if len(rule.paths) > 0 && !rule.Ignore && !rule.Wants(CheckPath) {
		l.warnf(rule.place(), "the path rules of %v do nothing, because its monitors leave out path-matching", rule.Prefix)
	}
	allowed := rule.upstreams
	if allowed == nil && len(rule.ASNs) == 1 && rule.suffixes == nil {
		allowed = l.upstreamsOf(rule.ASNs[0])
	}
	for _, required := range rule.RequiredUpstreams {
		if !allowed.allow(required) {
			l.warnf(rule.place(), "%v is a required upstream of %v, but not an allowed one; add it to upstreams", required, rule.Prefix)
		}
	}
}
