package attack

import (
	"net/netip"
	"slices"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/subnet"
)

// Target is a prefix and the AS that it belongs to.
type Target struct {
	Prefix  netip.Prefix
	Owner   bgp.ASN
	Allowed []bgp.ASN // others that may originate it, and so are no attackers
}

// hijack returns the routes of an attack on one target, or none if it cannot be made.
func (w *World) hijack(kind Kind, attacker network, t Target) []Route {
	if kind == Exact || kind == ForgedOrigin {
		return w.hijackOf(t.Prefix, kind, attacker, t)
	}
	return w.hijackOf(w.freePart(t.Prefix), kind, attacker, t)
}

// hijackOf is hijack, of a given part of the target or of the whole.
func (w *World) hijackOf(prefix netip.Prefix, kind Kind, attacker network, t Target) []Route {
	var forged []bgp.ASN
	switch kind {
	case ForgedOrigin, ForgedMoreSpecific:
		forged = []bgp.ASN{t.Owner}
	case UnusedOrigin:
		forged = []bgp.ASN{w.unusedASN()}
	case ForgedPath:
		if forged = w.lastHops(t); forged == nil {
			return nil
		}
	}
	if !prefix.IsValid() || attacker.asn == t.Owner {
		return nil
	}
	return w.announce(attacker, prefix, t.Owner, forged)
}

// announce returns the routes of the peers that take the attacker's announcement of a prefix.
// A peer that has the prefix already changes only for a shorter path, and the owner passes nothing on.
func (w *World) announce(attacker network, prefix netip.Prefix, owner bgp.ASN, forged []bgp.ASN) (taken []Route) {
	rivals := w.paths(prefix)
	for _, way := range w.pathsTo(attacker) {
		if slices.Contains(way.hops, owner) || sharesAS(way.hops, forged) {
			continue
		}
		path := way.path
		if len(forged) > 0 {
			path = path.Append(bgp.Sequence, forged...)
		}
		// A peer that was not heard to have the prefix may have it all the same, by a path that is unknown.
		if usual, has := pathOf(way.peer, rivals); len(rivals) == 0 || has && path.Len() < usual.path.Len() {
			taken = append(taken, Route{prefix, way.peer, path, usual.path})
		}
	}
	return taken
}

// lastHops returns the last two or three ASes of a real path to the target, or nil.
func (w *World) lastHops(t Target) []bgp.ASN {
	for _, h := range shuffled(w, w.paths(t.Prefix)) {
		if n := len(h.hops); n >= 3 && h.hops[n-1] == t.Owner {
			return h.hops[max(1, n-2-w.dice.IntN(2)):]
		}
	}
	return nil
}

// longestAccepted returns the longest prefix of p's family that networks commonly accept.
func longestAccepted(p netip.Prefix) int {
	if p.Addr().Is4() {
		return 24
	}
	return 48
}

// freePart returns a part of p whose traffic follows p's route, or the zero Prefix if it finds none that networks would accept.
func (w *World) freePart(p netip.Prefix) netip.Prefix {
	const tries = 16
	for range tries {
		if p.Bits() >= longestAccepted(p) {
			break
		}
		part := p
		for bits := max(p.Bits()+1, longestAccepted(p)-w.dice.IntN(4)/3); part.Bits() < bits; {
			part = subnet.Halves(part)[w.dice.IntN(2)]
		}
		if match, _, found := w.table.Prefixes.LongestMatch(part); !found || match.Bits() <= p.Bits() {
			return part
		}
	}
	return netip.Prefix{}
}

// mistype returns p with one digit changed at random, or the zero Prefix if that makes none.
func (w *World) mistype(p netip.Prefix) netip.Prefix {
	text := []byte(p.Addr().String())
	at := w.dice.IntN(len(text))
	if text[at] == '.' || text[at] == ':' {
		return netip.Prefix{}
	}
	text[at] = byte('0' + w.dice.IntN(10))
	if typed, err := netip.ParsePrefix(string(text) + "/" + strconv.Itoa(p.Bits())); err == nil && typed == typed.Masked() {
		return typed
	}
	return netip.Prefix{}
}

// typo returns the routes of a prefix that is one digit from the attacker's own, if that lies in another's space.
func (w *World) typo(attacker network) []Route {
	prefix := w.mistype(w.table.Prefix(attacker.home))
	if !prefix.IsValid() {
		return nil
	}
	_, row, found := w.table.Prefixes.LongestMatch(prefix)
	if !found {
		return nil
	}
	if owner := w.soleOrigin(row); owner != 0 && owner != attacker.asn && w.table.Prefix(row).Bits() >= 8 {
		return w.announce(attacker, prefix, owner, nil)
	}
	return nil
}

// usualRoutes returns the routes to a prefix as they are, under the name of another.
func (w *World) usualRoutes(of, as netip.Prefix) (all []Route) {
	for _, h := range w.paths(of) {
		all = append(all, Route{Prefix: as, Peer: h.peer, Path: h.path})
	}
	return all
}
