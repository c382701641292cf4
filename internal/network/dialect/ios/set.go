package ios

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// change adds a change, unless its line had a bad value.
func (t *termDraft) change(l *line, c routemap.Change) {
	if !l.bad {
		t.Changes = append(t.Changes, c)
	}
}

// readSet reads what follows "set". It leaves unread what is not modelled.
func (t *termDraft) readSet(l *line) {
	switch {
	case l.skip("dampening", "src", "traffic-index", "ip precedence", "ip qos-group", "ipv6 next-hop prefer-global", "ipv6 next-hop local"):
	case l.take("local-preference"):
		t.change(l, readNumberChange(l, routemap.LocalPref))
	case l.take("metric igp-metric", "metric igp", "metric-type internal"):
		t.change(l, routemap.MEDFromIGP(0))
	case l.take("metric"):
		t.change(l, readNumberChange(l, routemap.MED))
	case l.take("weight"):
		t.change(l, readNumberChange(l, routemap.Weight))
	case l.take("tag"):
		t.change(l, readNumberChange(l, routemap.Tag))
	case l.take("distance"):
		t.change(l, readNumberChange(l, routemap.Preference))
	case l.take("origin"):
		t.change(l, routemap.SetOrigin(oneOf(l, origins)))
	case l.take("ip next-hop", "ipv6 next-hop global", "ipv6 next-hop"):
		t.change(l, readNextHopChange(l))
	case l.take("as-path"):
		t.readPathChange(l)
	case l.take("community"):
		t.readCommunityChange(l, communityList)
	case l.take("large-community"):
		t.readCommunityChange(l, largeList)
	case l.take("extcommunity") && l.has("rt", "soo", "none"):
		t.readCommunityChange(l, extendedList)
	case l.take("comm-list"):
		t.readDeletion(l, communityList)
	case l.take("large-comm-list", "largecomm-list"):
		t.readDeletion(l, largeList)
	case l.take("extcomm-list", "extended-comm-list"):
		t.readDeletion(l, extendedList)
	default:
		l.bad = !l.more()
	}
}

// readNumberChange reads "50", "+50" or "-50".
func readNumberChange(l *line, n routemap.Number) routemap.Change {
	if word := l.peek(); strings.HasPrefix(word, "+") || strings.HasPrefix(word, "-") {
		return routemap.AddNumber(n, value(l, func(text string) (int64, error) { return strconv.ParseInt(text, 10, 33) }))
	}
	return routemap.SetNumber(n, l.number())
}

func readNextHopChange(l *line) routemap.Change {
	switch {
	case l.take("self"):
		return routemap.SetNextHop(routemap.NextHopSelf)
	case l.take("peer-address"):
		return routemap.SetNextHop(routemap.NextHopPeer)
	case l.take("unchanged"):
		return routemap.SetNextHop(routemap.NextHopKept)
	}
	return routemap.SetNextHopAddr(l.address())
}

// maxRepeats bounds how often one line may repeat an AS.
const maxRepeats = 255

func (l *line) repeats() uint8 {
	n := l.numberOr(1)
	l.bad = l.bad || n > maxRepeats
	return uint8(n)
}

// asns reads AS numbers. EOS's "auto", the AS of the route's sender, is 0.
func (l *line) asns() (asns []bgp.ASN) {
	for first := true; first || l.more() && !l.bad && !l.has("repeat", "with"); first = false {
		if l.take("auto") {
			asns = append(asns, 0)
			continue
		}
		for text := range strings.SplitSeq(strings.Trim(l.word(), `",`), ",") {
			asn, err := bgp.ParseASN(text)
			asns, l.bad = append(asns, asn), l.bad || err != nil
		}
	}
	if l.bad = l.bad || len(asns) > maxRepeats; !l.bad && l.take("repeat") {
		return slices.Repeat(asns, int(l.repeats()))
	}
	return asns
}

func (t *termDraft) readPathChange(l *line) {
	switch {
	case l.take("prepend last-as"):
		t.change(l, routemap.PrependFirst(l.repeats()))
	case l.take("prepend"):
		t.change(l, routemap.Prepend(l.asns()...))
	case l.take("exclude all", "match all replacement none"):
		t.changeFirst(l, routemap.SetPath())
	case l.take("match all replacement"):
		t.changeFirst(l, routemap.SetPath(l.asns()...))
	case l.has("exclude as-path-access-list", "replace as-path-access-list", "replace private-as"):
	case l.take("exclude"):
		t.changeFirst(l, routemap.ExcludeASNs(l.asns()...))
	case l.take("replace"):
		t.changeFirst(l, t.readReplacement(l))
	}
}

// changeFirst adds a change that takes something away, which routers make before those that add.
func (t *termDraft) changeFirst(l *line, c routemap.Change) {
	if t.changesInOrder {
		t.change(l, c)
	} else if !l.bad {
		t.deletions = append(t.deletions, c)
	}
}

// readReplacement reads IOS's "any | AS...", NX-OS's "AS,... [with AS | with remove]" and FRR's "any | AS [AS]".
func (t *termDraft) readReplacement(l *line) routemap.Change {
	var asns []bgp.ASN
	switch {
	case l.take("any"):
	case t.name == frr.name:
		asns = []bgp.ASN{l.asn()}
	default:
		asns = l.asns()
	}
	if l.take("with remove") {
		return routemap.ExcludeASNs(asns...)
	}
	if l.take("with") || l.more() {
		return routemap.ReplaceASNs(l.asn(), asns...)
	}
	return routemap.ReplaceASNs(t.asn, asns...)
}

func (t *termDraft) readCommunityChange(l *line, kind listKind) {
	if l.take("none") {
		t.change(l, routemap.SetCommunities(communityKinds[kind], routemap.Communities{}))
		return
	}
	var texts []string
	switch {
	case !l.take("community-list", "large-community-list"):
		texts = l.communities(kind)
	case len(l.words) > 0 && l.words[len(l.words)-1] == "delete":
		t.readDeletion(l, kind)
		return
	default:
		texts = t.members(l, kind)
	}
	var communities routemap.Communities
	for _, text := range texts {
		l.bad = communities.Add(text) != nil || l.bad
	}
	switch {
	case l.take("delete"):
		t.deleteAll(l, kind, texts...)
	case l.take("additive"), kind == extendedList && t.addsExtended:
		t.change(l, routemap.AddCommunities(communities))
	case kind == extendedList && len(texts) > 0: // only those of its own type are replaced
		subtype, _, _ := strings.Cut(texts[0], ":")
		t.deleteAll(l, kind, subtype+":*:*")
		t.change(l, routemap.AddCommunities(communities))
	default:
		t.change(l, routemap.SetCommunities(communityKinds[kind], communities))
	}
}

// members reads the names of standard lists, and returns the communities that they permit.
func (t *termDraft) members(l *line, kind listKind) (texts []string) {
	for l.more() && !l.has("additive") {
		if list := t.find(kind, l.reference(), "it adds nothing"); list != nil {
			for _, e := range list.sorted() {
				if e.take("permit") {
					texts = append(texts, e.communities(kind)...)
				}
			}
		}
	}
	return texts
}

func (t *termDraft) deleteAll(l *line, kind listKind, texts ...string) {
	unwanted := readCommunityPatterns(l, texts)
	t.changeFirst(l, routemap.DeleteCommunities(strings.Join(texts, " "), communityKinds[kind], routemap.HasCommunity(unwanted...)))
}

// readDeletion reads "LIST... delete".
func (t *termDraft) readDeletion(l *line, kind listKind) {
	for l.take("delete"); l.more(); l.take("delete") {
		name := l.reference()
		if list := t.find(kind, name, "it deletes nothing"); list != nil {
			t.changeFirst(l, routemap.DeleteCommunities(name.name, communityKinds[kind], t.compileList(list, kind, hasAny)))
		}
	}
}
