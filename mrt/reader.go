package mrt

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
)

// A batch ends after about this much input or this many events, so that it stays in a core's cache.
const (
	readLen     = 32 << 10
	batchEvents = 768
)

// Reader reads events from uncompressed MRT or bgpdump -m text, whichever the
// input is. Set its fields before the first read.
type Reader struct {
	// Keep, if set, chooses the prefixes to read. The RIB entries and UPDATEs of
	// others are passed over unseen, with any damage in them.
	Keep func(netip.Prefix) bool
	// Messages asks for a Message event for each BGP message; that of an UPDATE comes before its routes.
	Messages bool
	// Records asks for a Record event for each MRT record, before the events that it holds.
	Records bool

	in     inputBuffer
	offset int64 // of the record or line at hand
	decode func(data []byte, atEnd bool) (used int)
	err    error // what ends the reading

	out    *Batch
	next   Event // the fields that the coming events share
	routes int64
	counts [256]int64

	framing
	text     textState
	parser   attr.Parser
	sessions sessions
	table    *session

	own                   Batch // behind Next
	nextEvent, nextDamage int
}

// Batch is the events of a stretch of input, with the memory that they view.
// Batches let one goroutine read while others use what it has read; each may
// be used by one goroutine at a time. The zero Batch is ready to be filled.
type Batch struct {
	Events []Event
	Damage []*Damage

	input, arena []byte
	decoded      bgp.Attrs
}

func (b *Batch) isFull() bool { return len(b.Events) >= batchEvents }

// NewReader returns a Reader that reads r, which needs no buffering.
func NewReader(r io.Reader) *Reader { return &Reader{in: inputBuffer{source: r}} }

// Next returns the next event, which is valid until the next call.
//
// If the error is a [*Damage], routes were lost and reading may go on. Any
// other error is final: [io.EOF] at the end, or a [*FormatError].
func (r *Reader) Next() (*Event, error) {
	for b := &r.own; ; {
		if r.nextDamage < len(b.Damage) && b.Damage[r.nextDamage].index <= r.nextEvent {
			r.nextDamage++
			return nil, b.Damage[r.nextDamage-1]
		}
		if r.nextEvent < len(b.Events) {
			r.nextEvent++
			return &b.Events[r.nextEvent-1], nil
		}
		r.nextEvent, r.nextDamage = 0, 0
		if err := r.ReadBatch(b); err != nil {
			return nil, err
		}
	}
}

// ReadBatch replaces the content of b with the next stretch of input, which
// may hold no event. An error is final and leaves b empty: it is [io.EOF] or a
// [*FormatError]. Do not mix calls of ReadBatch and Next.
func (r *Reader) ReadBatch(b *Batch) error {
	b.Events, b.Damage = b.Events[:0], b.Damage[:0]
	if r.err != nil {
		return r.err
	}
	b.input = r.in.fill(b.input)
	if r.decode == nil {
		if r.err = r.chooseFormat(b.input); r.err != nil {
			return r.err
		}
	}
	r.out, r.parser.Arena = b, b.arena[:0]
	rest := b.input[r.decode(b.input, r.in.atEnd()):]
	b.arena = r.parser.Arena
	switch {
	case r.out.isFull() && len(rest) > 0:
		r.in.putBack(rest)
	case r.in.atEnd():
		r.finish(len(rest))
	default:
		r.in.carry(rest)
	}
	return nil
}

// Counts returns how often each kind of damage has been met, also the kinds that lose nothing.
func (r *Reader) Counts() map[DamageKind]int64 {
	counts := map[DamageKind]int64{}
	for kind := range damageKinds {
		if n := r.counts[kind]; n > 0 {
			counts[kind] = n
		}
	}
	return counts
}

func (r *Reader) chooseFormat(input []byte) error {
	head := input[:min(len(input), sniffLen)]
	isText, err := sniff(head)
	if r.in.isBroken() && len(input) < len("TABLE_DUMP2_AP|") {
		isText, err = false, nil // too little came to say that it is something else
	}
	if r.decode = r.decodeRecords; isText {
		r.decode = r.decodeLines
		r.text.endsInCR = bytes.Contains(head, []byte("\r")) && !bytes.Contains(head, []byte("\n"))
	}
	return err
}

// finish reports how the input ended.
func (r *Reader) finish(leftOver int) {
	r.err = io.EOF
	switch {
	case r.in.isBroken():
		r.lose(BrokenStream, "%w, so the rest is lost", r.in.err)
	case leftOver > 0:
		r.lose(CutRecord, "the file ends %s into a record, so the rest is lost", counted(int64(leftOver), "byte"))
	}
}

// emit adds a copy of r.next to the batch.
func (r *Reader) emit() *Event {
	n := len(r.out.Events)
	if n == cap(r.out.Events) {
		r.out.Events = slices.Grow(r.out.Events, max(n, batchEvents+batchEvents/4))
	}
	r.out.Events = r.out.Events[:n+1]
	e := &r.out.Events[n]
	*e = r.next
	return e
}

func (r *Reader) keeps(prefix netip.Prefix) bool { return r.Keep == nil || r.Keep(prefix) }

// lose reports damage in the record or line at hand.
func (r *Reader) lose(kind DamageKind, format string, args ...any) {
	r.counts[kind]++
	r.out.Damage = append(r.out.Damage, &Damage{
		Kind: kind, Offset: r.offset, Line: r.text.line, Routes: r.routes,
		Err: fmt.Errorf(format, args...), index: len(r.out.Events),
	})
}

var errShort = errors.New("is too short for its fields")

// parseAttrs runs the parser and counts what it got round.
func (r *Reader) parseAttrs(wire []byte, twoByte bool) error {
	err := r.parser.Parse(wire, twoByte)
	if quirks := r.parser.Quirks; quirks != (attr.Quirks{}) {
		r.countIf(quirks.Repeated, RepeatedAttribute)
		r.countIf(quirks.Discarded, BadAttribute)
		r.countIf(quirks.OtherWidth, WrongASWidth)
	}
	return err
}

func (r *Reader) countIf(met bool, kind DamageKind) {
	if met {
		r.counts[kind]++
	}
}
