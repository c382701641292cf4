package snapshot

import (
	"context"
	"errors"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// An Applier is a table that takes events, as those of package rib do.
type Applier interface {
	Apply(*mrt.Event)
	PassOver(*mrt.Event)
	EndFile(whole bool)
	Len() int
}

// plainRIB is the Applier of an [lpm.RIB]. That can learn of a dump's peer only by taking one of its entries.
type plainRIB struct{ *lpm.RIB }

func newRIB() plainRIB { return plainRIB{lpm.NewRIB()} }

func (r plainRIB) PassOver(e *mrt.Event) { r.Apply(e) }

// Replay applies the events up to s.At to a table from newTable. It may start over with another.
func Replay[T Applier](ctx context.Context, s Source, newTable func() T) (T, error) {
	return replay(ctx, s.prepared(), newTable)
}

// replay builds the table. The reader is quickest at passing over unwanted
// prefixes, but a dump that replaces earlier routes must be seen whole: which
// peers and families it holds decides which of those routes go.
func replay[T Applier](ctx context.Context, s Source, newTable func() T) (T, error) {
	laterDump := len(s.Files) > 1 && slices.ContainsFunc(s.Files[1:], func(f *feed.File) bool { return f.IsRIB })
	if !laterDump && !slices.ContainsFunc(s.Files, mayBePipe) {
		table := newTable()
		if err := s.build(ctx, table, s.Options); !errors.Is(err, errIrregular) {
			return table, err
		}
	}
	unfiltered := s.Options
	unfiltered.Keep, unfiltered.Wanted.Prefix = nil, s.Options.Keep
	table := newTable()
	return table, s.build(ctx, table, unfiltered)
}

func mayBePipe(f *feed.File) bool { return f.Size == 0 }

func (s Source) build(ctx context.Context, table Applier, opts feed.Options) error {
	b := builder{Source: s, rib: table, cutoff: cutoff{at: s.At}, prefiltered: opts.Keep != nil, dumped: map[peerFamily]bool{}}
	_, err := feed.Read(ctx, s.Files, opts, feed.Handler{Begin: b.begin, Event: b.apply, End: b.end})
	return err
}

type builder struct {
	Source
	rib         Applier
	withdrawal  mrt.Event
	cutoff      cutoff
	prefiltered bool
	dumped      map[peerFamily]bool // of which the current dump has shown the RIB a route
}

type peerFamily struct {
	peer bgp.Peer
	ipv4 bool
}

func (b *builder) begin(file *feed.File) error {
	b.cutoff.begin(file)
	clear(b.dumped)
	return nil
}

func (b *builder) apply(e *mrt.Event) error {
	if !b.cutoff.admits(e) {
		return nil
	}
	if e.Kind == mrt.PeerTable {
		if clear(b.dumped); b.prefiltered && b.rib.Len() > 0 {
			return errIrregular
		}
	}
	unwanted := e.Prefix.IsValid() && !b.keeps(e.Prefix)
	refused := !unwanted && b.refuses(e)
	if !unwanted && !refused {
		b.rib.Apply(e)
	} else if b.isFirstOfPeer(e) {
		b.rib.PassOver(e)
	}
	if refused {
		b.withdrawal = *e
		b.withdrawal.Kind = mrt.Withdraw
		b.rib.Apply(&b.withdrawal)
	}
	return nil
}

// isFirstOfPeer picks one entry for each peer and family in a dump, which is enough for the RIB to know that it holds them.
func (b *builder) isFirstOfPeer(e *mrt.Event) bool {
	key := peerFamily{e.Peer, e.Prefix.Addr().Is4()}
	if e.Kind != mrt.RIB || e.Multicast || b.dumped[key] {
		return false
	}
	b.dumped[key] = true
	return true
}

func (b *builder) end(_ *feed.File, outcome feed.Outcome) error {
	b.rib.EndFile(!outcome.Lost)
	return nil
}
