package ios

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A peer is a neighbour, a peer group or a template: the commands given for it,
// which are read once the whole file is known, after those that it inherits.
type peer struct {
	name     string
	address  netip.Addr
	subnet   netip.Prefix // of the neighbours that may connect unannounced
	port     string       // the interface of an unnumbered neighbour
	place    textfile.Place
	commands []command
	parents  []parent
	used     bool
}

type command struct {
	line
	scope
}

// A parent is a group or template from which a peer inherits.
type parent struct {
	reference
	scope
	kind     string // of a template; empty for a peer group
	sequence uint32
}

func (pe *peer) isNeighbor() bool {
	return pe.address.IsValid() || pe.subnet.IsValid() || pe.port != ""
}

func (s *speaker) peer(kind, name string, place textfile.Place) *peer {
	pe := &peer{name: name, place: place}
	if address, err := netip.ParseAddr(name); err == nil && kind == "" {
		pe.address, name = address, address.String()
	} else if subnet, err := netip.ParsePrefix(name); err == nil && kind == "" {
		pe.subnet = subnet.Masked()
	}
	if key := kind + " " + name; s.peers[key] == nil {
		s.peers[key], s.order = pe, append(s.order, pe)
	}
	return s.peers[kind+" "+name]
}

// templateKind reads the kind of a template, and is empty if none follows.
func (l *line) templateKind() string {
	for _, kind := range []string{"peer", "peer-policy", "peer-session"} {
		if l.take(kind) {
			return kind
		}
	}
	return ""
}

// readPeerCommand reads a line that starts with "neighbor" or "template".
func (s *speaker) readPeerCommand(l *line, in scope) {
	var pe *peer
	switch {
	case l.take("template"):
		kind := l.templateKind()
		if kind == "" {
			return
		}
		pe = s.peer(kind, l.word(), l.place)
	case l.take("neighbor interface"):
		name := s.interfaceName(l)
		pe = s.peer("", name, l.place)
		pe.port = name
	case l.take("neighbor"):
		pe = s.peer("", l.word(), l.place)
		if !pe.address.IsValid() && l.take("interface") {
			pe.port = pe.name
			l.take("v6only")
		}
	}
	if l.negated && !l.more() {
		pe.commands, pe.parents = nil, nil
	}
	s.addCommand(pe, l, in)
	s.addBlock(pe, l.children, in)
}

func (s *speaker) addBlock(pe *peer, lines []*line, in scope) {
	s.readAll(lines, func(l *line) {
		if !l.take("address-family") {
			s.addCommand(pe, l, in)
			return
		}
		inner := scope{inFamily: true}
		if l.has("ipv6") {
			inner.family = config.IPv6
		}
		if !l.skip("ipv4 multicast", "ipv6 multicast", "ipv4 mvpn", "ipv6 mvpn") && l.take("ipv4 unicast", "ipv6 unicast") {
			s.addCommand(pe, &line{words: []string{"activate"}, place: l.place}, inner)
			s.addBlock(pe, l.children, inner)
		}
	})
}

func (s *speaker) addCommand(pe *peer, l *line, in scope) {
	switch {
	case l.negated:
	case l.take("peer-group", "peer group"):
		if l.more() {
			pe.parents = append(pe.parents, parent{reference: l.reference()})
		}
	case l.take("inherit"):
		kind := l.templateKind()
		pe.parents = append(pe.parents, parent{l.reference(), in, kind, l.numberOr(0)})
	}
	if l.more() {
		pe.commands = append(pe.commands, command{*l, in})
		l.rest()
	}
}

// readListenRange reads "PREFIX peer-group NAME [remote-as AS]".
func (s *speaker) readListenRange(l *line) {
	if subnet := l.prefix(); !l.bad {
		s.addCommand(s.peer("", subnet.String(), l.place), l, scope{})
	}
}

// finish turns each neighbour into a session.
func (s *speaker) finish() {
	s.dropReplacedNetworks()
	for i := range s.Networks {
		s.Networks[i].Always = !s.checks
	}
	for _, pe := range s.order {
		if !pe.isNeighbor() {
			continue
		}
		restore := s.narrow(pe.address, "")
		if session := s.newSession(pe); session != nil {
			s.Sessions = append(s.Sessions, session)
		}
		restore()
	}
}

// checkUnused reads the groups and templates that no neighbour inherits from, for their findings.
func (s *speaker) checkUnused() {
	for _, pe := range s.order {
		if !pe.isNeighbor() && !pe.used {
			s.newDraft(pe).inherit(pe, scope{})
		}
	}
}

// inherit reads the commands of a peer's ancestors, and then its own. A peer
// policy has no address family of its own, and takes the one in which it is inherited.
func (d *draft) inherit(pe *peer, in scope) {
	if slices.Contains(d.ancestry, pe) || d.inherited >= maxInherited {
		d.note(config.NotModelled, pe.place, "the template inherits from itself, or from too many others")
		return
	}
	pe.used, d.ancestry = true, append(d.ancestry, pe)
	d.inherited++
	for _, from := range d.sortedParents(pe) {
		if group := d.find(from); group != nil {
			d.inherit(group, cmp.Or(from.scope, in))
		}
	}
	for _, inFamily := range []bool{false, true} {
		for _, c := range pe.commands {
			if c.inFamily == inFamily {
				d.apply(c.line, cmp.Or(c.scope, in))
			}
		}
	}
	d.ancestry = d.ancestry[:len(d.ancestry)-1]
}

// maxInherited bounds the groups and templates of one neighbour.
const maxInherited = 64

// sortedParents puts last the parent that has the last word.
func (d *draft) sortedParents(pe *peer) []parent {
	return slices.SortedStableFunc(slices.Values(pe.parents), func(a, b parent) int {
		if d.firstPolicyWins && a.sequence != 0 && b.sequence != 0 {
			a, b = b, a
		}
		return cmp.Compare(a.sequence, b.sequence)
	})
}

func (d *draft) find(from parent) *peer {
	key := from.kind + " " + from.name
	group := cmp.Or(d.peers[key], d.global.peers[key])
	if group == nil {
		d.note(config.UndefinedReference, from.place, "there is no peer group or template "+textfile.Quote(from.name))
	} else if len(d.ancestry) == 1 {
		d.session.Group = cmp.Or(d.session.Group, from.name)
	}
	return group
}
