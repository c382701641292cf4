package mrt

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
)

// DamageKind is a way in which a file departs from the standards.
type DamageKind uint8

// These kinds lose routes.
const (
	BrokenStream  DamageKind = iota + 1 // the underlying reader failed
	CutRecord                           // the input ends inside a record
	LostFraming                         // bytes that are no record were passed over
	HugeRecord                          // a record claims more than 16 MiB
	BadRecord                           // a record's fields do not fit its length
	CutMessage                          // a BGP message is longer than its record
	BadAttributes                       // attributes overrun their room, or the AS path is malformed
	BadPrefix                           // a list of prefixes cannot be read to its end
	UnknownPeer                         // a RIB entry's peer is in no peer table
	UnknownRecord                       // a BGP record of a subtype that is not supported
	BadLine                             // a line of text is not bgpdump's
	CollectorCut                        // the collector cut a long message at its buffer's end; the file is whole as published
	BadTableEntry                       // an entry of a table that a router printed cannot be read
)

// These kinds are got round, and lose no IP route.
const (
	RepeatedAttribute DamageKind = iota + 64 // the first was used
	BadAttribute                             // one of an impossible length was left out
	WrongASWidth                             // the path was read at the width that its record denies
	WrongAddPath                             // path IDs were present, or absent, against the record's subtype
	OtherFamily                              // VPN or other routes that are not plain IP were passed over
	OtherProtocol                            // a record that is not about BGP was passed over
	UnusedBadPrefix                          // a RIB record has an impossible prefix, but no entries
)

const (
	downloadAgain = "download the file again"
	blameWriter   = "if a fresh download is the same, the collector wrote it so"
)

var damageKinds = map[DamageKind]struct{ name, fix string }{
	BrokenStream:      {"broken-stream", downloadAgain},
	CutRecord:         {"cut-record", downloadAgain},
	LostFraming:       {"lost-framing", blameWriter},
	HugeRecord:        {"huge-record", blameWriter},
	BadRecord:         {"bad-record", blameWriter},
	CutMessage:        {"cut-message", blameWriter},
	BadAttributes:     {"bad-attributes", blameWriter},
	BadPrefix:         {"bad-prefix", blameWriter},
	UnknownPeer:       {"unknown-peer", "use the whole dump, which starts with its peer table"},
	UnknownRecord:     {"unknown-record", "have the collector write TABLE_DUMP_V2 or BGP4MP"},
	BadLine:           {"bad-line", "fix or remove the line"},
	CollectorCut:      {"collector-cut", "the collector wrote it so, and a new download would be the same"},
	BadTableEntry:     {"bad-table-entry", "print the whole table again, after \"terminal length 0\" and \"terminal width 0\""},
	RepeatedAttribute: {name: "repeated-attribute"},
	BadAttribute:      {name: "bad-attribute"},
	WrongASWidth:      {name: "wrong-as-width"},
	WrongAddPath:      {name: "wrong-add-path"},
	OtherFamily:       {name: "other-family"},
	OtherProtocol:     {name: "other-protocol"},
	UnusedBadPrefix:   {name: "unused-bad-prefix"},
}

// String returns a name such as "cut-record".
func (k DamageKind) String() string {
	if kind, known := damageKinds[k]; known {
		return kind.name
	}
	return strconv.Itoa(int(k))
}

// LosesRoutes reports whether damage of this kind keeps routes from being read.
func (k DamageKind) LosesRoutes() bool { return k < RepeatedAttribute }

// Damage is a place where routes were lost. Reading goes on after it.
type Damage struct {
	Kind   DamageKind
	Offset int64 // of the record, in the uncompressed input
	Line   int   // in text, from 1; otherwise 0
	Routes int64 // entries, announcements and withdrawals read before it
	Err    error // what is wrong, and what was lost

	index int // of the event that follows it in its batch
}

// Error tells the place, the loss and the fix.
func (d *Damage) Error() string {
	place := "at byte " + grouped(d.Offset)
	if d.Line > 0 {
		place = "line " + strconv.Itoa(d.Line)
	}
	loss, fix := fmt.Sprint(d.Err), damageKinds[d.Kind].fix
	if broken, ok := errors.AsType[*decompress.StreamError](d.Err); ok {
		loss, fix = broken.Cause()+", so the rest is lost", broken.Fix()
	}
	return fmt.Sprintf("%s, after %s: %s; %s", place, counted(d.Routes, "route"), loss, fix)
}

func (d *Damage) Unwrap() error { return d.Err }

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// grouped writes n with commas between the thousands.
func grouped(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}

// FormatError says that the input is neither MRT nor bgpdump's text.
type FormatError struct {
	Found string // what it is instead, such as "an HTML page"
	Cure  string // what to do about it
}

func (e *FormatError) Error() string {
	return fmt.Sprintf("this is %s, not MRT or bgpdump -m text; %s", e.Found, e.Cure)
}
