package iosxr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// harmlessSets concern forwarding, accounting or other protocols. Like any change, they pass the route.
var harmlessSets = strings.Fields(`path-selection qos-group traffic-index ip-precedence forward-class label label-index label-mode
	metric-type level spf-priority ospf-metric isis-metric rip-metric rip-tag eigrp-metric flow-tag`)

func (b *body) statement(words []stanza.Word) routemap.Term {
	t := b.term(words[0])
	c := stanza.NewCursor(t.Place, words)
	switch verb := c.Word(); verb {
	case "drop":
		t.Action = routemap.Reject
	case "done":
		t.Action = routemap.Accept
	case "apply":
		t.Apply = b.policy(b.readApplied(c), b.scope)
	case "pass", "suppress-route", "unsuppress-route":
		t.Default = routemap.Accept
	default:
		t.Changes, t.Default = b.changes(verb, c), routemap.Accept
	}
	if !c.OK() || c.More() {
		passes := t.Default
		t = b.unmodelled(words[0])
		t.Default = passes
	}
	return b.forPurpose(t, words[0].Text)
}

func (b *body) readApplied(c *stanza.Cursor) call {
	return call{name: c.Word(), arguments: readArguments(c), place: c.Place, purpose: b.purpose}
}

// forPurpose keeps of a statement what answers the question that the policy is compiled for.
func (b *body) forPurpose(t routemap.Term, verb string) routemap.Term {
	switch marker := map[purpose]string{suppresses: "suppress-route", unsuppresses: "unsuppress-route"}[b.purpose]; {
	case b.purpose == setsAttributes:
		t.Action = routemap.NextTerm
	case marker == "":
	case verb == marker:
		t.Action = routemap.Accept
	case verb == "done":
		t.Action = routemap.Reject
	default:
		t.Default, t.Changes = "", nil
	}
	return t
}

func (b *body) changes(verb string, c *stanza.Cursor) []routemap.Change {
	attribute := c.Word()
	switch kind, isCommunity := readCommunityKind(attribute, c); {
	case verb == "set" && isCommunity:
		return b.setCommunities(kind, c)
	case verb == "delete" && isCommunity:
		return []routemap.Change{b.deleteCommunities(kind, c)}
	case verb == "set" && slices.Contains(harmlessSets, attribute):
		c.Rest()
		return nil
	case verb == "set":
		return []routemap.Change{readSet(attribute, c)}
	case verb == "prepend" && attribute == "as-path":
		return []routemap.Change{readPrepend(c)}
	case verb == "replace" && attribute == "as-path" && c.AtNumber():
		var asns []bgp.ASN
		for text := range strings.FieldsSeq(c.Word()) {
			asn, err := bgp.ParseASN(text)
			c.Check(err)
			asns = append(asns, asn)
		}
		return []routemap.Change{routemap.ReplaceASNs(b.asn, asns...)}
	default:
		c.Fail()
		return nil
	}
}

var numbers = map[string]routemap.Number{
	"local-preference": routemap.LocalPref, "med": routemap.MED, "weight": routemap.Weight, "tag": routemap.Tag,
}

func readSet(attribute string, c *stanza.Cursor) routemap.Change {
	switch number, isNumber := numbers[attribute]; {
	case attribute == "origin":
		return routemap.SetOrigin(c.Origin())
	case attribute == "next-hop":
		return readNextHop(c)
	case attribute == "administrative-distance":
		return routemap.SetNumber(routemap.Preference, c.Number())
	case attribute == "med" && c.Take("igp-cost"):
		return routemap.MEDFromIGP(0)
	case attribute == "med" && c.Take("max-reachable"):
		return routemap.SetNumber(routemap.MED, math.MaxUint32)
	case !isNumber:
		c.Fail()
		return routemap.Change{}
	case c.AtNumber():
		return routemap.SetNumber(number, c.Number())
	default:
		offset, err := strconv.ParseInt(strings.ReplaceAll(c.Text(), " ", ""), 10, 33)
		c.Check(err)
		return routemap.AddNumber(number, offset)
	}
}

func readNextHop(c *stanza.Cursor) routemap.Change {
	choice, ok := map[string]routemap.NextHop{
		"self": routemap.NextHopSelf, "peer-address": routemap.NextHopPeer, "discard": routemap.NextHopDiscard, "unchanged": routemap.NextHopKept,
	}[c.Peek()]
	if !ok {
		return routemap.SetNextHopAddr(c.Addr())
	}
	c.Word()
	return routemap.SetNextHop(choice)
}

func readPrepend(c *stanza.Cursor) routemap.Change {
	mostRecent, asn, times := c.Take("most-recent"), bgp.ASN(0), uint32(1)
	if !mostRecent {
		asn = c.ASN()
	}
	if c.More() {
		times = min(c.Number(), math.MaxUint8)
	}
	if mostRecent {
		return routemap.PrependFirst(uint8(times))
	}
	return routemap.Prepend(slices.Repeat([]bgp.ASN{asn}, int(times))...)
}
