package anomaly

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// The state is a series of zstd frames, the pieces, of whole records. A record
// is a tag and its fields, and overrides what earlier records said of the same
// thing. Databases hold this format for good: never change a record, but add one
// with a new tag, and go on reading the old.
const (
	tagHead      = iota + 1 // starts each commit: clocks and peers
	tagRoutes               // routes of one prefix
	tagPrecedent            // one precedent
	tagGroup                // one incident, before any of its findings
	tagRow                  // the pairs, vigils and findings of one prefix
	tagAnchors              // the size of each RPKI trust anchor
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

// pieceWriter cuts records into pieces.
type pieceWriter struct {
	codec.Codec
	pieces  [][]byte
	size    int // before compression
	scratch []byte
}

func (w *pieceWriter) record(tag uint64) *codec.Codec {
	if w.Len() >= pieceSize {
		w.flush()
	}
	w.Put(tag)
	return &w.Codec
}

func (w *pieceWriter) flush() {
	w.size += w.Len()
	w.scratch = packer().EncodeAll(w.Take(), w.scratch[:0])
	w.pieces = append(w.pieces, slices.Clone(w.scratch))
}

// save returns the changes since the last save or, once those have added up to
// more than the whole, everything.
func (d *Detector) save() (pieces [][]byte, whole bool) {
	whole = d.saveWhole || d.wholeSize == 0 || d.table.JournalOverflowed() || d.journaled > max(2*d.wholeSize, minJournal)
	w := &d.writer
	w.pieces, w.size = nil, 0
	saver := d.table.NewSaver()
	head := w.record(tagHead)
	head.Flags(&whole)
	saver.Sources(head, whole)
	d.codeHead(head)
	saveAnchors(w.record(tagAnchors), d.anchorsToSave())
	d.savePrecedents(w, whole)
	for _, g := range d.groups {
		if whole || g.dirty {
			codeGroup(w.record(tagGroup), g)
		}
		g.dirty = false
	}
	if whole {
		d.saveAllRows(w, saver)
	} else {
		d.saveChangedRows(w, saver)
	}
	for _, row := range d.dirtyRows {
		d.rows[row].flags &^= rowDirty
	}
	w.flush()
	if d.journaled += w.size; whole {
		d.journaled, d.wholeSize = 0, w.size
	}
	d.dirtyRows, d.saveWhole = nil, false
	return w.pieces, whole
}

func saveAnchors(c *codec.Codec, anchors map[string]int) {
	c.Count(len(anchors))
	for _, name := range slices.Sorted(maps.Keys(anchors)) {
		codeAnchor(c, &name, new(anchors[name]))
	}
}

func (d *Detector) savePrecedents(w *pieceWriter, whole bool) {
	keys := d.dirtyPrecedents
	if whole {
		keys = slices.SortedFunc(maps.Keys(d.known), func(a, b precedent) int {
			return cmp.Or(cmp.Compare(a.kind, b.kind), slices.Compare(a.asns[:], b.asns[:]))
		})
	}
	for _, key := range keys {
		t := d.known[key]
		codePrecedent(w.record(tagPrecedent), &key, &t)
	}
	d.dirtyPrecedents = nil
}

func (d *Detector) saveAllRows(w *pieceWriter, saver *rib.Saver) {
	for row := range rib.Row(len(d.rows)) {
		if len(d.table.Entries(row)) > 0 {
			saver.Row(w.record(tagRoutes), row)
		}
		if state := d.rows[row]; state.pair != 0 || state.flags&(rowFollowed|rowPreexisted) != 0 {
			d.saveRow(w.record(tagRow), row)
		}
	}
	saver.Forget()
}

func (d *Detector) saveChangedRows(w *pieceWriter, saver *rib.Saver) {
	for _, row := range d.dirtyRows {
		d.saveRow(w.record(tagRow), row)
	}
	saver.Changed(func(row rib.Row, sources []rib.Source) { saver.Routes(w.record(tagRoutes), row, sources) })
}

func (d *Detector) saveRow(c *codec.Codec, row rib.Row) {
	prefix, preexisted := d.table.Prefix(row), d.rows[row].flags&rowPreexisted != 0
	codec.Prefix(c, &prefix)
	c.Flags(&preexisted)
	var room [4]pair
	pairs := room[:0]
	for p := range d.pairsOf(row) {
		pairs = append(pairs, *p)
	}
	c.Count(len(pairs))
	for i := range slices.Backward(pairs) {
		codePair(c, &pairs[i])
	}
	var vigils []*vigil
	var findings []*finding
	if d.rows[row].flags&rowFollowed != 0 {
		vigils, findings = d.vigils[row], d.findings[row]
	}
	c.Count(len(vigils))
	for _, v := range vigils {
		codeVigil(c, v)
	}
	c.Count(len(findings))
	for _, f := range findings {
		c.Put(uint64(f.incident.id))
		codeFinding(c, f)
	}
}
