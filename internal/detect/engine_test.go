package detect

import (
	"errors"
	"net/netip"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/checkpoint"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/mrt"
)

func announcement(prefix, path string) *mrt.Event {
	e := &mrt.Event{Kind: mrt.Announce, Time: time.Unix(1740000000, 0), Prefix: netip.MustParsePrefix(prefix), Peer: bgp.Peer{ASN: 101}}
	e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(path)})
	return e
}

func TestARouteAllocatesNothing(t *testing.T) {
	e, a, b := New(&refdata.Data{}), announcement("45.10.0.0/16", "101 1000 5100"), announcement("45.10.0.0/16", "101 2000 5100")
	if n := testing.AllocsPerRun(1000, func() { e.Observe(a); e.Observe(b) }); n > 0 {
		t.Errorf("%v allocations for two routes", n)
	}
}

func TestALaterVersionIsNoDamage(t *testing.T) {
	packer, _ := zstd.NewWriter(nil)
	const tagPiece = 7
	if err := New(&refdata.Data{}).Restore(packer.EncodeAll([]byte{tagPiece, checkpoint.Version + 1}, nil)); !errors.Is(err, checkpoint.ErrNewer) {
		t.Errorf("got %v", err)
	}
}

func FuzzRestore(f *testing.F) {
	packer, _ := zstd.NewWriter(nil)
	unpacker, _ := zstd.NewReader(nil)
	e := New(&refdata.Data{})
	e.Observe(announcement("45.10.0.0/16", "101 1000 5100"))
	e.Observe(announcement("45.10.8.0/24", "101 2000 6200"))
	records, _ := unpacker.DecodeAll(e.Commit(true).State[0], nil)
	f.Add(records)
	f.Fuzz(func(_ *testing.T, records []byte) {
		// Damaged state must be refused, or at least do no harm.
		if e := New(&refdata.Data{}); e.Restore(packer.EncodeAll(records, nil)) == nil {
			e.Explain(netip.MustParsePrefix("45.10.8.0/24"))
		}
	})
}
