package anomaly

import (
	"encoding/binary"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// The table keeps only what the detectors read: a byte of these flags, the OTC
// value if there is one, and the path. Most updates change none of it.
const (
	hasOTC = 1 << iota
	hasBlackhole
)

func appendValue(b []byte, e *mrt.Event) []byte {
	b = append(b, 0)
	if e.HasCommunity(bgp.Blackhole) {
		b[0] |= hasBlackhole
	}
	if asn, present := e.OTC().Get(); present {
		b[0] |= hasOTC
		b = binary.BigEndian.AppendUint32(b, uint32(asn))
	}
	return append(b, e.Path().Wire()...)
}

// originator is who stands behind a route. Mostly both are the path's last AS.
type originator struct {
	origin bgp.ASN // 0 where the path is empty or ends in a set
	holder bgp.ASN // the last AS that can be held to account: not a private one, AS_TRANS or a set's member
}

func (o originator) plain() bool { return o.origin == o.holder && o.origin != 0 }

// route is a decoded value of the table.
type route struct {
	originator
	path      bgp.Path
	hops      []bgp.ASN // prepending collapsed, and anonymous ASes left out
	otc       bgp.Optional[bgp.ASN]
	blackhole bool
}

// anonymous reports whether an ASN in a path does not say which network it is.
func anonymous(asn bgp.ASN) bool {
	return asn.IsPrivate() || asn == 0 || asn == bgp.ASTrans || asn == 1<<16-1 || asn == 1<<32-1
}

// decode fills r from a value, reusing its hops, and reports whether the value is well-formed.
func (r *route) decode(value []byte) bool {
	if len(value) == 0 || value[0]&hasOTC != 0 && len(value) < 5 {
		return false
	}
	wire := value[1:]
	*r = route{hops: r.hops[:0], blackhole: value[0]&hasBlackhole != 0}
	if value[0]&hasOTC != 0 {
		r.otc, wire = bgp.Some(bgp.ASN(binary.BigEndian.Uint32(wire))), wire[4:]
	}
	path, err := bgp.PathFromWire(wire)
	r.path = path
	r.origin, _ = path.Origin()
	all := path.AppendHops(r.hops)
	r.hops = all[:0]
	for _, asn := range all {
		if !anonymous(asn) && asn != r.holder {
			r.hops, r.holder = append(r.hops, asn), asn
		}
	}
	if len(r.hops) == 0 {
		r.holder = r.origin // a network of private ASes, such as dn42
	}
	return err == nil
}

// upstream returns the AS before the holder, or 0.
func (r *route) upstream() bgp.ASN {
	if len(r.hops) < 2 {
		return 0
	}
	return r.hops[len(r.hops)-2]
}

// note is the word that the table keeps with each distinct value: its plain
// origin, if that fits, and whether the path is known to be unremarkable.
type note uint32

const unremarkable note = 1 << 31

func (n note) origin() bgp.ASN { return bgp.ASN(n &^ unremarkable) }

func noteOf(r *route) note {
	if r.plain() && note(r.origin) < unremarkable {
		return note(r.origin)
	}
	return 0
}

// peek decodes a value of the table. The result is valid until the next peek.
func (d *Detector) peek(v rib.Value) *route {
	d.peeked.decode(d.table.Values.Bytes(v))
	return &d.peeked
}

func (d *Detector) originatorOf(v rib.Value) originator {
	if asn := note(d.table.Values.Note(v)).origin(); asn != 0 {
		return originator{asn, asn}
	}
	r := d.peek(v)
	d.table.Values.SetNote(v, uint32(noteOf(r)))
	return r.originator
}
