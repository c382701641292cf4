package rib

import (
	"hash/crc32"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// randomEvents has runs that share a peer, a prefix or attributes, as real files do.
func randomEvents(rng *rand.Rand, n int) (events []mrt.Event) {
	kinds := []mrt.Kind{mrt.Announce, mrt.Announce, mrt.Announce, mrt.Withdraw, mrt.RIB}
	for e := (mrt.Event{Time: time.Unix(1000, 0)}); len(events) < n; events = append(events, e) {
		if rng.IntN(3) == 0 || e.Kind == 0 {
			e.Kind, e.Peer.ASN, e.Collector = kinds[rng.IntN(len(kinds))], bgp.ASN(rng.IntN(20)), []string{"", "rrc00", "rrc01"}[rng.IntN(3)]
			if e.PathID = (bgp.Optional[uint32]{}); e.Peer.ASN == 0 {
				e.PathID = bgp.Some(rng.Uint32N(3))
			}
		}
		if rng.IntN(3) == 0 {
			e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(slices.Repeat([]bgp.ASN{bgp.ASN(rng.IntN(30))}, 1+rng.IntN(3)*6)...)})
		}
		if rng.IntN(3) > 0 || !e.Prefix.IsValid() {
			if e.Prefix = netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(rng.IntN(200))}), 16); rng.IntN(4) == 0 {
				e.Prefix = netip.PrefixFrom(netip.AddrFrom16([16]byte{0x20, byte(rng.IntN(50))}), 16)
			}
		}
		if rng.IntN(500) == 0 {
			events = append(events, mrt.Event{Kind: mrt.StateChange, Time: e.Time, Peer: e.Peer, OldState: mrt.Established, NewState: mrt.Idle})
		}
	}
	return events
}

func TestPreparedStepsEqualPlainEvents(t *testing.T) {
	type change struct {
		Change
		prefix netip.Prefix
		value  string
	}
	recorded := func(changes *[]change) *Applier {
		a := NewApplier(mapIndex{}, func(b []byte, e *mrt.Event) []byte {
			return append(append(b, byte(FamilyOf(e.Prefix)), byte(e.Peer.ASN%2)), e.Path().Wire()...)
		})
		a.OnChange = func(c Change) {
			if *changes = append(*changes, change{Change: c, prefix: a.Prefix(c.Row)}); c.New != 0 {
				(*changes)[len(*changes)-1].value = string(a.Values.Bytes(c.New))
			}
		}
		return a
	}
	var got, want []change
	var batch Batch
	rng, prepared, plain := rand.New(rand.NewPCG(3, 3)), recorded(&got), recorded(&want)
	noteOf := func(value []byte) uint64 { return uint64(crc32.ChecksumIEEE(value)) }
	preparer := prepared.NewPreparer(noteOf)
	for range 200 {
		events := randomEvents(rng, rng.IntN(10*groupSize))
		preparer.Prepare(&batch, events)
		for i := range events {
			plain.Apply(&events[i])
		}
		for group := range prepared.Ahead(batch.Steps) {
			for i := range group {
				if s := &group[i]; s.Kind == mrt.Announce && s.note != noteOf(s.value) {
					t.Fatalf("the value %x has the note of another", s.value)
				}
				prepared.Take(&group[i])
			}
		}
	}
	if len(want) < 10_000 || !slices.Equal(got, want) {
		t.Errorf("the %d changes differ from the %d of plain events", len(got), len(want))
	}
}
