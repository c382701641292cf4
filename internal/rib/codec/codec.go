// Package codec is the compact binary form in which the detector's state is kept.
//
// One function per type both writes and reads it, so the two cannot drift apart.
package codec

import (
	"encoding/binary"
	"errors"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// ErrCorrupt is the error of a reader whose input was not made by a writer.
var ErrCorrupt = errors.New("corrupt state")

// Codec writes values to a buffer or reads them from one. The zero Codec writes.
// After a read fails, later reads give zero values.
type Codec struct {
	buf     []byte
	reading bool
	err     error
}

// NewReader returns a Codec that reads data.
func NewReader(data []byte) *Codec { return &Codec{buf: data, reading: true} }

// Reading reports whether c reads.
func (c *Codec) Reading() bool { return c.reading }

// Len returns the number of bytes written, or left to read.
func (c *Codec) Len() int { return len(c.buf) }

// Take returns what was written and starts again. The bytes are valid until the next write.
func (c *Codec) Take() []byte {
	written := c.buf
	c.buf = c.buf[:0]
	return written
}

// Err returns ErrCorrupt if a read failed.
func (c *Codec) Err() error { return c.err }

// Require fails the reader unless what was read makes sense, and reports whether all is well.
func (c *Codec) Require(sensible bool) bool {
	if !sensible {
		c.buf, c.err = nil, ErrCorrupt
	}
	return c.err == nil
}

// Put writes a number.
func (c *Codec) Put(n uint64) { c.buf = binary.AppendUvarint(c.buf, n) }

// Get reads a number.
func (c *Codec) Get() uint64 {
	n, size := binary.Uvarint(c.buf)
	if !c.Require(size > 0) {
		return 0
	}
	c.buf = c.buf[size:]
	return n
}

// Number codes an integer. Negative ones take ten bytes.
func Number[T ~uint8 | ~uint32 | ~uint64 | ~int | ~int64](c *Codec, n *T) {
	if c.reading {
		*n = T(c.Get())
	} else {
		c.Put(uint64(*n))
	}
}

// Flags codes several booleans in one number. New ones may be added at the end.
func (c *Codec) Flags(flags ...*bool) {
	var bits uint64
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	Number(c, &bits)
	for i, flag := range flags {
		*flag = bits>>i&1 != 0
	}
}

// Count codes the length of a list whose items take a byte or more each.
func (c *Codec) Count(n int) int {
	Number(c, &n)
	if c.reading && !c.Require(n >= 0 && n <= len(c.buf)) {
		return 0
	}
	return n
}

// Bytes writes b and returns it, or returns a view of the next bytes read.
func (c *Codec) Bytes(b []byte) []byte {
	n := c.Count(len(b))
	if c.reading {
		b, c.buf = c.buf[:n], c.buf[n:]
	} else {
		c.buf = append(c.buf, b...)
	}
	return b
}

// String codes text.
func String[T ~string](c *Codec, s *T) {
	if b := c.Bytes([]byte(*s)); c.reading {
		*s = T(b)
	}
}

// List codes a slice, each item with code.
func List[T any](c *Codec, list *[]T, code func(*Codec, *T)) {
	if n := c.Count(len(*list)); c.reading {
		*list = append([]T(nil), make([]T, n)...)
	}
	for i := range *list {
		code(c, &(*list)[i])
	}
}

// Optional codes a number that may be absent.
func Optional[T ~uint32](c *Codec, o *bgp.Optional[T]) {
	value, present := o.Get()
	if c.Flags(&present); !present {
		*o = bgp.Optional[T]{}
		return
	}
	Number(c, &value)
	*o = bgp.Some(value)
}

// Addr codes an address, which may be the zero one.
func Addr(c *Codec, a *netip.Addr) {
	if c.reading {
		c.Require(a.UnmarshalBinary(c.Bytes(nil)) == nil)
		return
	}
	c.Put(uint64(a.BitLen() / 8))
	c.buf, _ = a.WithZone("").AppendBinary(c.buf)
}

// Prefix codes a valid prefix.
func Prefix(c *Codec, p *netip.Prefix) {
	addr, bits := p.Addr(), p.Bits()
	Addr(c, &addr)
	Number(c, &bits)
	if c.reading {
		*p = netip.PrefixFrom(addr, bits).Masked()
		c.Require(p.IsValid())
	}
}

// Peer codes a peer.
func Peer(c *Codec, p *bgp.Peer) {
	Addr(c, &p.Addr)
	Number(c, &p.ASN)
}

// Path codes an AS path.
func Path(c *Codec, p *bgp.Path) {
	if wire := c.Bytes(p.Wire()); c.reading {
		path, err := bgp.PathFromWire(wire)
		c.Require(err == nil)
		*p = path.Clone()
	}
}
