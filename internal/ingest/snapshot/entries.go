package snapshot

import (
	"cmp"
	"context"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/gcpace"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// Entries hands visit the snapshot as a collector would have dumped it: RIB entries in order of prefix,
// each with its collector and, where the files tell, the time since which it has been unchanged.
func (s Source) Entries(ctx context.Context, visit func(*mrt.Event) error) error {
	gcpace.Start()
	t, err := Replay(ctx, s, newAgedTable)
	if err != nil {
		return err
	}
	e := mrt.Event{Kind: mrt.RIB, Time: cmp.Or(s.At, t.Latest.Time()).Truncate(time.Second).UTC()}
	for prefix, row := range t.prefixes.All() {
		if e.Prefix = prefix; s.keeps(prefix) {
			if err := cmp.Or(t.visitRow(row, &e, visit), ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

// An agedTable knows since when it has had each route.
type agedTable struct {
	*rib.Applier
	prefixes  lpm.Trie[rib.Row]
	ages      rib.Ages
	routerIDs []netip.Addr // by peer
}

func newAgedTable() *agedTable {
	t := new(agedTable)
	t.Applier = rib.NewApplier(&t.prefixes, func(b []byte, e *mrt.Event) []byte { return e.AppendAttrs(b) })
	t.OnChange = func(c rib.Change) {
		since := t.Now
		if t.FromRIB {
			since = 0 // unknown, unless the entry tells
		}
		t.ages.Note(t.Table, c, since)
	}
	return t
}

func (t *agedTable) Apply(e *mrt.Event) {
	peer, ok := t.Applier.Apply(e)
	for len(t.routerIDs) < t.Peers() {
		t.routerIDs = append(t.routerIDs, netip.Addr{})
	}
	if !ok || e.Kind != mrt.RIB {
		return
	}
	t.routerIDs[peer] = cmp.Or(e.RouterID, t.routerIDs[peer])
	if originated, known := e.Originated(); known {
		t.ages.Set(t.Table, t.Row(e.Prefix), t.Source(peer, e.PathID), rib.InstantOf(originated))
	}
}

func (t *agedTable) visitRow(row rib.Row, e *mrt.Event, visit func(*mrt.Event) error) error {
	for i, entry := range t.Entries(row) {
		peer := t.PeerOf(entry.Source())
		e.Peer, e.Collector, e.RouterID, e.PathID = t.Peer(peer), t.Collector(peer), t.routerIDs[peer], t.PathIDOf(entry.Source())
		e.SetOriginated(t.ages.Of(row)[i].Time())
		if err := e.ViewAttrs(t.Values.Bytes(entry.Value)); err != nil {
			return err
		}
		if err := visit(e); err != nil {
			return err
		}
	}
	return nil
}
