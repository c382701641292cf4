package ios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// policies are a file's route maps and lists. Each is compiled when it is first
// used, so that an ACL that only filters packets is never read.
type policies struct {
	*parser
	lists     map[listName]*list
	routeMaps map[string]*routeMap
	mapOrder  []*routeMap
	calls     int // how deep the route map being compiled is called
}

func newPolicies(p *parser) *policies {
	return &policies{parser: p, lists: map[listName]*list{}, routeMaps: map[string]*routeMap{}}
}

// A reference is a name, and the line that uses it.
type reference struct {
	name  string
	place textfile.Place
}

func (l *line) reference() reference { return reference{l.word(), l.place} }

// A listKind is a namespace of lists, by the name that findings give it.
type listKind string

const (
	prefixList     listKind = "prefix list"
	ipv6PrefixList listKind = "IPv6 prefix list"
	accessList     listKind = "access list"
	ipv6AccessList listKind = "IPv6 access list"
	pathList       listKind = "AS-path list"
	communityList  listKind = "community list"
	largeList      listKind = "large-community list"
	extendedList   listKind = "extended-community list"
)

type listName struct {
	kind listKind
	name string
}

type list struct {
	place    textfile.Place
	expanded bool // its entries are regular expressions
	entries  []entry
	highest  uint32 // of the sequence numbers
	compiled map[matchMode]routemap.Condition
}

// An entry is a line of a list from its "permit" or "deny" on.
type entry struct {
	line
	sequence uint32
}

type routeMap struct {
	name      string
	place     textfile.Place
	clauses   map[uint32]*clause
	compiled  *routemap.Policy
	compiling bool
}

// A clause is one numbered part of a route map.
type clause struct {
	sequence uint32
	deny     bool
	place    textfile.Place
	lines    []*line
}

func (ps *policies) readDefinition(l *line) bool {
	switch {
	case l.skip("ip prefix-list sequence-number", "ipv6 prefix-list sequence-number"):
	case l.take("route-map"):
		ps.readRouteMap(l)
	case l.take("ip prefix-list"):
		ps.readList(l, prefixList, false)
	case l.take("ipv6 prefix-list"):
		ps.readList(l, ipv6PrefixList, false)
	case l.has("ip access-list") && len(l.words) > 3 && slices.Contains([]string{"logging", "log-update", "resequence", "helper", "match-local-traffic"}, l.words[2]):
		return false
	case l.take("ip access-list standard", "ip access-list extended", "ip access-list", "access-list"):
		ps.readList(l, accessList, false)
	case l.take("ipv6 access-list standard", "ipv6 access-list"):
		ps.readList(l, ipv6AccessList, false)
	case l.take("ip as-path regex-mode"):
		ps.matchesWholeASNs = l.word() == "asn"
	case l.take("ip as-path access-list", "bgp as-path access-list"):
		ps.readList(l, pathList, true)
	case l.take("ip community-list", "bgp community-list"):
		ps.readCommunityList(l, communityList)
	case l.take("ip large-community-list", "bgp large-community-list"):
		ps.readCommunityList(l, largeList)
	case l.take("ip extcommunity-list", "bgp extcommunity-list"):
		ps.readCommunityList(l, extendedList)
	default:
		return false
	}
	return true
}

func (ps *policies) readCommunityList(l *line, kind listKind) {
	const firstExpanded = 100
	expanded := l.take("expanded", "regexp")
	if number, err := parseNumber(l.peek()); !l.take("standard") && err == nil && ps.name != eos.name {
		expanded = expanded || number >= firstExpanded
	}
	ps.readList(l, kind, expanded)
}

// readList reads a list's name, and an entry or a block of them.
func (ps *policies) readList(l *line, kind listKind, expanded bool) {
	name := listName{kind, l.word()}
	if l.negated {
		if !l.more() {
			delete(ps.lists, name)
		}
		return
	}
	if ps.lists[name] == nil {
		ps.lists[name] = &list{place: l.place, expanded: expanded, compiled: map[matchMode]routemap.Condition{}}
	}
	ps.lists[name].add(*l)
	for _, child := range l.children {
		ps.lists[name].add(*child)
	}
	l.rest()
}

func (list *list) add(l line) {
	const step = 5
	l.take("seq")
	sequence := l.numberOr(list.highest + step)
	if l.more() && !l.has("remark", "description", "statistics", "counters") {
		list.entries, list.highest = append(list.entries, entry{l, sequence}), max(list.highest, sequence)
	}
}

// sorted returns the entries in order. Of two with one sequence number, the later stays.
func (list *list) sorted() []entry {
	entries := slices.Clone(list.entries)
	slices.Reverse(entries)
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.sequence, b.sequence) })
	return slices.CompactFunc(entries, func(a, b entry) bool { return a.sequence == b.sequence })
}

func (ps *policies) readRouteMap(l *line) {
	const firstSequence = 10
	name := l.word()
	deny := l.take("deny")
	if l.take("permit"); l.negated && !l.more() {
		delete(ps.routeMaps, name)
		return
	}
	m := ps.routeMaps[name]
	if m == nil {
		m = &routeMap{name: name, place: l.place, clauses: map[uint32]*clause{}}
		ps.routeMaps[name], ps.mapOrder = m, append(ps.mapOrder, m)
	}
	sequence := l.numberOr(firstSequence)
	if l.negated {
		delete(m.clauses, sequence)
		return
	}
	c := cmp.Or(m.clauses[sequence], &clause{sequence: sequence, place: l.place})
	c.deny, c.lines, m.clauses[sequence] = deny, append(c.lines, l.children...), c
}

// expression consumes the rest of the line as a regular expression, which NX-OS puts in quotes.
func (l *line) expression() string {
	text := strings.Join(l.rest(), " ")
	if len(text) > 1 && text[0] == '"' && text[len(text)-1] == '"' {
		text = text[1 : len(text)-1]
	}
	return text
}
