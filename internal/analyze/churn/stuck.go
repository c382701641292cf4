package churn

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// DefaultStuckAfter is many times what a withdrawal takes to converge.
const DefaultStuckAfter = 30 * time.Minute

// withdrawnPerKept peers must have withdrawn a prefix for each that keeps it.
const withdrawnPerKept = 4

// StuckRoute is a route that a peer still has, long after nearly all the others withdrew its prefix.
type StuckRoute struct {
	Prefix         netip.Prefix `json:"prefix"`
	Origin         bgp.ASN      `json:"origin_asn,omitempty"`
	Collector      string       `json:"collector,omitempty"`
	PeerIP         netip.Addr   `json:"peer_ip"`
	PeerASN        bgp.ASN      `json:"peer_asn"`
	Path           bgp.Path     `json:"path"`
	Withdrawn      time.Time    `json:"withdrawn"` // when the median peer did so
	Seconds        int          `json:"seconds"`   // from then to the end
	WithdrawnPeers int          `json:"withdrawn_peers"`
	KeptPeers      int          `json:"kept_peers"`
}

// A withdrawalLog is a table of paths that remembers who withdrew each prefix and has not announced it since.
type withdrawalLog struct {
	*rib.Applier
	ages      rib.Ages
	withdrawn map[rib.Row][]withdrawal
}

type withdrawal struct {
	peer rib.PeerID
	at   second
}

func newWithdrawalLog() *withdrawalLog {
	w := &withdrawalLog{withdrawn: map[rib.Row][]withdrawal{}}
	w.Applier = rib.NewApplier(new(lpm.Trie[rib.Row]), func(b []byte, e *mrt.Event) []byte { return append(b, e.Path().Wire()...) })
	w.OnChange = w.note
	return w
}

func (w *withdrawalLog) Apply(e *mrt.Event) { w.Applier.Apply(e) }

func (w *withdrawalLog) note(c rib.Change) {
	w.ages.Note(w.Table, c, w.Now)
	others := slices.DeleteFunc(w.withdrawn[c.Row], func(old withdrawal) bool { return old.peer == c.Peer })
	if c.New == 0 && !c.SessionLost && !slices.ContainsFunc(w.Entries(c.Row), func(e rib.Entry) bool { return w.PeerOf(e.Source()) == c.Peer }) {
		others = append(others, withdrawal{c.Peer, w.Now})
	}
	if len(others) > 0 {
		w.withdrawn[c.Row] = others
	} else {
		delete(w.withdrawn, c.Row)
	}
}

// stuckIn returns a row's stuck routes. One that has changed since the last withdrawal
// had time to converge shows that the prefix is still announced, and then none is stuck.
func (w *withdrawalLog) stuckIn(row rib.Row, opts Options) (stuck []StuckRoute) {
	gone, kept := w.withdrawn[row], map[rib.PeerID]bool{}
	slices.SortFunc(gone, func(a, b withdrawal) int { return cmp.Compare(a.at, b.at) })
	median, last := gone[len(gone)/2].at, gone[len(gone)-1].at
	for i, entry := range w.Entries(row) {
		if kept[w.PeerOf(entry.Source())] = true; w.ages.Of(row)[i].Since(last).Duration() > opts.Gap {
			return nil
		}
	}
	if len(gone) < withdrawnPerKept*len(kept) || w.Latest.Since(median).Duration() < opts.StuckAfter || median.Time().Before(opts.Filter.Since) {
		return nil
	}
	for _, entry := range w.Entries(row) {
		id := w.PeerOf(entry.Source())
		path, _ := bgp.PathFromWire(w.Values.Bytes(entry.Value)) // these bytes were a path already
		origin, _ := path.Origin()
		stuck = append(stuck, StuckRoute{
			w.Prefix(row), origin, w.Collector(id), w.Peer(id).Addr, w.Peer(id).ASN, path, median.Time(), int(w.Latest.Since(median)), len(gone), len(kept),
		})
	}
	return stuck
}

func (l labeler) stuckTable(ctx context.Context, source snapshot.Source, opts Options) (table, error) {
	w, err := snapshot.Replay(ctx, source, newWithdrawalLog)
	if err != nil {
		return table{}, err
	}
	longest := newRanking(opts, Stuck, func(a, b StuckRoute) int {
		return cmp.Or(b.Seconds-a.Seconds, a.Prefix.Compare(b.Prefix), a.PeerIP.Compare(b.PeerIP))
	})
	for row := range w.withdrawn {
		for _, route := range w.stuckIn(row, opts) {
			longest.add(route)
		}
	}
	return newTable("Stuck routes", longest.best(),
		output.TextColumn("PREFIX", func(s StuckRoute) string { return s.Prefix.String() }),
		output.TextColumn("WITHDRAWN", func(s StuckRoute) string { return phrase.Time(s.Withdrawn) }),
		output.CountColumn("BY PEERS", func(s StuckRoute) int { return s.WithdrawnPeers }),
		output.TextColumn("KEPT BY", func(s StuckRoute) string { return l.peer(s.Collector, s.PeerIP, s.PeerASN) }),
		secondsColumn("FOR", func(s StuckRoute) int { return s.Seconds }),
		output.TextColumn("PATH", func(s StuckRoute) string { return s.Path.String() })), nil
}
