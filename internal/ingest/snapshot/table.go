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

// table builds the RIB. The reader is quickest at passing over unwanted
// prefixes, but a dump that replaces earlier routes must be seen whole: which
// peers and families it holds decides which of those routes go.
func (s Source) table(ctx context.Context) (*lpm.RIB, error) {
	laterDump := len(s.Files) > 1 && slices.ContainsFunc(s.Files[1:], func(f *feed.File) bool { return f.IsRIB })
	if !laterDump && !slices.ContainsFunc(s.Files, mayBePipe) {
		if rib, err := s.build(ctx, s.Options); !errors.Is(err, errIrregular) {
			return rib, err
		}
	}
	unfiltered := s.Options
	unfiltered.Keep = nil
	return s.build(ctx, unfiltered)
}

func mayBePipe(f *feed.File) bool { return f.Size == 0 }

func (s Source) build(ctx context.Context, opts feed.Options) (*lpm.RIB, error) {
	b := builder{Source: s, rib: lpm.NewRIB(), cutoff: cutoff{at: s.At}, prefiltered: opts.Keep != nil, dumped: map[peerFamily]bool{}}
	_, err := feed.Read(ctx, s.Files, opts, feed.Handler{Begin: b.begin, Event: b.apply, End: b.end})
	return b.rib, err
}

type builder struct {
	Source
	rib         *lpm.RIB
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
	if !e.HasRoute() || b.keeps(e.Prefix) || b.isFirstOfPeer(e) {
		b.rib.Apply(e)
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
