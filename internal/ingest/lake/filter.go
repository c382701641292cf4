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
	Kind         func(mrt.Kind) bool
	Peer         func(bgp.Peer) bool
	Origin       func(asn bgp.ASN, has bool) bool
}

func (w *Wanted) overlaps(first, last time.Time) bool {
	return !last.Before(w.Since) && (w.Until.IsZero() || first.Before(w.Until))
}

// admits judges an event of the footer. Those are at hand already, so only Keep is worth its while.
func (f *Filter) admits(e *mrt.Event) bool {
	return f.Keep == nil || !e.Prefix.IsValid() || f.Keep(e.Prefix)
}
