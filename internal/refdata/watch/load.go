package watch

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var format = textfile.Format{Name: "watchlist", MaxBytes: 16 << 20}

const (
	defaultGroup = "default"
	// maxPerPrefix bounds a prefix's rules, origins, groups and required upstreams, which are searched one by one.
	maxPerPrefix = 1000
)

// Load reads watchlists, each of which may be YAML, a plain list or CSV. Without paths it returns nil.
func Load(paths ...string) (*List, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	l := newList()
	for _, path := range paths {
		content, err := textfile.ReadText(path, format)
		if err != nil {
			return nil, err
		}
		if err := l.read(content, path); err != nil {
			return nil, err
		}
	}
	l.review()
	return l, nil
}

func newList() *List { return &List{networks: map[bgp.ASN]*Rule{}, patterns: map[string]pattern{}} }

// yamlKey finds a line that no table has: a prefix, "asn" or "options" as a key.
var yamlKey = regexp.MustCompile(`(?m)^[ \t{]*["']?(options|asn|[[:xdigit:]:.]+/\d+)["']?[ \t]*:(\s|\{|$)`)

// emptyYAML is what programs write for a list without rules.
var emptyYAML = regexp.MustCompile(`\A(\s|#.*\n|---|\.\.\.|\{\s*\}|\[\s*\]|null|~)*(#.*)?\z`)

func (l *List) read(content []byte, name string) error {
	read, before := l.readTable, l.size
	if yamlKey.Match(content) {
		read = l.readYAML
	}
	if err := read(content, name); err != nil && !emptyYAML.Match(content) {
		return err
	}
	if l.size == before {
		return fmt.Errorf("%s: it has no rules; write lines such as 192.0.2.0/24 AS64500, or run bgpscope watch init", name)
	}
	return nil
}

func newRule(place textfile.Place, prefix netip.Prefix, groups ...string) *Rule {
	if len(groups) == 0 {
		groups = []string{defaultGroup}
	}
	return &Rule{Prefix: prefix, Groups: groups, File: place.File, Line: place.Line}
}

// add stores the alternatives that one place gives for a prefix.
func (l *List) add(rules ...*Rule) error {
	prefix := rules[0].Prefix
	earlier, _ := l.prefixes.Get(prefix)
	if earlier != nil {
		l.warnf(rules[0].place(), "%v also has a rule at %s; a route passes if either accepts it", prefix, earlier[0].Place())
	}
	all := earlier
	all = append(all, rules...)
	l.prefixes.Insert(prefix, all)
	l.size += len(rules)
	return checkSize(rules[0].place(), all)
}

// checkSize holds the rules of one prefix to their limits.
func checkSize(place textfile.Place, rules []*Rule) error {
	tooLong := func(r *Rule) bool { return max(len(r.ASNs), len(r.Groups), len(r.RequiredUpstreams)) > maxPerPrefix }
	if len(rules) > maxPerPrefix || slices.ContainsFunc(rules, tooLong) {
		return place.Errorf("%v has more than %d rules, origins, groups or required upstreams, the limit; remove some", rules[0].Prefix, maxPerPrefix)
	}
	return nil
}

// parsePrefix warns where it clears host bits, since the address or the length is mistyped.
func (l *List) parsePrefix(place textfile.Place, text string) (netip.Prefix, error) {
	prefix, err := bgp.ParsePrefix(text)
	if err != nil {
		return prefix, place.Wrap(err)
	}
	if !strings.Contains(text, "/") {
		return prefix, place.Errorf("%s has no length; write a prefix such as 192.0.2.0/24", textfile.Quote(text))
	}
	if typed, err := netip.ParsePrefix(text); err == nil && typed != prefix {
		l.warnf(place, "%s has host bits set, and is read as %v", text, prefix)
	}
	return prefix, nil
}

func (l *List) warnf(place textfile.Place, format string, args ...any) {
	l.warnings = append(l.warnings, place.Errorf(format, args...).Error())
}

func (r *Rule) place() textfile.Place { return textfile.Place{File: r.File, Line: r.Line} }

// review warns of the rules that defeat themselves or each other, once all files are read.
func (l *List) review() {
	origins := l.Origins()
	for rule := range l.Rules() {
		if rule.Prefix.IsValid() {
			l.reviewReach(rule)
			l.reviewUpstreams(rule)
		} else if rule.Wants(CheckUnlistedPrefix) && !origins[rule.ASNs[0]] {
			l.warnf(rule.place(), "no prefix has %s as its origin, so all that it originates is a violation; add its prefixes", rule.Subject())
		}
	}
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
