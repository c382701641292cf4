package lake

import (
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// Filter is what a [Reader] is asked for. The zero Filter is all that [mrt.Reader] gives by default.
type Filter struct {
	Keep     func(netip.Prefix) bool // as [mrt.Reader.Keep]
	Messages bool                    // as [mrt.Reader.Messages], but an UPDATE that has routes comes without its bytes
	Wanted   Wanted
}

// Wanted tells what the caller will drop anyway, so that it need not be read. Some of
// that may still come. Each field may be zero; the functions are called from several goroutines.
type Wanted struct {
	Since, Until time.Time // Until is left out
	// Prefix serves where Keep is nil. Unlike Keep it spares a RIB's first entry of each peer
	// and family, from which a table learns whose earlier routes the RIB replaces.
	Prefix func(netip.Prefix) bool
	Span   Span // of the prefixes that Keep or Prefix can want; it does nothing without them
	Kind   func(mrt.Kind) bool
	Peer   func(bgp.Peer) bool
	Origin func(asn bgp.ASN, has bool) bool
}

func (w *Wanted) overlaps(first, last time.Time) bool {
	return !last.Before(w.Since) && (w.Until.IsZero() || first.Before(w.Until))
}
