package bzip2

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"fmt"
	"io"
	"math/bits"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func decompress(data []byte, workers int) ([]byte, error) {
	return io.ReadAll(NewReader(bytes.NewReader(data), workers))
}

func standard(data []byte) ([]byte, error) {
	return io.ReadAll(stdbzip2.NewReader(bytes.NewReader(data)))
}

func filter(program string, input []byte, args ...string) ([]byte, error) {
	cmd := exec.Command(program, args...)
	cmd.Stdin = bytes.NewReader(input)
	return cmd.Output()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// checkDecodes wants the same from the standard library and from every way of reading.
func checkDecodes(t *testing.T, data, want []byte) {
	t.Helper()
	for name, read := range map[string]func() ([]byte, error){
		"compress/bzip2": func() ([]byte, error) { return standard(data) },
		"one worker":     func() ([]byte, error) { return decompress(data, 1) },
		"many workers":   func() ([]byte, error) { return decompress(data, 64) },
		"a trickling source": func() ([]byte, error) {
			return io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data)), 0))
		},
		"an end with the last bytes": func() ([]byte, error) {
			return io.ReadAll(NewReader(iotest.DataErrReader(bytes.NewReader(data)), 0))
		},
	} {
		if got, err := read(); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: got %d bytes and error %v, want %d other bytes", name, len(got), err, len(want))
		}
	}
}

func TestBlockShapes(t *testing.T) {
	testenv.Slow(t)
	rng := seeded()
	for name, b := range map[string]testBlock{
		"one byte":               {text: []byte("a")},
		"four equal bytes":       {text: []byte("aaaa")},
		"count equal to value":   {text: bytes.Repeat([]byte{5}, 9)},
		"all byte values":        {text: sampleText(rng, 60_000, 256)},
		"two byte values":        {text: sampleText(rng, 60_000, 2)},
		"codes of 20 bits":       {text: sampleText(rng, 20_000, 256), skew: 12},
		"short period":           {text: []byte("ab"), repeat: 30_000},
		"long period":            {text: append(sampleText(rng, 9_000, 7), 99), repeat: 4},
		"cycles of one stretch":  {text: []byte("bacd"), repeat: 50*stride - 1},
		"largest block":          {text: []byte("abc"), repeat: maxRows/3 - 1},
		"several chunks of runs": {text: []byte(strings.Repeat("a", 200) + "bc"), repeat: 20_000},
	} {
		t.Run(name, func(t *testing.T) { checkDecodes(t, streamOf(b), b.content()) })
	}
}

func TestStreams(t *testing.T) {
	rng := seeded()
	var data, want []byte
	for _, count := range []int{0, 1, 0, 0, 20, 2, 0} {
		var blocks []testBlock
		for range count {
			b := testBlock{text: sampleText(rng, rng.IntN(500), 1+rng.IntN(256)), skew: rng.IntN(12)}
			blocks, want = append(blocks, b), append(want, b.text...)
		}
		data = append(data, streamOf(blocks...)...)
		checkDecodes(t, data, want)
	}
	if err := iotest.TestReader(NewReader(bytes.NewReader(data), 0), want); err != nil {
		t.Error(err)
	}
}

func countMarkers(data []byte) (n int) {
	for bit, found := findMarkerPlain(data, 0); found; bit, found = findMarkerPlain(data, bit+1) {
		n++
	}
	return n
}

// A block's header has a bitmap of the byte values in use. With the right
// alphabet, bzip2 itself writes a marker there.
func TestChanceMarkersFromBzip2(t *testing.T) {
	tool, rng := testenv.Tool(t, "bzip2"), seeded()
	for _, marker := range []uint64{blockMarker, footerMarker} {
		var alphabet, text []byte
		bitmaps := []uint16{uint16(marker >> 16), uint16(marker), 1, 1, 1, 1, 1, 1}
		for value := range 256 {
			ranges := uint16(marker>>32) >> (15 - value/16)
			if ranges&1 == 1 && bitmaps[bits.OnesCount16(ranges)-1]<<(value%16)&0x8000 != 0 {
				alphabet = append(alphabet, byte(value))
			}
		}
		for range 250_000 {
			text = append(text, alphabet[rng.IntN(len(alphabet))])
		}
		text = slices.Compact(text) // a run's count would join the alphabet
		data := must(filter(tool, text, "-1"))
		if n := countMarkers(data); n != 2*3+1 {
			t.Fatalf("%d markers, want two in each of three blocks and the footer's", n)
		}
		checkDecodes(t, data, text)
	}
}

func TestValidBlocksHiddenInABlockAreIgnored(t *testing.T) {
	decoy := "111111"
	for i := 0; strings.Contains(decoy, "111111"); i++ {
		decoy, _ = testBlock{text: fmt.Append(nil, i)}.encode()
	}
	decoy = strings.Repeat(decoy+"0"+bitsOf(uint64(footerMarker), 48), 50)
	host := testBlock{text: []byte("host "), decoy: decoy}
	data := streamOf(host, testBlock{text: []byte("plain ")}, host, host)
	if n := countMarkers(data); n != 3*100+5 {
		t.Fatalf("%d markers, want 305", n)
	}
	checkDecodes(t, data, []byte("host plain host host "))
}

func TestOutputOfBzip2(t *testing.T) {
	testenv.Slow(t)
	text := sampleText(seeded(), 1_100_000, 256)
	for _, level := range []string{"-1", "-9"} {
		data := must(filter(testenv.Tool(t, "bzip2"), text, level))
		if got, err := decompress(data, 0); err != nil || !bytes.Equal(got, text) {
			t.Errorf("bzip2 %s: got %d bytes and error %v, want %d other bytes", level, len(got), err, len(text))
		}
	}
}

func TestRealFiles(t *testing.T) {
	testenv.Slow(t)
	for _, name := range []string{"routeviews-2008/updates.20080222.1217.bz2", "as-rel/20080201.as-rel.txt.bz2", "damaged/cut-download.rib.20140523.0600.bz2"} {
		data := must(os.ReadFile(testenv.Shared(t, "data/"+name)))
		data = data[:min(len(data), 300_000)] // whole, or cut after a few blocks
		want, wantErr := standard(data)
		if got, err := decompress(data, 0); (err == nil) != (wantErr == nil) || !bytes.Equal(got, want) {
			t.Errorf("%s: got %d bytes and error %v, want %d and %v", name, len(got), err, len(want), wantErr)
		}
	}
}

func FuzzReader(f *testing.F) {
	rng := seeded()
	f.Add(streamOf())
	f.Add(append(streamOf(testBlock{text: []byte("one")}, testBlock{text: []byte("twoooooo")}), streamOf(testBlock{text: []byte("three")})...))
	f.Add(streamOf(testBlock{text: sampleText(rng, 1500, 40), skew: 12}))
	f.Add(streamOf(testBlock{text: []byte("periodic"), repeat: 3000}))
	f.Add(streamOf(testBlock{text: []byte("decoy"), decoy: bitsOf(uint64(blockMarker), 48)}))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := decompress(data, 2)
		want, wantErr := standard(data)
		if (err == nil) == (wantErr == nil) && bytes.HasPrefix(want, got) && (err != nil || len(got) == len(want)) {
			return
		}
		// compress/bzip2 departs from bzip2 on Huffman codes with gaps, so bzip2 decides.
		want, wantErr = filter(testenv.Tool(t, "bzip2"), data, "-dc")
		if wantErr == nil && !bytes.Equal(got, want) || wantErr != nil && err == nil {
			t.Errorf("got %d bytes and error %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}
