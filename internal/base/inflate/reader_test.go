package inflate

import (
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"testing/iotest"

	libraryflate "github.com/klauspost/compress/flate"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// sample has matches of every distance and length, and bytes so unevenly spread that some codes are long.
func sample(seed uint64, size int) []byte {
	dice, text := rand.New(rand.NewPCG(seed, 0)), []byte{0}
	for len(text) < size {
		if dice.IntN(3) > 0 {
			text = append(text, byte(dice.ExpFloat64()*float64(1+seed%20)))
			continue
		}
		distance := 1 + dice.IntN(min(len(text), 1<<dice.IntN(16)))
		for range dice.IntN(1 << dice.IntN(10)) {
			text = append(text, text[len(text)-distance])
		}
	}
	return text[:size]
}

func deflate(text []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, level)
	_, _ = w.Write(text[:len(text)/2])
	w.Flush()
	_, _ = w.Write(text[len(text)/2:])
	w.Close()
	return packed.Bytes()
}

func inflate(source *bufio.Reader) ([]byte, error) {
	r := new(Reader)
	r.Reset(source)
	return io.ReadAll(r)
}

func eachDecoder(test func()) {
	test()
	if useAssembly {
		useAssembly = false
		defer func() { useAssembly = true }()
		test()
	}
}

func TestRoundTripLeavesWhatFollows(t *testing.T) {
	eachDecoder(func() {
		for seed, size := range []int{0, 1, 40, 3000, 70_000, 700_000} {
			text := sample(uint64(seed), size)
			for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 6} {
				for _, after := range [][]byte{{}, []byte("trailer"), sample(1, 5000)} {
					source := bufio.NewReaderSize(iotest.HalfReader(bytes.NewReader(append(deflate(text, level), after...))), lookahead<<seed)
					got, err := inflate(source)
					if rest, _ := io.ReadAll(source); err != nil || !bytes.Equal(got, text) || !bytes.Equal(rest, after) {
						t.Fatalf("%d bytes at level %d, assembly %v: got %d and %d after it, %v", size, level, useAssembly, len(got), len(rest), err)
					}
				}
			}
		}
	})
}

func TestEveryCutKeepsWhatPrecedesIt(t *testing.T) {
	text, broken := sample(7, 12_000), errors.New("broken disk")
	for _, packed := range [][]byte{deflate(text, 6), deflate(text[:1500], flate.NoCompression)} {
		for cut := range packed {
			got, err := inflate(bufio.NewReader(bytes.NewReader(packed[:cut])))
			least, _ := io.ReadAll(flate.NewReader(bytes.NewReader(packed[:cut])))
			if !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(text, got) || len(got) < len(least) {
				t.Fatalf("cut at %d of %d: %d bytes, where the library has %d; %v", cut, len(packed), len(got), len(least), err)
			}
		}
		if _, err := inflate(bufio.NewReader(io.MultiReader(bytes.NewReader(packed[:700]), iotest.ErrReader(broken)))); !errors.Is(err, broken) {
			t.Errorf("a failing source gives %v", err)
		}
	}
}

func equalsLibrary(t *testing.T, packed []byte) {
	packed = append(packed[:len(packed):len(packed)], make([]byte, 8)...) // the library reads a little ahead
	want, wantErr := io.ReadAll(flate.NewReader(bytes.NewReader(packed)))
	eachDecoder(func() {
		got, err := inflate(bufio.NewReader(bytes.NewReader(packed)))
		if (err == nil) != (wantErr == nil) || !bytes.HasPrefix(got, want) || len(got) != len(want) && !errors.Is(wantErr, io.ErrUnexpectedEOF) {
			t.Fatalf("assembly %v: %d bytes and %v, not %d and %v", useAssembly, len(got), err, len(want), wantErr)
		}
	})
}

func TestDamageReadsAsInTheLibrary(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(10) {
		whole := deflate(sample(seed, 60_000), 6)
		for range 60 {
			packed := bytes.Clone(whole)
			packed[dice.IntN(min(len(packed), 1<<dice.IntN(14)))] ^= 1 << dice.IntN(8)
			equalsLibrary(t, packed)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, size := range []int{20, 400, 40_000} {
		f.Add(deflate(sample(3, size), 6))
	}
	f.Fuzz(equalsLibrary)
}

func BenchmarkRISUpdates(b *testing.B) {
	file, err := os.ReadFile(testenv.SharedGlob(b, "data/ris-2021/rrc12/*.gz")[0])
	if err != nil {
		b.Fatal(err)
	}
	packed := file[10:]
	if file[3] != 0 { // it has a name
		packed = packed[bytes.IndexByte(packed, 0)+1:]
	}
	run := func(name string, open func(*bufio.Reader) io.Reader) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				n, err := io.Copy(io.Discard, open(bufio.NewReaderSize(bytes.NewReader(packed), 64<<10)))
				if b.SetBytes(n); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("klauspost", func(source *bufio.Reader) io.Reader { return libraryflate.NewReader(source) })
	eachDecoder(func() {
		run(map[bool]string{true: "assembly", false: "portable"}[useAssembly], func(source *bufio.Reader) io.Reader {
			r := new(Reader)
			r.Reset(source)
			return r
		})
	})
}
