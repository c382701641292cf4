package mrt_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

func TestForeignInputIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"<!DOCTYPE html>\n<html>404":                              "an HTML page",
		"BGP table version is 0, local router ID is 192.0.2.1\n":  "a router's text table",
		"   Network          Next Hop   Metric LocPrf Path\n*> 1": "a router's text table",
		"TIME: 02/24/08 18:47:57\nTYPE: BGP4MP/MESSAGE/Update\n":  "bgpdump's long output",
		`{"roas": []}`:                "JSON",
		"1|2|-1\n":                    "text of another kind",
		"\x1f\x8b\x08\x00":            "compressed data",
		"SQLite format 3\x00\x10\x00": "an SQLite database",
		strings.Repeat("\x00", 5000):  "binary data",
	} {
		_, err := reader([]byte(content)).Next()
		if foreign, ok := errors.AsType[*mrt.FormatError](err); !ok || !strings.HasPrefix(foreign.Found, want) {
			t.Errorf("%.20q: got %v, want %s", content, err, want)
		}
	}
}

func TestReadSizesDoNotMatter(t *testing.T) {
	for _, c := range fieldCases {
		data := join(bytes.Repeat(announce4(usual, prefixA), 60), c.data) // past the head that is read in one piece
		want, wantDamage := text(t, reader(data))
		got, gotDamage := text(t, mrt.NewReader(iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(data)))))
		if got != want || fmt.Sprint(gotDamage) != fmt.Sprint(wantDamage) {
			t.Errorf("%s: byte by byte gives %v, at once %v", c.name, gotDamage, wantDamage)
		}
	}
}

func TestBrokenStreamKeepsWholeRecords(t *testing.T) {
	whole := announce4(usual, prefixA)
	for name, data := range map[string][]byte{"MRT": join(whole, whole[:30]), "text": []byte(lineA + withdrawn + "203.0.113.0/2")} {
		got, damage := text(t, mrt.NewReader(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(io.ErrUnexpectedEOF))))
		if got != lineA || len(damage) != 1 || damage[0].Kind != mrt.BrokenStream || damage[0].Routes != 1 || !errors.Is(damage[0], io.ErrUnexpectedEOF) {
			t.Errorf("%s: got %q and %v", name, got, damage)
		}
	}
}

func TestDamageTellsPlaceLossAndCure(t *testing.T) {
	whole := announce4(usual, prefixA)
	_, damage := text(t, reader(join(bytes.Repeat(whole, 1000), whole[:30])))
	const want = "[at byte 83,000, after 1,000 routes: the file ends 30 bytes into a record, so the rest is lost; download the file again]"
	if got := fmt.Sprint(damage); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestClaimedLengthIsNotAllocated(t *testing.T) {
	for _, length := range []int{16 << 20, 16<<20 + 1, 0x7FFFFFF0} {
		data := join(u32(testTime), u16(16), u16(4), u32(length), make([]byte, 10000))
		if n := allocated(func() { text(t, reader(data)) }); n > 1<<20 {
			t.Errorf("a claim of %d bytes allocated %d", length, n)
		}
	}
}

func TestBatchesStaySmallAfterATornLength(t *testing.T) {
	const records = 40000
	withdrawal := record(16, 4, session4, updateMessage(bytes.Repeat(prefixA, 10), nil, nil))
	r := reader(join(u32(testTime), u16(16), u16(4), u32(2<<20), bytes.Repeat(withdrawal, records)))
	var b mrt.Batch
	events, largest := 0, 0
	for r.ReadBatch(&b) == nil {
		events, largest = events+len(b.Events), max(largest, len(b.Events))
	}
	if events != 10*records || largest > 1000 || r.Counts()[mrt.LostFraming] != 1 {
		t.Errorf("%d events, %d in one batch, damage %v", events, largest, r.Counts())
	}
}

func TestNoAllocationPerRoute(t *testing.T) {
	attrs := join(usual, attribute(8, u32(1), u32(2)))
	r := reader(join(peerTable(1), bytes.Repeat(join(ribRecord(2, prefixA, entry(0, attrs)), announce2(path2(1, 23456), as4Path), announce4(attrs, prefixB)), 20000)))
	var f mrt.Formatter
	var b []byte
	allocations := testing.AllocsPerRun(2, func() {
		for range 15000 {
			e, err := r.Next()
			if err != nil {
				t.Fatal(err)
			}
			b = e.AppendAttrs(f.Append(b[:0], e))
			_ = e.Route()
		}
	})
	if allocations > 1 {
		t.Errorf("%v allocations for 15,000 routes", allocations)
	}
}

func TestKeep(t *testing.T) {
	r := reader(join(announce4(usual, join(prefixA, prefixB)), rib(2, prefixB, entry(9, usual)), ribRecord(2, prefixA, entry(0, usual))))
	r.Keep = func(p netip.Prefix) bool { return p.String() == "198.51.100.0/24" }
	if got, damage := text(t, r); got != lineA+entryA || damage != nil {
		t.Errorf("got %q and %v", got, damage)
	}
}

func TestEventsBesideRoutes(t *testing.T) {
	r := reader(join(rib(3, prefixA, entry(0, usual)),
		record(16, 5, session4, u16(6), u16(1)), record(16, 5, session4, u16(3), u16(1)),
		record(16, 7, session4, bgpMessage(4)), announce4(attribute(15, unhex("0002 01")), nil), announce4(usual, prefixA)))
	r.Messages = true
	var got []string
	_, err := each(r, func(e *mrt.Event) {
		typ, _ := e.Message()
		got = append(got, fmt.Sprint(e.Kind, " ", e.Peers(), e.RouterID.IsValid(), e.Multicast, e.Local, e.SessionDown(), e.EndOfRIB(), typ, len(e.AppendAttrs(nil))))
	})
	must(t, err)
	const want = `peer-table [192.0.2.1 (AS64501)] false false false false false 0 0
rib [] true true false false false 0 24
state [] false false false true false 0 0
state [] false false false false false 0 0
message [] false false true false false KEEPALIVE 0
message [] false false false false true UPDATE 0
message [] false false false false false UPDATE 0
announce [] false false false false false 0 24`
	if strings.Join(got, "\n") != want {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestEqualAttributesGiveEqualBytes(t *testing.T) {
	communities, otc := attribute(8, u32(int(bgp.Blackhole))), attribute(35, u32(7))
	longPath := join([]byte{0x50, 2}, sized(segment(2, 4, 1, 400000)))
	keys := map[string]int{}
	_, err := each(reader(join(
		rib(4, prefixV6, entry(0, igp, longPath, otc, communities, attribute(14, []byte{16}, hopV6))),
		announce4(join(attribute(14, unhex("0002 01 20"), hopV6, ip("fe80::1"), []byte{0}, prefixV6), igp, path4(1, 400000), nextHop, communities, otc), nil),
		record(16, 1, session2, updateMessage(nil, join(igp, path2(1, 23456), communities, attribute(14, unhex("0002 01 10"), hopV6, []byte{0}, prefixV6), as4Path, otc), nil)),
	)), func(e *mrt.Event) {
		if !e.HasRoute() {
			return
		}
		keys[string(e.AppendAttrs(nil))]++
		if e.OTC() != bgp.Some[bgp.ASN](7) || !e.HasCommunity(bgp.Blackhole) || e.HasCommunity(bgp.NoExport) || e.Path().String() != "1 400000" {
			t.Errorf("%s: got %+v", e.Kind, e.Attrs())
		}
	})
	must(t, err)
	for key, n := range keys {
		if n != 3 {
			t.Errorf("%d of 3 routes have the key %x", n, key)
		}
	}
	if len(keys) == 0 || mrt.DecodeAttrs([]byte{0x40, 1, 9}, new(bgp.Attrs)) == nil {
		t.Error("no keys, or a broken one was decoded")
	}
}
