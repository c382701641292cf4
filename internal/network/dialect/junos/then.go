package junos

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// singleActions are those of which a term has at most one, in the order in which Junos applies them.
var singleActions = strings.Fields("metric tag preference local-preference origin as-path-prepend as-path-expand next-hop")

// harmlessActions concern forwarding, accounting or other protocols.
var harmlessActions = strings.Fields(`load-balance install-nexthop forwarding-class source-class destination-class class priority trace
	cos-next-hop-map bgp-output-queue-priority validation-state external tag2 multipath-resolve tunnel-attribute label-allocation
	no-entropy-label-capability ssm-source prefix-segment analyze`)

// actions is a term's "then" while it is read.
type actions struct {
	*term
	single        map[string]routemap.Change
	communities   []routemap.Change
	verdict, next routemap.Action
	fallback      routemap.Action
	times         uint16 // of a metric expression
	offset        int64
}

// actions returns the named term with what the block does.
func (t *term) actions(named routemap.Term, b stanza.Block) routemap.Term {
	a := &actions{term: t, single: map[string]routemap.Change{}, times: 1}
	failed := t.Read(b, t.scope, a.read)
	named.Changes = a.communities
	for _, keyword := range singleActions {
		if change, ok := a.single[keyword]; ok {
			named.Changes = append(named.Changes, change)
		}
	}
	for _, place := range failed {
		named.Changes = append(named.Changes, routemap.Unmodelled(place))
	}
	// Where a term has both, "next" prevails over accept and reject.
	named.Action, named.Default = cmp.Or(a.next, a.verdict), a.fallback
	return named
}

func (a *actions) read(keyword string, c *stanza.Cursor) {
	switch {
	case keyword == "accept" || keyword == "reject":
		a.verdict = routemap.Action(keyword)
	case keyword == "next":
		a.next = stanza.OneOf(c, map[string]routemap.Action{"term": routemap.NextTerm, "policy": routemap.NextPolicy})
	case keyword == "default-action":
		a.fallback = stanza.OneOf(c, map[string]routemap.Action{"accept": routemap.Accept, "reject": routemap.Reject})
	case keyword == "community":
		if change := a.community(c); c.OK() {
			a.communities = append(a.communities, change)
		}
	case slices.Contains(singleActions, keyword):
		if change := a.change(keyword, c); c.OK() {
			a.single[keyword] = change
		}
	default:
		c.SkipIf(keyword, harmlessActions)
	}
}

func (a *actions) change(keyword string, c *stanza.Cursor) routemap.Change {
	switch {
	case keyword == "origin":
		return routemap.SetOrigin(c.Origin())
	case keyword == "next-hop":
		return readNextHop(c)
	case keyword == "as-path-prepend" && a.leavesAS:
		return routemap.PrependOutside(readASNs(c)...)
	case keyword == "as-path-expand" && c.Take("last-as"):
		count := uint32(1)
		if c.Take("count") {
			count = c.Number()
		}
		return routemap.PrependFirst(uint8(min(count, math.MaxUint8)))
	case keyword == "as-path-prepend" || keyword == "as-path-expand":
		return routemap.Prepend(readASNs(c)...)
	case keyword == "metric" && c.Take("expression"):
		return a.metricExpression(c)
	case c.Take("add"):
		return routemap.AddNumber(numbers[keyword], int64(c.Number()))
	case c.Take("subtract"):
		return routemap.AddNumber(numbers[keyword], -int64(c.Number()))
	case keyword == "metric":
		return readMetric(c)
	default:
		return routemap.SetNumber(numbers[keyword], c.Number())
	}
}

// readMetric reads a number, or "igp" with an optional offset.
func readMetric(c *stanza.Cursor) routemap.Change {
	if !c.Take("igp") && !c.Take("minimum-igp") {
		return routemap.SetNumber(routemap.MED, c.Number())
	}
	offset, err := strconv.ParseInt(c.Peek(), 10, 32)
	if err == nil {
		c.Word()
	}
	return routemap.MEDFromIGP(offset)
}

func (a *actions) metricExpression(c *stanza.Cursor) routemap.Change {
	for c.Need("metric"); c.More(); {
		part := c.Word()
		n, err := strconv.ParseInt(c.Word(), 10, 32)
		switch c.Check(err); {
		case part == "offset":
			a.offset = n
		case part == "multiplier" && n >= 0 && n <= math.MaxUint16:
			a.times = uint16(n)
		default:
			c.Fail()
		}
	}
	return routemap.ScaleNumber(routemap.MED, a.times, a.offset)
}

func readNextHop(c *stanza.Cursor) routemap.Change {
	switch {
	case c.Take("self"):
		return routemap.SetNextHop(routemap.NextHopSelf)
	case c.Take("peer-address"):
		return routemap.SetNextHop(routemap.NextHopPeer)
	case c.Take("discard") || c.Take("reject"):
		return routemap.SetNextHop(routemap.NextHopDiscard)
	default:
		return routemap.SetNextHopAddr(c.Addr())
	}
}

func readASNs(c *stanza.Cursor) (asns []bgp.ASN) {
	for text := range strings.FieldsSeq(c.Word()) {
		asn, err := bgp.ParseASN(text)
		c.Check(err)
		asns = append(asns, asn)
	}
	return asns
}

// community reads "add NAME", "set NAME" or "delete NAME", or the same with +, = or -.
func (a *actions) community(c *stanza.Cursor) routemap.Change {
	operation := stanza.OneOf(c, map[string]string{"add": "+", "+": "+", "set": "=", "=": "=", "delete": "-", "-": "-"})
	name := c.Word()
	b := a.definition("community", name, c.Place)
	if b == nil {
		return routemap.AddCommunities(routemap.Communities{})
	}
	if operation == "-" {
		patterns, failed := a.communityPatterns(b)
		unwanted := routemap.HasCommunity(patterns...)
		if failed != nil {
			c.Fail()
		} else if b.Has("invert-match") {
			unwanted = routemap.Not(unwanted)
		}
		return routemap.DeleteCommunities(name, routemap.AllKinds, unwanted)
	}
	var literal routemap.Communities
	for _, member := range b.Under("members").Values() {
		// Wildcards and expressions only match, and are passed over here.
		if !strings.ContainsAny(member.Text, "*^$[(|+?{") {
			c.Check(literal.Add(plainCommunity(member.Text)))
		}
	}
	if operation == "=" {
		return routemap.SetCommunities(routemap.AllKinds, literal)
	}
	return routemap.AddCommunities(literal)
}
