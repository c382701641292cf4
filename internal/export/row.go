// Package export lays events out as the rows of one wide table, for the
// packages that hand them to other engines.
package export

import (
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Row is a RIB entry, announcement, withdrawal or change of state, with its
// place in its file. One Row serves for a whole file, starting from the zero Row.
type Row struct {
	*mrt.Event
	FileStart time.Time // of the file's first row
	Seq       uint32    // the row's number in the file, from 1

	attrs        *bgp.Attrs
	peer, prefix addressText
}

var noAttrs bgp.Attrs

// Next moves on to e, and reports whether e is a row at all.
func (r *Row) Next(e *mrt.Event) bool {
	if e.Kind == mrt.PeerTable || e.Kind == mrt.Message {
		return false
	}
	if r.Seq++; r.Seq == 1 {
		r.FileStart = e.Time
	}
	r.Event, r.attrs = e, &noAttrs
	if e.HasRoute() {
		r.attrs = e.Attrs()
	}
	return true
}

// Family returns 4 or 6, or 0 for no prefix.
func Family(p netip.Prefix) uint8 {
	switch {
	case p.Addr().Is4():
		return 4
	case p.Addr().Is6():
		return 6
	}
	return 0
}

// addressText remembers the last address printed: a RIB repeats its prefix, and an UPDATE its peer.
type addressText struct {
	addr netip.Addr
	text []byte
}

func (t *addressText) of(addr netip.Addr) []byte {
	if addr != t.addr {
		t.addr, t.text = addr, addr.AppendTo(t.text[:0])
	}
	return t.text
}
