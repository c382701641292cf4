package clickhouse

import (
	"encoding/binary"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/mrt"
)

// An encoder collects rows in ClickHouse's RowBinary format.
type encoder struct {
	bytes []byte

	text    []byte
	numbers []uint32
	texts   []string
}

func (e *encoder) uint8(n uint8) { e.bytes = append(e.bytes, n) }

func (e *encoder) uint32(n uint32) { e.bytes = binary.LittleEndian.AppendUint32(e.bytes, n) }

func (e *encoder) length(n int) { e.bytes = binary.AppendUvarint(e.bytes, uint64(n)) }

func (e *encoder) time(t time.Time) { e.uint32(uint32(max(t.Unix(), 0))) }

func (e *encoder) flag(set bool) {
	if set {
		e.uint8(1)
	} else {
		e.uint8(0)
	}
}

func (e *encoder) string(s string) {
	e.length(len(s))
	e.bytes = append(e.bytes, s...)
}

func (e *encoder) event(collector export.Collector, cells []export.Column, r *export.Row) {
	e.string(collector.String())
	e.time(r.Time)
	e.uint32(uint32(r.Time.Nanosecond() / 1000))
	e.time(r.FileStart)
	address := r.Prefix.Addr().As16()
	e.bytes = append(e.bytes, address[:]...)
	for i := range cells {
		e.cell(&cells[i], r)
	}
}

func (e *encoder) cell(c *export.Column, r *export.Row) {
	switch {
	case c.Number != nil:
		n, present := c.Number(r)
		if c.Optional {
			e.flag(!present)
		}
		if present {
			e.uint32(n)
		}
	case c.Text != nil:
		e.text = c.Text(e.text[:0], r)
		e.length(len(e.text))
		e.bytes = append(e.bytes, e.text...)
	case c.Numbers != nil:
		e.numbers = c.Numbers(e.numbers[:0], r)
		array(e, e.numbers, e.uint32)
	case c.Texts != nil:
		e.texts = c.Texts(e.texts[:0], r)
		array(e, e.texts, e.string)
	default:
		e.flag(c.Flag(r))
	}
}

func array[T any](e *encoder, items []T, put func(T)) {
	e.length(len(items))
	for _, item := range items {
		put(item)
	}
}

// A dump is what a table dump speaks for. If it is whole, its peers have no
// other routes in its families: the rule of lpm.RIB.
type dump struct {
	start    time.Time
	peers    map[bgp.Peer]bool
	families [7]bool // by export.Family
}

func (d *dump) list(peer bgp.Peer) {
	if d.peers == nil {
		d.peers = map[bgp.Peer]bool{}
	}
	d.peers[peer] = true
}

func (d *dump) hold(e *mrt.Event) {
	if d.start.IsZero() || e.Time.Before(d.start) {
		d.start = e.Time
	}
	d.families[export.Family(e.Prefix)] = true
	d.list(e.Peer)
}

// dumpResets writes a reset for each of d's peers, placed before all of d's own rows.
func (e *encoder) dumpResets(d *dump) {
	for family, held := range d.families {
		for peer := range d.peers {
			if held {
				e.reset(uint8(family), &export.Row{Event: &mrt.Event{Kind: mrt.RIB, Peer: peer, Time: d.start}})
			}
		}
	}
}

func (e *encoder) reset(family uint8, r *export.Row) {
	e.uint8(family)
	e.string(r.Peer.Addr.String())
	e.uint32(uint32(r.Peer.ASN))
	e.time(r.Time)
	e.string(r.Kind.String())
	e.time(r.FileStart)
	e.uint32(r.Seq)
}
