package mrt

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
)

// Writer writes events as MRT: RIB entries as TABLE_DUMP_V2, the rest as BGP4MP
// with four-byte ASNs. Consecutive events share a record where they can.
//
// RIB entries that follow a PeerTable event stream out at once. Without one
// they are held, beyond 16 MiB in a temporary file, until the snapshot ends and
// its peers are known. Any other kind of event ends a snapshot, as does Flush.
type Writer struct {
	out *bufio.Writer
	err error

	snapshot snapshotWriter
	update   pendingUpdate
	record   []byte
}

// NewWriter returns a Writer that writes to w. Call Flush at the end.
func NewWriter(w io.Writer) *Writer { return &Writer{out: bufio.NewWriterSize(w, readLen)} }

var (
	errTimeRange = errors.New("its time is outside 1970 to 2106")
	errNoPeer    = errors.New("it has no peer address")
	errNoPrefix  = errors.New("it has no prefix")
	errKind      = errors.New("its kind is not set")
	errLongAttrs = errors.New("its attributes are too long for BGP")
	errManyPeers = errors.New("a snapshot holds at most 65,535 peers")
)

// Write writes e. The Message event of an UPDATE that has routes is left out,
// since its routes are events of their own.
func (w *Writer) Write(e *Event) error {
	if err := w.write(e); err != nil {
		return fmt.Errorf("mrt: cannot write the %s event of %s for %s: %w", e.Kind, e.Peer, e.Prefix, err)
	}
	return w.err
}

func (w *Writer) write(e *Event) error {
	switch {
	case e.Kind < RIB || e.Kind > Message:
		return errKind
	case e.Time.Unix() < 0 || e.Time.Unix() > math.MaxUint32:
		return errTimeRange
	case e.Kind != PeerTable && !e.Peer.Addr.IsValid():
		return errNoPeer
	case e.Kind <= Withdraw && !e.Prefix.IsValid():
		return errNoPrefix
	case e.Kind == RIB:
		w.endUpdate()
		return w.writeEntry(e)
	}
	w.endSnapshot()
	if e.Kind == Announce || e.Kind == Withdraw {
		return w.writeRoute(e)
	}
	w.endUpdate()
	switch typ, body := e.Message(); {
	case e.Kind == PeerTable:
		w.startSnapshot(e)
	case e.Kind == StateChange:
		w.startBGP4MP(e, stateChangeAS4)
		w.record = appendUint16(appendUint16(w.record, uint16(e.OldState)), uint16(e.NewState))
		w.put(w.out, w.record)
	case typ != Update || e.EndOfRIB():
		w.startBGP4MP(e, e.messageSubtype())
		w.record = append(appendMessageHeader(w.record, typ, len(body)), body...)
		w.put(w.out, w.record)
	}
	return nil
}

// Flush ends the snapshot or UPDATE at hand and writes all that is held. More events may follow.
func (w *Writer) Flush() error {
	w.endUpdate()
	w.endSnapshot()
	w.check(w.out.Flush())
	return w.err
}

// put fills in a record's length and writes it.
func (w *Writer) put(to io.Writer, record []byte) {
	appendUint32(record[:headerLen-4], uint32(len(record)-headerLen))
	_, err := to.Write(record)
	w.check(err)
}

func (w *Writer) check(err error) {
	if w.err == nil {
		w.err = err
	}
}
