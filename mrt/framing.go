package mrt

import (
	"errors"
	"time"

	"github.com/bgpscope/bgpscope/internal/wire/attr"
)

// framing is the state of cutting the input into records. MRT has no marker
// between them, so after a torn header the next is found by its looks.
type framing struct {
	lastSeconds uint32 // of the last record that was decoded
	recordLen   uint32 // of the record at hand, without its header
	searching   bool
	skipped     int64 // since the search began
	cause       header
}

// decodeRecords decodes the whole records in data.
func (r *Reader) decodeRecords(data []byte, atEnd bool) (used int) {
	for {
		if r.searching {
			if used += r.search(data[used:], atEnd); r.searching {
				return used
			}
		}
		rest := data[used:]
		if len(rest) < headerLen || r.out.isFull() {
			return used
		}
		h := parseHeader(rest)
		if !h.isKnown() || h.length > maxRecordLen {
			r.searching, r.cause = true, h
			continue
		}
		end := headerLen + int(h.length)
		hasNext := end+headerLen <= len(rest)
		if !hasNext && !atEnd {
			return used
		}
		if end != len(rest) && (!hasNext || !parseHeader(rest[end:]).isKnown()) && r.isTorn(h, rest, end) {
			r.searching, r.cause = true, h
			continue
		}
		if end > len(rest) {
			return used
		}
		if r.Records {
			r.next = Event{Kind: Record, Time: time.Unix(int64(h.seconds), 0).UTC(), attrs: attr.Block{Wire: rest[:end]}}
			r.emit()
		}
		r.decodeRecord(h, rest[headerLen:end])
		r.lastSeconds, r.offset, used = h.seconds, r.offset+int64(end), used+end
	}
}

// isTorn reports whether another record starts inside one that no record follows.
func (r *Reader) isTorn(h header, rest []byte, end int) bool {
	if r.lastSeconds == 0 {
		r.lastSeconds = h.seconds
	}
	_, found := r.findHeader(rest[1:min(end+headerLen-1, len(rest))])
	return found
}

// findHeader finds a header of a BGP record within a day of the last one. Noise
// passes for that at about one offset in 2^45. If there is none, it returns how
// many offsets it has ruled out.
func (r *Reader) findHeader(data []byte) (at int, found bool) {
	const day = 24 * 60 * 60
	for ; at+headerLen <= len(data); at++ {
		h := parseHeader(data[at:])
		if h.isBGP() && h.length > 0 && h.length <= maxRecordLen && h.seconds-r.lastSeconds+day <= 2*day {
			return at, true
		}
	}
	return at, false
}

// search passes over bytes up to the next record, and reports them once that is found.
func (r *Reader) search(data []byte, atEnd bool) (used int) {
	if r.skipped == 0 {
		used = 1
		if r.lastSeconds == 0 {
			r.lastSeconds = r.cause.seconds
		}
	}
	at, found := r.findHeader(data[used:])
	if used += at; !found && atEnd {
		used = len(data)
	}
	if r.skipped += int64(used); !found && !atEnd {
		return used
	}
	if lost := counted(r.skipped, "byte"); r.cause.isBGP() && r.cause.length > maxRecordLen {
		r.lose(HugeRecord, "a record claims %s, above the limit of 16 MiB, so %s were passed over", counted(int64(r.cause.length), "byte"), lost)
	} else {
		r.lose(LostFraming, "the records lose their framing, so %s had to be passed over", lost)
	}
	r.offset += r.skipped
	r.searching, r.skipped = false, 0
	return used
}

var errSubtype = errors.New("is not supported")

func (r *Reader) decodeRecord(h header, body []byte) {
	r.next = Event{Time: time.Unix(int64(h.seconds), 0).UTC(), source: h.typ, decoded: &r.out.decoded}
	r.recordLen = h.length
	var err error
	switch {
	case !h.isBGP():
		r.counts[OtherProtocol]++
	case len(body) == 0: // holds nothing, so nothing is lost
	case h.typ == typeTableDumpV2:
		err = r.decodeTableDumpV2(h.subtype, body)
	case h.typ == typeBGP4MP:
		err = r.decodeBGP4MP(h.subtype, body)
	case h.typ == typeBGP4MPET:
		err = r.decodeBGP4MPET(h.subtype, body)
	case h.typ == typeTableDump:
		err = r.decodeTableDump(h.subtype, body)
	default:
		err = r.decodeOldBGP(h, body)
	}
	if err != nil {
		kind := BadRecord
		if errors.Is(err, errSubtype) {
			kind = UnknownRecord
		}
		r.lose(kind, "a record of type %d, subtype %d %w, so what remains of it is lost", h.typ, h.subtype, err)
	}
}
