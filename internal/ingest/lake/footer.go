// Package lake reads the Parquet files of "export --parquet" as the events that
// they were made from. It also defines what such a file holds besides its rows:
// a [Footer], and the attributes that have no column of their own.
package lake

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"net/netip"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/bgpscope/bgpscope/mrt"
)

// The keys of a file's metadata. Their encodings never change: a new one takes a new key.
const (
	inputKey    = "bgpscope.input"
	eventsKey   = "bgpscope.events"
	messagesKey = "bgpscope.messages"
	prefixesKey = "bgpscope.prefixes." // and a row group's number
)

// Input is what is known of the dump that a file was made from.
type Input struct {
	Start  time.Time                `json:"start"`
	IsRIB  bool                     `json:"rib,omitempty"`
	Lost   bool                     `json:"lost,omitempty"`
	Damage map[mrt.DamageKind]int64 `json:"damage,omitempty"`
}

// A Footer gathers a file's metadata as its rows are written. The zero Footer is ready for use.
type Footer struct {
	Input

	prefixes         map[netip.Prefix]struct{} // of the row group at hand
	indexes          [][]byte
	events, messages []byte
}

// AddRow notes a row. A change of state is copied, so that a question about a prefix need open no row for it.
func (f *Footer) AddRow(seq uint32, e *mrt.Event) {
	if e.Kind == mrt.StateChange {
		f.AddEvent(Position{Seq: seq}, e)
		return
	}
	if f.prefixes == nil {
		f.prefixes = map[netip.Prefix]struct{}{}
	}
	f.prefixes[e.Prefix] = struct{}{}
}

// AddEvent keeps an event that is no row: a peer table, a message, or a route that the collector sent.
func (f *Footer) AddEvent(at Position, e *mrt.Event) {
	if e.Kind == mrt.Message {
		f.messages = appendEvent(f.messages, at, e)
	} else {
		f.events = appendEvent(f.events, at, e)
	}
}

// EndGroup ends a row group.
func (f *Footer) EndGroup() {
	f.indexes = append(f.indexes, encodeIndex(f.prefixes))
	clear(f.prefixes)
}

var codec = &zstd.Codec{Level: zstd.SpeedBetterCompression}

// seal adds a checksum, which Parquet has only for pages, and makes the text that its metadata must be.
func seal(b []byte) string {
	return base64.StdEncoding.EncodeToString(binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b)))
}

func unseal(text string) []byte {
	b, err := base64.StdEncoding.DecodeString(text)
	end := len(b) - crc32.Size
	if err != nil || end < 0 || crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		check(errMetadata)
	}
	return b[:end]
}

// Write gives set each key and its value.
func (f *Footer) Write(set func(key, value string)) error {
	input, err := json.Marshal(f.Input)
	if err != nil {
		return err
	}
	set(inputKey, string(input))
	for group, index := range f.indexes {
		set(prefixesKey+strconv.Itoa(group), seal(index))
	}
	for i, list := range [][]byte{f.events, f.messages} {
		if len(list) == 0 {
			continue
		}
		packed, err := codec.Encode(nil, list)
		if err != nil {
			return err
		}
		set([]string{eventsKey, messagesKey}[i], seal(packed))
	}
	return nil
}
