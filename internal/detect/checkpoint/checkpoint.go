// Package checkpoint is the saved form of the detector's state: a series of zstd frames, the
// pieces, of whole records. A record is a tag and its fields, and overrides what earlier
// records said of the same thing.
package checkpoint

import (
	"maps"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// Version is the form that is written. To change a record, raise it, and go on reading
// the older forms by [Checkpoint.version]; a state may hold pieces of several.
//
//	1: the first release, whose pieces have no tagPiece
//	2: numbered pieces, tagEnd, Table.RebuiltAt, and facts without their weights
//	3: each peer has a collector
const Version = 3

const (
	tagHead    = iota + 1 // starts each commit: clocks and peers
	tagRoutes             // routes of one prefix
	tagLink               // one key of the baseline's links
	tagGroup              // one incident, before any of its parts
	tagRow                // the pairs, counts of peers and incidents' parts of one prefix
	tagAnchors            // the size of each RPKI trust anchor
	tagPiece              // starts each piece: its version, and how many came before it
	tagEnd                // ends each commit
)

const (
	pieceSize = 1 << 20
	// minJournal keeps a small state from being saved whole at every commit.
	minJournal = 4 << 20
)

var (
	packer = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(pieceSize))
		return e
	})
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(256<<20))
		return d
	})
)

// State is all that is saved.
type State struct {
	*detectors.View
	Visibility *detectors.Visibility
	Incidents  *incident.Tracker

	PreviousCommit, LastReview rib.Instant
	Watchlist                  uint64         // fingerprint of the one by which the table's routes were judged
	Anchors                    map[string]int // RPKI payloads under each trust anchor, for the next run to compare with
}

// Checkpoint saves and restores its State.
type Checkpoint struct {
	*State
	version              int  // of the piece at hand
	pieces               int  // since the last whole save began
	wholeSize, journaled int  // bytes of that save, and of those since
	whole, unfinished    bool // of the commit at hand
	buffer               []byte

	out     codec.Codec
	packing sync.WaitGroup
	packed  []byte
	saved   [][]byte
	loader  *rib.Loader
	groups  map[int64]*incident.Group
}

// Save returns the changes since the last save or, if asked or once those have added up to more than the whole, everything.
func (k *Checkpoint) Save(whole bool) (pieces [][]byte, isWhole bool) {
	k.version, k.whole = Version, whole || k.wholeSize == 0 || k.Table.JournalOverflowed() || k.journaled > max(2*k.wholeSize, minJournal)
	if k.whole {
		k.pieces, k.wholeSize, k.journaled = 0, 0, 0
	}
	saver, head := k.Table.NewSaver(), k.record(tagHead)
	head.Flags(&k.whole)
	saver.Sources(head, k.whole)
	k.codeHead(head)
	k.codeAnchors(k.record(tagAnchors))
	k.saveLinks()
	for _, g := range k.Incidents.Groups {
		if k.whole || g.Unsaved {
			k.codeGroup(k.record(tagGroup), g)
		}
		g.Unsaved = false
	}
	k.saveRows(saver)
	k.record(tagEnd)
	k.flush()
	k.packing.Wait()
	pieces, k.saved = k.saved, nil
	return pieces, k.whole
}

func (k *Checkpoint) record(tag uint64) *codec.Codec {
	if k.out.Len() >= pieceSize {
		k.flush()
	}
	if k.out.Len() == 0 {
		k.out.Put(tagPiece)
		k.out.Put(Version)
		k.out.Put(uint64(k.pieces))
	}
	k.out.Put(tag)
	return &k.out
}

// flush ends a piece, which is compressed while the next is written.
func (k *Checkpoint) flush() {
	k.countPiece(k.out.Len())
	k.packing.Wait()
	k.buffer = append(k.buffer[:0], k.out.Take()...)
	k.packing.Go(func() {
		k.packed = packer().EncodeAll(k.buffer, k.packed[:0])
		k.saved = append(k.saved, slices.Clone(k.packed))
	})
}

func (k *Checkpoint) countPiece(size int) {
	if k.pieces++; k.whole {
		k.wholeSize += size
	} else {
		k.journaled += size
	}
}

func (k *Checkpoint) saveLinks() {
	keys := k.Links.Dirty
	if k.Links.Dirty = nil; k.whole {
		keys = slices.SortedFunc(maps.Keys(k.Links.Seen), baseline.Key.Compare)
	}
	for _, key := range keys {
		seen := k.Links.Seen[key]
		codeLink(k.record(tagLink), &key, &seen)
	}
}

func (k *Checkpoint) saveRows(saver *rib.Saver) {
	defer k.Table.Saved()
	if !k.whole {
		for _, row := range k.Table.Touched {
			k.saveRow(k.record(tagRow), row)
		}
		saver.Changed(func(row rib.Row, sources []rib.Source) { saver.Routes(k.record(tagRoutes), row, sources) })
		return
	}
	saver.All(func(row rib.Row) {
		if len(k.Table.Entries(row)) > 0 {
			saver.Row(k.record(tagRoutes), row)
		}
		if k.Origins.Knows(row) || k.Table.Is(row, routes.InIncident|routes.Counted|routes.Preexisted) {
			k.saveRow(k.record(tagRow), row)
		}
	})
}

func (k *Checkpoint) saveRow(c *codec.Codec, row rib.Row) {
	prefix, preexisted := k.Table.Prefix(row), k.Table.Is(row, routes.Preexisted)
	codec.Prefix(c, &prefix)
	c.Flags(&preexisted)
	pairs := make([]*baseline.Pair, 0, 4)
	for p := range k.Origins.Of(row) {
		pairs = append(pairs, p)
	}
	c.Count(len(pairs))
	for _, p := range slices.Backward(pairs) {
		codePair(c, p)
	}
	if k.Table.Is(row, routes.InIncident|routes.Counted) {
		k.codeFollowers(c, k.Visibility.Reach[row], slices.Collect(k.Incidents.Parts(row)))
	} else {
		k.codeFollowers(c, nil, nil)
	}
}
