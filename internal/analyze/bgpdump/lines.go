package bgpdump

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/mrt"
)

// lineWriter prints the variants of bgpdump -m by rearranging the fields of the plain line.
type lineWriter struct {
	Options
	formatter mrt.Formatter
	line      []byte
	records   int64 // so far in the file
}

var bar = []byte("|")

func (w *lineWriter) append(b []byte, e *mrt.Event) []byte {
	w.count(e)
	if w.line = w.formatter.Append(w.line[:0], e); len(w.line) == 0 {
		return b
	}
	tag, rest, _ := bytes.Cut(w.line[:len(w.line)-1], bar)
	seconds, rest, _ := bytes.Cut(rest, bar)
	if b = append(append(b, tag...), '|'); w.RecordIndex {
		b = append(strconv.AppendInt(b, max(w.records-1, 0), 10), '|')
	}
	b = append(w.appendTime(b, e, seconds), '|')
	switch {
	case !e.HasRoute():
		b = append(b, rest...)
	case w.Mode == Short:
		b = append(b, withoutLast(rest, 7)...)
	default:
		b = w.appendRoute(b, e, rest)
	}
	return append(b, '\n')
}

// count numbers the records, less the peer tables and the messages that bgpdump does not know.
func (w *lineWriter) count(e *mrt.Event) {
	if typ, _ := e.Message(); e.Kind == mrt.Record {
		w.records++
	} else if e.Kind == mrt.PeerTable || e.Kind == mrt.Message && messageNames[typ] == "" {
		w.records--
	}
}

func (w *lineWriter) appendTime(b []byte, e *mrt.Event, seconds []byte) []byte {
	t := e.Time
	if originated, known := e.Originated(); known && w.ChangeTimes {
		t = originated
	}
	if w.Mode == Short {
		b = appendDate(b, t)
	} else {
		b = strconv.AppendInt(b, t.Unix(), 10)
	}
	if dot := bytes.IndexByte(seconds, '.'); dot >= 0 {
		b = append(b, seconds[dot:]...)
	}
	return b
}

// appendRoute puts the large communities after the others, and the unknown attributes last.
func (w *lineWriter) appendRoute(b []byte, e *mrt.Event, fields []byte) []byte {
	head := withoutLast(fields, 3)
	if b = append(b, head...); w.LargeCommunities {
		b = appendSpaced(append(b, '|'), e.Attrs().LargeCommunities)
	}
	if b = append(b, fields[len(head):]...); !w.UnknownAttrs {
		return b
	}
	for a := range attr.All(e.WireAttrs()) {
		if isUnknown(a.Code) {
			b = fmt.Appendf(b, "%02x:%02x:%x ", uint8(a.Code), a.Flags, a.Value)
		}
	}
	return append(bytes.TrimSuffix(b, []byte(" ")), '|')
}

// withoutLast cuts a line at the n'th bar from its end.
func withoutLast(fields []byte, n int) []byte {
	for range n {
		fields = fields[:bytes.LastIndexByte(fields, '|')]
	}
	return fields
}

func appendSpaced[T interface{ AppendTo([]byte) []byte }](b []byte, list []T) []byte {
	for i, item := range list {
		if i > 0 {
			b = append(b, ' ')
		}
		b = item.AppendTo(b)
	}
	return b
}

// isUnknown reports whether bgpdump shows an attribute as bytes.
func isUnknown(code attr.Code) bool {
	return (code < attr.Origin || code > attr.ClusterList) && code != attr.MPReach && code != attr.LargeCommunities
}
