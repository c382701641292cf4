package junos

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// maxOwnActions bounds the different actions that the route filters of one term may have.
const maxOwnActions = 64

// A routeFilter is a prefix with a match type.
type routeFilter struct {
	rules   []routemap.PrefixRule
	actions stanza.Block
	allow   bool // of a martian
}

func exactly(p netip.Prefix) routemap.PrefixRule {
	return routemap.PrefixRule{Prefix: p, Shortest: p.Bits(), Longest: p.Bits()}
}

// readRouteFilter reads the match type that follows a prefix.
func readRouteFilter(prefix netip.Prefix, c *stanza.Cursor) (f routeFilter) {
	rule := routemap.OrLonger(prefix)
	switch c.Word() {
	case "orlonger":
	case "exact":
		rule = exactly(prefix)
	case "longer":
		rule.Shortest++
	case "upto":
		rule.Longest = readLength(c.Word(), c)
	case "prefix-length-range":
		shortest, longest, _ := strings.Cut(c.Word(), "-")
		rule.Shortest, rule.Longest = readLength(shortest, c), readLength(longest, c)
	case "through":
		rule = exactly(prefix)
		for last := c.Prefix(); prefix.Contains(last.Addr()) && last.Bits() > prefix.Bits(); last = netip.PrefixFrom(last.Addr(), last.Bits()-1).Masked() {
			f.rules = append(f.rules, exactly(last))
		}
	default:
		c.Fail()
	}
	if !prefix.IsValid() || !c.OK() {
		c.Fail()
		return routeFilter{}
	}
	f.rules = append(f.rules, rule)
	return f
}

func readLength(text string, c *stanza.Cursor) int {
	n, err := strconv.ParseUint(strings.TrimPrefix(text, "/"), 10, 8)
	c.Check(err)
	return int(n)
}

// rulesOf returns the filters' rules. Those of the filters that are not wanted deny; nil wants all.
func rulesOf(filters []routeFilter, wanted func(routeFilter) bool) (rules []routemap.PrefixRule) {
	for _, f := range filters {
		for _, rule := range f.rules {
			rule.Deny = wanted != nil && !wanted(f)
			rules = append(rules, rule)
		}
	}
	return rules
}

// ownActions is what some prefixes of a term do in place of its "then".
type ownActions struct {
	match   routemap.Condition
	actions stanza.Block
}

var prefixKeywords = []string{"route-filter", "route-filter-list", "prefix-list", "prefix-list-filter"}

// prefixConditions returns one condition for all of a term's route filters and prefix lists,
// of which any may match, or none if it has none.
func (t *term) prefixConditions(from stanza.Block) (conditions []routemap.Condition, own []ownActions) {
	filters, parts := t.routeFilters(from.Under("route-filter"))
	for name, actions := range from.Under("route-filter-list").Each() {
		listed, unknown := t.routeFilters(t.definition("route-filter-list", name, t.Place(actions.Line())))
		for _, f := range listed {
			if textOf(actions) != "" {
				f.actions = actions
			}
			filters = append(filters, f)
		}
		parts = append(parts, unknown...)
	}
	if filters != nil {
		own = t.ownActionsOf(filters)
		parts = slices.Insert(parts, 0, routemap.InLongestPrefix(rulesOf(filters, nil)...))
	}
	for _, name := range from.Under("prefix-list").Values() {
		parts = append(parts, t.list("prefix-list", name.Text, "exact", t.Place(name.Line)))
	}
	for name, b := range from.Under("prefix-list-filter").Each() {
		for matchType, actions := range b.Each() {
			match := t.list("prefix-list", name, matchType, t.Place(b.Line()))
			if parts = append(parts, match); textOf(actions) != "" {
				own = append(own, ownActions{match, actions})
			}
		}
	}
	if from.Only(prefixKeywords...) != nil {
		conditions = append(conditions, routemap.Any(parts...))
	}
	return conditions, own
}

// routeFilters joins the statements of each filter, which has one for each of its actions.
func (t *term) routeFilters(b stanza.Block) (filters []routeFilter, unknown []routemap.Condition) {
	numbers := map[[2]routemap.PrefixRule]int{}
	for _, s := range b {
		if len(s.Words) == 0 {
			continue
		}
		c := stanza.NewCursor(t.Place(s.Words[0].Line), s.Words)
		f := readRouteFilter(c.Prefix(), c)
		if !c.OK() {
			t.NotModelled(t.scope, c.Place, "route-filter")
			unknown = append(unknown, routemap.Unknown(c.Place))
			continue
		}
		key := [2]routemap.PrefixRule{f.rules[0], f.rules[len(f.rules)-1]}
		i, seen := numbers[key]
		if !seen {
			i, numbers[key], filters = len(filters), len(filters), append(filters, f)
		}
		if c.More() {
			filters[i].actions = append(filters[i].actions, stanza.Statement{Words: c.Rest(), Rank: s.Rank})
		}
	}
	return filters, unknown
}

// ownActionsOf groups the filters by what they do.
func (t *term) ownActionsOf(filters []routeFilter) (own []ownActions) {
	seen := map[string]bool{"": true}
	for _, f := range filters {
		text := textOf(f.actions)
		if seen[text] {
			continue
		}
		if seen[text] = true; len(own) == maxOwnActions {
			place := t.Place(slices.MaxFunc(f.actions, byLength).Words[0].Line)
			t.NotModelled(t.scope, place, "route-filter")
			return append(own, ownActions{match: routemap.Unknown(place)})
		}
		rules := rulesOf(filters, func(other routeFilter) bool { return textOf(other.actions) == text })
		own = append(own, ownActions{routemap.InLongestPrefix(rules...), f.actions})
	}
	return own
}

// byLength orders empty statements before the others.
func byLength(a, b stanza.Statement) int { return min(len(a.Words), 1) - min(len(b.Words), 1) }

func textOf(b stanza.Block) string {
	var text strings.Builder
	for _, s := range b {
		for _, w := range s.Words {
			text.WriteString(w.Text + " ")
		}
	}
	return text.String()
}
