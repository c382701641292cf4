// Package bmp reads the BGP Monitoring Protocol (RFC 7854), with Adj-RIB-Out (RFC 8671) and Loc-RIB (RFC 9069).
//
// The UPDATEs are wrapped as MRT records and given to package mrt, so that one decoder reads all routes.
package bmp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"

	gobmp "github.com/osrg/gobgp/v3/pkg/packet/bmp"

	"github.com/bgpscope/bgpscope/mrt"
)

const (
	// HeadLen is how much of a stream [Recognize] needs.
	HeadLen       = gobmp.BMP_HEADER_SIZE
	maxMessageLen = 256 << 10 // several times the longest BGP message
	batchLen      = 32 << 10
)

// Recognize reports whether a stream that starts with head is BMP.
func Recognize(head []byte) bool {
	_, valid := lengthOf(head)
	return valid && head[5] <= gobmp.BMP_MSG_ROUTE_MIRRORING
}

func lengthOf(head []byte) (length int, valid bool) {
	if len(head) < HeadLen || head[0] != gobmp.BMP_VERSION {
		return 0, false
	}
	n := binary.BigEndian.Uint32(head[1:])
	return int(n), n >= HeadLen && n <= maxMessageLen
}

// Reader gives the routes and changes of state in one router's stream. It waits only when it has
// nothing to give, so it can follow a connection.
//
// A router may tell of one session before and after policy. So that these views stay apart, each has its own
// [mrt.Event.Collector]: the router's name, alone or followed by "/post-policy" or "/loc-rib".
// What the router sends to a peer is [mrt.Event.Local].
type Reader struct {
	// Keep and Messages are as in [mrt.Reader].
	Keep     func(netip.Prefix) bool
	Messages bool
	// Name is what the router is called. If it is empty, the router's sysName is used.
	Name string

	source *bufio.Reader
	offset int64
	routes int64
	ended  bool
	counts map[mrt.DamageKind]int64
	now    time.Time // of the last message that had one
	peers  map[peerKey]*peer

	// A run is UPDATEs in a row of one view.
	run     *mrt.Reader
	view    view
	records []byte
	starts  []start
}

// start is where an UPDATE lies in a run's records, and in the stream.
type start struct{ record, message int64 }

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader {
	return &Reader{source: bufio.NewReaderSize(r, maxMessageLen), counts: map[mrt.DamageKind]int64{}, peers: map[peerKey]*peer{}, now: time.Unix(1, 0).UTC()}
}

// Counts is as [mrt.Reader.Counts].
func (r *Reader) Counts() map[mrt.DamageKind]int64 { return r.counts }

// ReadBatch is as [mrt.Reader.ReadBatch].
func (r *Reader) ReadBatch(b *mrt.Batch) error {
	if r.run != nil && r.readRun(b) {
		return nil
	}
	b.Events, b.Damage, r.records, r.starts = b.Events[:0], b.Damage[:0], r.records[:0], r.starts[:0]
	if r.ended {
		return io.EOF
	}
	for more := true; more; {
		more = r.readMessage(b) && len(r.records) < batchLen && r.hasMessage()
	}
	if len(r.records) > 0 {
		r.run = mrt.NewReader(bytes.NewReader(r.records))
		r.run.Keep, r.run.Messages = r.Keep, r.Messages
		r.readRun(b)
	}
	return nil
}

func (r *Reader) hasMessage() bool {
	buffered, _ := r.source.Peek(r.source.Buffered())
	length, valid := lengthOf(buffered)
	return valid && length <= len(buffered)
}

// readRun fills b from the run, and reports false at its end.
func (r *Reader) readRun(b *mrt.Batch) bool {
	if r.run.ReadBatch(b) != nil {
		for kind, n := range r.run.Counts() {
			r.counts[kind] += n
		}
		r.run = nil
		return false
	}
	for _, d := range b.Damage {
		if i := slices.IndexFunc(r.starts, func(s start) bool { return s.record >= d.Offset }); i >= 0 {
			d.Offset, d.Routes = r.starts[i].message, r.routes
		}
	}
	r.view.label(b.Events, r.Name)
	r.routes += int64(len(b.Events))
	return true
}

// readMessage takes the next message, unless it cannot join the run. It reports whether more may.
func (r *Reader) readMessage(b *mrt.Batch) (more bool) {
	message, err := r.source.Peek(HeadLen)
	length, valid := lengthOf(message)
	if valid {
		message, err = r.source.Peek(length)
	}
	if err != nil || !valid {
		r.end(b, len(message), err)
		return false
	}
	typ, body := message[5], message[HeadLen:]
	if typ == gobmp.BMP_MSG_ROUTE_MONITORING && len(body) >= gobmp.BMP_PEER_HEADER_SIZE+bgpHeaderLen {
		if more = r.joinRun(body); !more {
			return false
		}
	} else if len(r.records) > 0 {
		return false
	} else if err := r.readOther(b, typ, body); err != nil {
		r.lose(b, mrt.BadRecord, fmt.Errorf("a BMP message of type %d %w, so it is lost", typ, err))
	}
	_, _ = r.source.Discard(length) // it is buffered
	r.offset += int64(length)
	return more
}

// end tells how the stream ended. Nothing marks the start of a message, so none can be found after damage.
func (r *Reader) end(b *mrt.Batch, leftOver int, err error) {
	switch r.ended = true; {
	case err == nil:
		r.lose(b, mrt.LostFraming, errors.New("what follows is not BMP version 3, so the rest is lost"))
	case !errors.Is(err, io.EOF):
		r.lose(b, mrt.BrokenStream, fmt.Errorf("%w, so the rest is lost", err))
	case leftOver > 0:
		r.lose(b, mrt.CutRecord, errors.New("the stream ends inside a BMP message, which is lost"))
	}
}

func (r *Reader) lose(b *mrt.Batch, kind mrt.DamageKind, err error) {
	r.counts[kind]++
	b.Damage = append(b.Damage, &mrt.Damage{Kind: kind, Offset: r.offset, Routes: r.routes, Err: err})
}
