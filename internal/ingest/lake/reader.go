package lake

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/mrt"
)

// Recognize reports whether head starts a Parquet file.
func Recognize(head []byte) bool { return len(head) >= 4 && string(head[:4]) == "PAR1" }

// A sequence is some of a dump's events, in order.
type sequence interface {
	advance() (Position, bool) // moves to the next event, if there is one
	emit(*batch)               // decodes that event
}

// A cursor is a sequence that has an event at hand.
type cursor struct {
	sequence
	at Position
}

// A batch is an [mrt.Batch] in the making.
type batch struct {
	*mrt.Batch
	blank mrt.Event // its copies share the memory into which attributes are decoded
	arena []byte
}

const batchEvents = 768

// Reader merges the rows and the catalogs of one dump's files.
type Reader struct {
	filter    Filter
	input     Input
	cursors   []cursor
	waiting   *part // open, but not yet among the cursors
	waitingAt Position
	later     []string // the paths of the parts after it
	parts     []*part

	arenaLen int
	ended    bool
}

// NewReader reads first, which is named name, and the later parts of the same dump. It is to be closed.
func NewReader(first io.ReaderAt, size int64, name string, later []string, filter Filter) (*Reader, error) {
	r := &Reader{filter: filter, later: later}
	parsed, isExported := ParseName(name)
	r.input.Lost = parsed.Damaged
	switch err := try(func() { r.wait(openPart(first, size, &r.filter)) }); {
	case errors.Is(err, errForeign) && !isExported:
		return nil, err
	case err != nil:
		return nil, unreadable(err)
	}
	return r, nil
}

// Input returns how the dump starts, if its first file says so.
func (r *Reader) Input() (Input, bool) {
	if catalog := r.parts[0].catalog; catalog != nil {
		return catalog.Input, true
	}
	return Input{}, false
}

// Close closes the files that the Reader opened.
func (r *Reader) Close() error {
	for _, p := range r.parts {
		p.close()
	}
	return nil
}

// Counts returns the damage that the export met, and that of its files.
func (r *Reader) Counts() map[mrt.DamageKind]int64 { return r.input.Damage }

func (r *Reader) wait(p *part) {
	if r.input.Damage == nil {
		r.input.Damage = map[mrt.DamageKind]int64{}
	}
	if r.waiting, r.parts = p, append(r.parts, p); p.catalog != nil {
		maps.Copy(r.input.Damage, p.catalog.Damage)
		r.input.Lost = r.input.Lost || p.catalog.Lost
	}
	r.waitingAt = p.earliest()
}

// ReadBatch is as [mrt.Reader.ReadBatch]. The cause of any damage is a [*Loss].
func (r *Reader) ReadBatch(b *mrt.Batch) error {
	if b.Events, b.Damage = b.Events[:0], b.Damage[:0]; r.ended {
		return io.EOF
	}
	out := batch{Batch: b, arena: make([]byte, 0, r.arenaLen)}
	out.blank.Attrs()
	err := try(func() { r.fill(&out) })
	switch r.arenaLen = len(out.arena) * 5 / 4; {
	case err != nil:
		r.ended = true
		r.input.Damage[mrt.BrokenStream]++
		b.Damage = append(b.Damage, &mrt.Damage{Kind: mrt.BrokenStream, Err: unreadable(err)})
	case r.ended && r.input.Lost:
		b.Damage = append(b.Damage, &mrt.Damage{Kind: mrt.BrokenStream, Err: &Loss{"its dump was damaged, so routes are missing; download that again and export it"}})
	}
	return nil
}

func (r *Reader) fill(out *batch) {
	for len(out.Events) < batchEvents && !r.ended {
		next := r.earliest()
		switch {
		case r.waiting != nil && (next < 0 || !r.cursors[next].at.before(r.waitingAt)):
			r.admit()
		case next < 0:
			r.ended = true
		default:
			r.cursors[next].emit(out)
			r.advance(next)
		}
	}
}

// earliest returns the cursor whose event comes first, or -1.
func (r *Reader) earliest() int {
	first := -1
	for i, c := range r.cursors {
		if first < 0 || c.at.before(r.cursors[first].at) {
			first = i
		}
	}
	return first
}

func (r *Reader) advance(i int) {
	var more bool
	if r.cursors[i].at, more = r.cursors[i].advance(); !more {
		r.cursors = slices.Delete(r.cursors, i, i+1)
	}
}

// admit starts on the waiting part. Parts are numbered as their first rows came, so the next can wait for its own.
func (r *Reader) admit() {
	for _, s := range r.waiting.sequences() {
		r.cursors = append(r.cursors, cursor{sequence: s})
		r.advance(len(r.cursors) - 1)
	}
	if r.waiting = nil; len(r.later) > 0 {
		r.wait(openPath(r.later[0], &r.filter))
		r.later = r.later[1:]
	}
}

// A Loss says why an export's file lacks routes, and what to do.
type Loss struct{ text string }

func (l *Loss) Error() string { return l.text }

func unreadable(cause error) *Loss {
	if loss, is := errors.AsType[*Loss](cause); is {
		return loss
	}
	return &Loss{fmt.Sprintf("the Parquet file cannot be read to its end (%v); export its dump again", cause)}
}

// The Parquet library panics on some corrupt files. So every fault in a file takes
// that one way out, through check, and try turns it into an error before it leaves the package.

func try(read func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			if err, _ = cause.(error); err == nil {
				err = fmt.Errorf("%v", cause)
			}
		}
	}()
	read()
	return nil
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
