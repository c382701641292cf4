package mrt

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// update is an UPDATE that is being read (RFC 4271 section 4.3).
type update struct {
	*Reader
	addPath bool
	cut     bool // its end is missing, which has been reported
}

// decodeUpdate gives withdrawals before announcements, and of each the classic ones before those of RFC 4760.
func (r *Reader) decodeUpdate(body []byte, enc encoding, missing int) {
	u := update{r, enc.addPath, missing > 0}
	withdrawn, rest, whole := cutBlock(body)
	attrs, announced, wholeToo := cutBlock(rest)
	if u.cut {
		defer r.lose(r.cutKind(), "an UPDATE from %s lacks its last %s, so the prefixes there are lost", r.next.Peer, counted(int64(missing), "byte"))
	} else if !whole || !wholeToo {
		r.lose(BadRecord, "the lengths in an UPDATE from %s exceed it, so its routes are lost", r.next.Peer)
		if !whole {
			return
		}
	}
	r.next.Kind, r.next.attrs = Withdraw, attr.Block{}
	u.emitPrefixes(nlri.IPv4, nlri.Unicast, withdrawn)
	if len(attrs)+len(announced) > 0 && wholeToo && !u.passOver(attrs, announced) {
		u.decodeRoutes(attrs, announced, enc.twoByte)
	}
}

// passOver reports whether [Reader.Keep] wants none of the prefixes in or after the
// attributes, which then need no parsing. An UPDATE that is at all odd is not passed over.
func (u update) passOver(attrs, announced []byte) bool {
	if u.Keep == nil || u.cut || u.addPath {
		return false
	}
	routes := u.routes
	unwanted := u.countUnwanted(nlri.IPv4, announced)
	for a := range attr.All(attrs) {
		if a.Code == attr.MPReach || a.Code == attr.MPUnreach {
			family, list, plain := attr.PrefixesIn(a.Code, a.Value)
			unwanted = unwanted && plain && u.countUnwanted(family, list)
		}
	}
	if unwanted && u.routes > routes {
		return true
	}
	u.routes = routes
	return false
}

// countUnwanted counts the prefixes of a list as read, until one is wanted or may be part of a path ID.
func (u update) countUnwanted(family nlri.Family, list []byte) (all bool) {
	for len(list) > 0 {
		prefix, size := nlri.Cut(list, family)
		if size <= 1 || u.next.session.wrongAddPath[family] || u.Keep(prefix) {
			return false
		}
		u.routes++
		list = list[size:]
	}
	return true
}

// cutKind knows a collector's own cut by a record that exactly fills the
// buffer of Zebra or of FRR, whether that counted the header or not.
func (r *Reader) cutKind() DamageKind {
	const zebraBuffer, frrBuffer = 4096, 8232
	switch r.recordLen {
	case zebraBuffer, zebraBuffer - headerLen, frrBuffer, frrBuffer - headerLen:
		return CollectorCut
	}
	return CutMessage
}

// cutBlock cuts off bytes that follow their length, or as many as there are.
func cutBlock(b []byte) (block, rest []byte, whole bool) {
	if len(b) < 2 {
		return nil, nil, false
	}
	end := 2 + int(uint16At(b))
	if end > len(b) {
		return b[2:], nil, false
	}
	return b[2:end], b[end:], true
}

func (u update) decodeRoutes(attrs, announced []byte, twoByte bool) {
	p := &u.parser
	err := u.parseAttrs(attrs, twoByte)
	if p.Unreach != nil {
		u.emitReach(attr.ParseUnreach(p.Unreach))
	}
	if err != nil {
		u.lose(BadAttributes, "%w, so the announcements of an UPDATE from %s are lost", err, u.next.Peer)
		return
	}
	u.next.Kind = Announce
	if len(announced) > 0 {
		u.next.attrs = p.Block(p.NextHop)
		u.emitPrefixes(nlri.IPv4, nlri.Unicast, announced)
	}
	if p.Reach != nil {
		reach, ok := attr.ParseReach(p.Reach)
		u.next.attrs = p.Block(reach.NextHop)
		u.emitReach(reach, ok)
	}
}

func (u update) emitReach(reach attr.Reach, ok bool) {
	switch {
	case !ok:
		u.lose(BadAttributes, "a multiprotocol attribute from %s is too short, so its prefixes are lost", u.next.Peer)
	case reach.Family.IsPlain(reach.SAFI):
		u.emitPrefixes(reach.Family, reach.SAFI, reach.Prefixes)
	case len(reach.Prefixes) > 0:
		u.counts[OtherFamily]++
	}
}

func (u update) emitPrefixes(family nlri.Family, safi byte, list []byte) {
	if len(list) == 0 {
		return
	}
	withIDs := u.hasIDs(family, list)
	u.next.Multicast = safi == nlri.Multicast
	for len(list) > 0 {
		var id bgp.Optional[uint32]
		rest := list
		if withIDs {
			if len(list) < 4 {
				break
			}
			id, rest = bgp.Some(uint32At(list)), list[4:]
		}
		prefix, size := nlri.Cut(rest, family)
		if size == 0 {
			break
		}
		if u.routes++; u.keeps(prefix) {
			e := u.emit()
			e.Prefix, e.PathID = prefix, id
		}
		list = rest[size:]
	}
	if len(list) > 0 && !u.cut {
		u.lose(BadPrefix, "a list of prefixes from %s ends in %s that cannot be read", u.next.Peer, counted(int64(len(list)), "byte"))
	}
}

// hasIDs decides whether a list has path IDs. The subtype should say, but BIRD
// and FRR have written ADD-PATH under the plain one. The reading that fitted
// the peer's last list is tried first, because a list can fit both.
func (u update) hasIDs(family nlri.Family, list []byte) bool {
	wrong := &u.next.session.wrongAddPath[family]
	withIDs := u.addPath != *wrong
	if !u.cut && !nlri.Fits(list, family, withIDs) && nlri.Fits(list, family, !withIDs) {
		withIDs, *wrong = !withIDs, !*wrong
	}
	u.countIf(*wrong, WrongAddPath)
	return withIDs
}
