package bzip2

import (
	"bytes"
	"slices"
	"testing"
)

// Each tuned step must equal its plain version.

func TestFindMarkerEqualsPlain(t *testing.T) {
	rng := seeded()
	for range 300 {
		var bitString string
		for range 4 {
			marker := bitsOf([]uint64{blockMarker, footerMarker}[rng.IntN(2)], markerBits)
			bitString += bitsOf(rng.Uint64(), 64)[:rng.IntN(64)] + marker[:min(markerBits, 40+rng.IntN(24))]
		}
		data := pack(bitString)
		for from := range uint(len(bitString)) {
			got, found := findMarker(data, from)
			if want, wantFound := findMarkerPlain(data, from); got != want || found != wantFound {
				t.Fatalf("%x from bit %d: got %d, %t, want %d, %t", data, from, got, found, want, wantFound)
			}
		}
	}
}

func TestReadGroupEqualsPlain(t *testing.T) {
	rng := seeded()
	for range 2000 {
		lengths := make([]uint8, 3+rng.IntN(maxSymbols-2))
		for i, length := range codeLengths(len(lengths), rng.IntN(12)) {
			lengths[i] = uint8(length)
		}
		lengths[rng.IntN(len(lengths))] = uint8(1 + rng.IntN(maxCodeLength)) // a gap, or too many codes
		var code huffmanCode
		code.build(lengths)

		in := bitReader{sampleText(rng, rng.IntN(400), 256), uint(rng.IntN(8))}
		plainIn := in
		var got, want runBuffer
		got.reset(nil)
		want.reset(nil)
		got.portable = rng.IntN(2) == 0
		want.portable = got.portable
		ended, err := got.readGroup(&in, &code)
		var wantEnded bool
		var wantErr error
		for i := 0; i < groupSize && !wantEnded && wantErr == nil; i++ {
			wantEnded, wantErr = want.readPlain(&plainIn, &code)
		}
		if got != want || in.pos != plainIn.pos || ended != wantEnded || (err == nil) != (wantErr == nil) {
			t.Fatalf("lengths %v, input %x: got %x, want %x", lengths, in.data, got.runs[:got.open+1], want.runs[:want.open+1])
		}
	}
}

func TestResolveEqualsMoveToFront(t *testing.T) {
	rng := seeded()
	var got recentList
	for i := range got {
		got[i] = byte(i)
	}
	want := got
	for range 10_000 {
		index := uint8(rng.IntN(256) >> rng.IntN(8))
		runs := []run{7*once | run(index)}
		if got.resolve(runs); runs[0] != 7*once|run(want.moveToFront(index)) || got != want {
			t.Fatalf("index %d: got %v, want %v", index, got, want)
		}
	}
}

func TestColumnRanksEachRow(t *testing.T) {
	rng, c := seeded(), new(column)
	var last []byte
	for range 500 {
		value, count := byte(rng.IntN(5)), rng.IntN(4*cellBurst)
		last = append(last, bytes.Repeat([]byte{value}, count)...)
		if err := c.append([]run{run(count)*once | run(value)}); err != nil {
			t.Fatal(err)
		}
	}
	for row, value := range last {
		if got, want := c.at(uint32(row)), cell(bytes.Count(last[:row], []byte{value}))<<8|cell(value); got != want {
			t.Fatalf("row %d: got %x, want %x", row, got, want)
		}
	}
}

func TestFlushIsTheSameInAssembly(t *testing.T) {
	t.Run("AVX2", func(t *testing.T) { testFlush(t, true) })
	t.Run("AVX-512", func(t *testing.T) { testFlush(t, false) })
}

func testFlush(t *testing.T, narrow bool) {
	rng, alphabet := seeded(), make([]byte, 256)
	for i, value := range rng.Perm(len(alphabet)) {
		alphabet[i] = byte(value)
	}
	got, want := new(decoder), new(decoder)
	got.runs.reset(alphabet)
	want.runs.reset(alphabet)
	want.runs.portable, got.runs.narrow = true, narrow
	for {
		got.runs.open = rng.UintN(batchRuns)
		for i := range got.runs.open {
			got.runs.runs[i] = run(rng.IntN(40)>>rng.IntN(6))*once | run(rng.IntN(256)>>rng.IntN(8))
		}
		want.runs.runs, want.runs.open = got.runs.runs, got.runs.open
		gotErr := got.runs.flush(&got.column)
		if wantErr := want.runs.flush(&want.column); (gotErr == nil) != (wantErr == nil) {
			t.Fatalf("got %v, want %v", gotErr, wantErr)
		} else if wantErr != nil {
			break
		}
		if got.runs.recent != want.runs.recent || got.column.rows != want.column.rows || got.column.counts != want.column.counts {
			t.Fatalf("they differ after %d rows", want.column.rows)
		}
	}
	if size := cellSize * want.column.rows; size == 0 || !bytes.Equal(got.column.cells[:size], want.column.cells[:size]) {
		t.Error("the cells differ")
	}
}

func TestWalkEqualsPlain(t *testing.T) {
	rng, d := seeded(), new(decoder)
	for _, size := range []int{1, stride, lanes * stride, 100_000} {
		in := bitReader{streamOf(testBlock{text: sampleText(rng, size, 20)}), 32 + markerBits}
		if err := d.readColumn(&in); err != nil {
			t.Fatal(err)
		}
		for i, origin := range slices.Repeat([]uint32{d.header.origin, 0, d.column.rows - 1}, 2) {
			d.walker.portable = i%2 == 0
			got, want := make([]byte, d.column.rows), make([]byte, d.column.rows)
			invertPlain(want, &d.column, origin)
			if !d.walker.walk(&d.column, origin) {
				t.Fatalf("size %d, origin %d: the walk gave up", size, origin)
			}
			if d.walker.join(got); !bytes.Equal(got, want) {
				t.Errorf("size %d, origin %d: the texts differ", size, origin)
			}
		}
	}
}

func TestWalkGivesUpWhenRowsMissTheStarts(t *testing.T) {
	b, d := testBlock{text: []byte("bacd"), repeat: 50*stride - 1}, new(decoder)
	if err := d.readColumn(&bitReader{streamOf(b), 32 + markerBits}); err != nil {
		t.Fatal(err)
	}
	origin := d.header.origin + 1 // an equal rotation, whose cycle has no start
	if d.walker.walk(&d.column, origin) || !bytes.Equal(d.walker.invert(&d.column, origin), b.content()) {
		t.Error("want the walk to give up, and invert to return the text all the same")
	}
}

func TestExpandRunsEqualsPlain(t *testing.T) {
	rng := seeded()
	for range 300 {
		src := sampleText(rng, rng.IntN(2000), 1+rng.IntN(256))
		want := make([]byte, (len(src)+1)*maxRun)
		n, _ := expandRunsPlain(want, src)
		var got []byte
		for rest := src; len(rest) > 0; {
			dst := make([]byte, maxRun+rng.IntN(1000))
			var m int
			if rng.IntN(2) == 0 {
				m, rest = expandRuns(dst, rest)
			} else {
				var used int
				m, used = expandWords(dst, rest)
				rest = rest[used:]
			}
			got = append(got, dst[:m]...)
		}
		if !slices.Equal(got, want[:n]) {
			t.Fatalf("%x: got %x, want %x", src, got, want[:n])
		}
	}
}

func TestCRCEqualsPlain(t *testing.T) {
	if got := crcPlain(0, []byte("123456789")); got != 0xfc891918 {
		t.Fatalf("the check value of CRC-32/BZIP2 is fc891918, not %08x", got)
	}
	rng := seeded()
	data := sampleText(rng, 20*foldSpan, 256)
	var sum checksummer
	for spans := range 20 {
		for _, n := range []int{max(spans*foldSpan-1, 0), spans * foldSpan, spans*foldSpan + 1, rng.IntN(len(data))} {
			crc := rng.Uint32()
			if got, want := sum.update(crc, data[:n]), crcPlain(crc, data[:n]); got != want {
				t.Errorf("%d bytes: got %08x, want %08x", n, got, want)
			}
		}
	}
}
