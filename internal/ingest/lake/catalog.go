// Package lake reads the Parquet files of "export --parquet" as the events that
// they were made from. It also defines what such a file holds besides its rows:
// a [Catalog], and the attributes that have no column of their own.
package lake

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"net/netip"
	"time"

	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// Input is what is known of the dump that a file was made from.
type Input struct {
	Start  time.Time                `json:"start"`
	IsRIB  bool                     `json:"rib,omitempty"`
	Lost   bool                     `json:"lost,omitempty"`
	Damage map[mrt.DamageKind]int64 `json:"damage,omitempty"`
	Narrow bool                     `json:"narrow,omitempty"` // some columns were left out
}

// A Catalog says what each row group of a file holds, and keeps the events that are no rows.
// It is gathered as the rows are written. The zero Catalog is ready for use.
type Catalog struct {
	Input

	firstSeq uint32
	groups   []summary
	// Lists of events, compressed in a catalog that was read.
	events, messages []byte
	firstEntries     []byte // copies of each RIB's first entry of each peer and family

	open   summary                // of the row group at hand
	keys   map[netip.Prefix]int32 // as the dictionary numbers them, in the order met
	dumped map[peerFamily]bool    // by the RIB at hand
}

type peerFamily struct {
	peer   bgp.Peer
	isIPv4 bool
}

// A summary is enough to rule a row group out.
type summary struct {
	first, last int64 // in Unix microseconds
	index       []byte
}

// AddRow notes a row. A change of state is copied, so that a question about a prefix need open no row for it.
func (c *Catalog) AddRow(seq uint32, e *mrt.Event) {
	at := e.Time.UnixMicro()
	if c.firstSeq == 0 {
		c.firstSeq, c.dumped = seq, map[peerFamily]bool{}
	}
	if c.keys == nil {
		c.open, c.keys = summary{first: at, last: at}, map[netip.Prefix]int32{}
	}
	c.open.first, c.open.last = min(c.open.first, at), max(c.open.last, at)
	if e.Kind == mrt.StateChange {
		c.AddEvent(Position{Seq: seq}, e)
	} else if _, met := c.keys[e.Prefix]; !met {
		c.keys[e.Prefix] = int32(len(c.keys))
	}
	if key := (peerFamily{e.Peer, e.Prefix.Addr().Is4()}); e.Kind == mrt.RIB && !e.Multicast && !c.dumped[key] {
		c.dumped[key], c.firstEntries = true, appendEvent(c.firstEntries, Position{Seq: seq}, e)
	}
}

// AddEvent keeps an event that is no row: a peer table, a message, or a route that the collector sent.
func (c *Catalog) AddEvent(at Position, e *mrt.Event) {
	if e.Kind == mrt.PeerTable {
		clear(c.dumped)
	}
	if e.Kind == mrt.Message {
		c.messages = appendEvent(c.messages, at, e)
	} else {
		c.events = appendEvent(c.events, at, e)
	}
}

// EndGroup ends a row group.
func (c *Catalog) EndGroup() {
	c.open.index = encodeIndex(c.keys)
	c.groups, c.keys = append(c.groups, c.open), nil
}

var codec = &zstd.Codec{Level: zstd.SpeedBetterCompression}

func (c *Catalog) encode() ([]byte, error) {
	if c.Narrow {
		c = &Catalog{Input: c.Input} // nothing would read the rest
	}
	input, err := json.Marshal(c.Input)
	b := binary.AppendUvarint(appendBlock(nil, input), uint64(c.firstSeq))
	b = binary.AppendUvarint(b, uint64(len(c.groups)))
	for _, g := range c.groups {
		b = appendBlock(binary.AppendUvarint(binary.AppendUvarint(b, uint64(g.first)), uint64(g.last)), g.index)
	}
	for _, list := range [][]byte{c.events, c.messages, c.firstEntries} {
		if len(list) > 0 && err == nil {
			list, err = codec.Encode(nil, list)
		}
		b = appendBlock(b, list)
	}
	return b, err
}

func decodeCatalog(b []byte) *Catalog {
	in, c := fields{b}, new(Catalog)
	check(json.Unmarshal(in.block(), &c.Input))
	c.firstSeq = uint32(in.number())
	for range in.number() {
		c.groups = append(c.groups, summary{int64(in.number()), int64(in.number()), in.block()})
	}
	c.events, c.messages, c.firstEntries = in.block(), in.block(), in.block()
	return c
}

func appendBlock(b, block []byte) []byte {
	return append(binary.AppendUvarint(b, uint64(len(block))), block...)
}

var errCatalog = errors.New("its catalog is corrupt")

// fields reads what a catalog has encoded.
type fields struct{ rest []byte }

func (f *fields) number() uint64 {
	n, size := binary.Uvarint(f.rest)
	if size <= 0 {
		check(errCatalog)
	}
	f.rest = f.rest[size:]
	return n
}

// signed undoes [binary.AppendVarint].
func (f *fields) signed() int64 {
	n := f.number()
	return int64(n>>1) ^ -int64(n&1)
}

func (f *fields) bytes(n uint64) (b []byte) {
	if n > uint64(len(f.rest)) {
		check(errCatalog)
	}
	b, f.rest = f.rest[:n], f.rest[n:]
	return b
}

func (f *fields) block() []byte { return f.bytes(f.number()) }

func (f *fields) addr() netip.Addr {
	address, _ := netip.AddrFromSlice(f.block()) // no bytes are no address
	return address
}
