package snapshot

import (
	"context"
	"errors"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// Again returns a source for further readings, which repeat no warnings.
// It must be called before the first reading, since it keeps what pipes hold.
func (s Source) Again() (Source, error) {
	for _, file := range s.Files {
		if !mayBePipe(file) {
			continue
		}
		if _, err := file.Digest(); err != nil {
			return s, err
		}
	}
	s.Options.Warn = nil
	return s, nil
}

// EachPeer calls more with each peer of the files, once, until it returns false.
// It reads no further in a RIB dump than the table of its peers.
func (s Source) EachPeer(ctx context.Context, more func(bgp.Peer) bool) error {
	s.Options.Keep = nil
	met, done := map[bgp.Peer]bool{}, false
	meet := func(peer bgp.Peer) {
		if !met[peer] && !done {
			met[peer], done = true, !more(peer)
		}
	}
	for _, file := range s.prepared().Files {
		_, err := feed.Read(ctx, []*feed.File{file}, s.Options, feed.Handler{Event: func(e *mrt.Event) error {
			if e.HasRoute() {
				meet(e.Peer)
			}
			listed := e.Peers()
			for _, peer := range listed {
				meet(peer)
			}
			if done || len(listed) > 0 && file.IsRIB {
				return feed.ErrStop
			}
			return nil
		}})
		if done || err != nil && !errors.Is(err, feed.ErrNoData) { // of which the first reading has warned
			return err
		}
	}
	return nil
}
