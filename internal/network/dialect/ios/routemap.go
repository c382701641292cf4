package ios

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// maxCalls is how deep route maps may call each other, as on FRR.
const maxCalls = 10

// chain returns a route map that is not a session's.
func (ps *policies) chain(ref reference) routemap.Chain {
	return routemap.NewChain(ps.routeMap(ref, ps.undefinedMapAccepts))
}

func (ps *policies) routeMap(ref reference, undefinedAccepts bool) *routemap.Policy {
	m := ps.routeMaps[ref.name]
	switch {
	case m == nil:
		action := routemap.Reject
		if undefinedAccepts {
			action = routemap.Accept
		}
		ps.note(config.UndefinedReference, ref.place, fmt.Sprintf("there is no route map %s, so every route is %sed", textfile.Quote(ref.name), action))
		return fixedPolicy(ref.name, "undefined", ref.place, action)
	case m.compiled != nil:
	case m.compiling || ps.calls > maxCalls:
		return ps.refuse(ref, "route maps that call each other in a circle, or more than 10 deep, are not modelled")
	default:
		if m.compiled = ps.compile(m); m.compiled.Steps() > routemap.MaxSteps {
			m.compiled = ps.refuse(reference{m.name, m.place}, "a route map of more than a million steps is not modelled")
		}
	}
	return m.compiled
}

func (ps *policies) refuse(ref reference, why string) *routemap.Policy {
	ps.note(config.NotModelled, ref.place, why)
	return routemap.NewRouteMap(ref.name, ref.place, routemap.Term{Place: ref.place, Match: routemap.Unknown(ref.place)})
}

// checkUnused reads the route maps that nothing names, for their findings.
func (ps *policies) checkUnused() {
	for _, m := range ps.mapOrder {
		if ps.routeMaps[m.name] == m {
			ps.routeMap(reference{m.name, m.place}, false)
		}
	}
}

func (ps *policies) compile(m *routeMap) *routemap.Policy {
	defer ps.narrow(netip.Addr{}, m.name)()
	m.compiling = true
	ps.calls++
	defer func() { ps.calls-- }()

	sequences := slices.Sorted(maps.Keys(m.clauses))
	terms, continued := make([]routemap.Term, len(sequences)), false
	for i, sequence := range sequences {
		terms[i] = ps.compileClause(m.clauses[sequence], sequences[i+1:])
		if continued && ps.missCancelsContinue {
			terms[i].Else = []routemap.Term{{Name: terms[i].Name, Place: terms[i].Place, Default: routemap.Reject}}
		}
		continued = continued || terms[i].Default != ""
	}
	policy := routemap.NewRouteMap(m.name, m.place, terms...)
	if ps.defersChanges {
		return policy.MatchingOriginal()
	}
	return policy
}

// A termDraft is a clause while its lines are read.
type termDraft struct {
	*policies
	routemap.Term
	matches   map[string]routemap.Condition // by the keywords of their lines
	kinds     []string                      // those keywords, in order
	last      []routemap.Condition          // tried only once the others hold
	deletions []routemap.Change
	continues bool
	target    uint32 // the lowest sequence number at which it continues
}

func (ps *policies) compileClause(c *clause, later []uint32) routemap.Term {
	t := &termDraft{policies: ps, matches: map[string]routemap.Condition{}}
	t.Name, t.Place, t.Action = fmt.Sprint(c.sequence), c.place, routemap.Accept
	ps.readAll(c.lines, t.readCommand)

	var conditions []routemap.Condition
	for _, kind := range t.kinds {
		conditions = append(conditions, t.matches[kind])
	}
	t.Match, t.Changes = routemap.All(append(conditions, t.last...)...), append(t.deletions, t.Changes...)
	if c.deny {
		t.Action, t.Changes, t.Call = routemap.Reject, nil, nil
	}
	if t.continues && (!c.deny || ps.continuesDenied) {
		t.Default, t.Action = t.Action, routemap.NextTerm
		t.Skip, _ = slices.BinarySearch(later, t.target)
	}
	return t.Term
}

func (t *termDraft) readCommand(l *line) {
	switch {
	case l.negated, l.skip("description"):
	case l.take("match"):
		t.addMatch(l)
	case l.take("set"):
		if t.readSet(l); l.bad || l.more() {
			t.Changes = append(t.Changes, routemap.Unmodelled(l.place))
		}
	case l.take("continue", "on-match next", "on-match goto"):
		t.continues, t.target = true, l.numberOr(0)
	case l.take("call"):
		t.Call = t.routeMap(l.reference(), true)
	case l.take("sub-route-map"):
		inverted := l.take("invert-result")
		t.last = append(t.last, invertIf(inverted, routemap.AcceptedBy(t.routeMap(l.reference(), true))))
	}
}

func invertIf(inverted bool, c routemap.Condition) routemap.Condition {
	if inverted {
		return routemap.Not(c)
	}
	return c
}

func (t *termDraft) addMatch(l *line) {
	inverted := l.take("invert-result")
	c := invertIf(inverted, t.readMatch(l))
	if l.bad || l.more() {
		t.last = append(t.last, routemap.Unknown(l.place))
		return
	}
	kind := strings.TrimSuffix(l.keywords, " exact-match")
	switch earlier, repeated := t.matches[kind]; {
	case !repeated:
		t.kinds = append(t.kinds, kind)
	case t.joinsMatches:
		c = routemap.Any(earlier, c)
	}
	t.matches[kind] = c
}

// withOriginIGP returns a chain that gives its routes that ORIGIN first.
func withOriginIGP(chain routemap.Chain, place textfile.Place) routemap.Chain {
	origin := routemap.Term{Name: "connected", Place: place, Changes: []routemap.Change{routemap.SetOrigin(bgp.OriginIGP)}}
	return routemap.NewChain(append([]*routemap.Policy{routemap.NewPolicy("redistribute", place, origin)}, chain.Policies()...)...)
}
