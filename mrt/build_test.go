package mrt_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/mrt"
)

// These build records byte by byte, sharing nothing with the Writer.

const testTime = 1700000000

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func join(parts ...[]byte) []byte { return slices.Concat(parts...) }
func u16(n int) []byte            { return binary.BigEndian.AppendUint16(nil, uint16(n)) }
func u32(n int) []byte            { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
func ip(s string) []byte          { return netip.MustParseAddr(s).AsSlice() }
func sized(b []byte) []byte       { return join(u16(len(b)), b) }

func record(typ, subtype int, body ...[]byte) []byte {
	return join(u32(testTime), u16(typ), u16(subtype), u32(len(join(body...))), join(body...))
}

func attribute(code byte, value ...[]byte) []byte {
	v := join(value...)
	if len(v) > 255 {
		return join([]byte{0xD0, code}, sized(v))
	}
	return join([]byte{0xC0, code, byte(len(v))}, v)
}

func segment(kind byte, width int, asns ...int) []byte {
	b := []byte{kind, byte(len(asns))}
	for _, asn := range asns {
		b = append(b, u32(asn)[4-width:]...)
	}
	return b
}

func path4(asns ...int) []byte { return attribute(2, segment(2, 4, asns...)) }
func path2(asns ...int) []byte { return attribute(2, segment(2, 2, asns...)) }

var (
	igp      = attribute(1, []byte{0})
	nextHop  = attribute(3, ip("192.0.2.1"))
	usual    = join(igp, path4(64501, 64502), nextHop)
	prefixA  = unhex("18 c63364")   // 198.51.100.0/24
	prefixB  = unhex("18 cb0071")   // 203.0.113.0/24
	prefixV6 = unhex("20 20010db8") // 2001:db8::/32

	session2 = join(u16(64501), u16(64500), u16(0), u16(1), ip("192.0.2.1"), ip("192.0.2.9"))
	session4 = join(u32(64501), u32(64500), u16(0), u16(1), ip("192.0.2.1"), ip("192.0.2.9"))
)

func bgpMessage(typ byte, body ...[]byte) []byte {
	return join(bytes.Repeat([]byte{0xFF}, 16), u16(19+len(join(body...))), []byte{typ}, join(body...))
}

func updateMessage(withdrawn, attrs, announced []byte) []byte {
	return bgpMessage(2, sized(withdrawn), sized(attrs), announced)
}

func announce4(attrs, prefixes []byte) []byte {
	return record(16, 4, session4, updateMessage(nil, attrs, prefixes))
}

func announce2(attrs ...[]byte) []byte {
	return record(16, 1, session2, updateMessage(nil, join(attrs...), prefixA))
}

func peerTable(asn int) []byte {
	return record(13, 1, ip("192.0.2.9"), sized(nil), u16(1), []byte{2}, ip("10.0.0.1"), ip("192.0.2.1"), u32(asn))
}

func entry(peer int, attrs ...[]byte) []byte {
	return join(u16(peer), u32(testTime-60), sized(join(attrs...)))
}

func ribRecord(subtype int, prefix []byte, entries ...[]byte) []byte {
	return record(13, subtype, u32(0), prefix, u16(len(entries)), join(entries...))
}

func rib(subtype int, prefix []byte, entries ...[]byte) []byte {
	return join(peerTable(64501), ribRecord(subtype, prefix, entries...))
}

// each calls use for every event, and returns the damage and how the reading ended, nil for io.EOF.
func each(r *mrt.Reader, use func(*mrt.Event)) (damage []*mrt.Damage, err error) {
	for {
		e, err := r.Next()
		switch d, damaged := errors.AsType[*mrt.Damage](err); {
		case damaged:
			damage = append(damage, d)
		case errors.Is(err, io.EOF):
			return damage, nil
		case err != nil:
			return damage, err
		default:
			use(e)
		}
	}
}

// text returns all that r reads as bgpdump's lines.
func text(t testing.TB, r *mrt.Reader) (string, []*mrt.Damage) {
	t.Helper()
	var f mrt.Formatter
	var out []byte
	damage, err := each(r, func(e *mrt.Event) { out = f.Append(out, e) })
	must(t, err)
	return string(out), damage
}

func reader(data []byte) *mrt.Reader { return mrt.NewReader(bytes.NewReader(data)) }

// unpack returns up to limit bytes of a file's content.
func unpack(t testing.TB, name string, limit int64) []byte {
	t.Helper()
	file, err := os.Open(name)
	must(t, err)
	defer file.Close()
	content, err := decompress.NewStream(file, 1)
	must(t, err)
	defer content.Close()
	data, err := io.ReadAll(io.LimitReader(content, limit))
	must(t, err)
	return data
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
