package bzip2

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// A sample is a stream of three blocks, to be damaged.
type sample struct {
	data   []byte
	blocks []testBlock
	starts []int
}

func newSample() sample {
	s := sample{blocks: []testBlock{{text: []byte("first")}, {text: sampleText(seeded(), 120, 12), skew: 9}, {text: []byte("laaaaaast")}}}
	s.data, s.starts = encodeStream(s.blocks...)
	return s
}

// before returns the blocks that end by the given bit, and the byte at which they end.
func (s sample) before(bit int) (content []byte, offset int64) {
	for i, start := range s.starts {
		if start > bit {
			break
		}
		if offset = int64(start / 8); i > 0 {
			content = append(content, s.blocks[i-1].text...)
		}
	}
	return content, offset
}

func checkFails(t *testing.T, name string, src io.Reader, want []byte, cause error, offset int64) {
	t.Helper()
	r := NewReader(src, 0)
	var got bytes.Buffer
	_, err := io.Copy(&got, r)
	if e, ok := errors.AsType[*Error](err); !ok || !errors.Is(err, cause) || e.Offset != offset || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("%s: got %d bytes and error %v, want %d and %q at %d", name, got.Len(), err, len(want), cause, offset)
	}
	if n, again := r.Read(make([]byte, 1)); n != 0 || !errors.Is(again, err) {
		t.Errorf("%s: a further read gave %d bytes and error %v", name, n, again)
	}
}

func TestCutOrFailingAtEveryByte(t *testing.T) {
	s := newSample()
	failure := fmt.Errorf("connection lost: %w", io.EOF)
	for n := range len(s.data) {
		want, offset := s.before(8 * n)
		name := fmt.Sprint("after byte ", n)
		checkFails(t, name, bytes.NewReader(s.data[:n]), want, io.ErrUnexpectedEOF, offset)
		checkFails(t, name, io.MultiReader(bytes.NewReader(s.data[:n]), iotest.ErrReader(failure)), want, failure, offset)
	}
	want, _ := s.before(8 * len(s.data))
	checkFails(t, "at the end", io.MultiReader(bytes.NewReader(s.data), iotest.ErrReader(failure)), want, failure, int64(len(s.data)))
}

func flipped(data []byte, bit int) []byte {
	data = slices.Clone(data)
	data[bit/8] ^= 0x80 >> (bit % 8)
	return data
}

func TestEveryFlippedBitIsCaughtOrHarmless(t *testing.T) {
	testenv.Slow(t)
	s := newSample()
	whole, _ := s.before(8 * len(s.data))
	for bit := range 8 * len(s.data) {
		got, err := decompress(flipped(s.data, bit), 0)
		if err == nil && bytes.Equal(got, whole) {
			continue // padding, the block size or an unused code
		}
		// A block whose end symbol is hit can still be right, and is then delivered.
		want, offset := s.before(bit)
		if e, ok := errors.AsType[*Error](err); !ok || e.Offset < offset || len(got) < len(want) || !bytes.HasPrefix(whole, got) {
			t.Errorf("bit %d: got %d bytes and error %v, want at least %d and an error from byte %d on", bit, len(got), err, len(want), offset)
		}
	}
}

func TestCausesOfDamage(t *testing.T) {
	s := newSample()
	for name, c := range map[string]struct {
		bit   int
		cause error
	}{
		"magic":      {1, ErrCorrupt},
		"marker":     {s.starts[1] + 5, ErrCorrupt},
		"block CRC":  {s.starts[1] + markerBits, ErrCorrupt},
		"randomized": {s.starts[1] + markerBits + crcBits, ErrRandomized},
		"origin":     {s.starts[1] + markerBits + crcBits + 1, ErrCorrupt},
		"stream CRC": {s.starts[3] + markerBits, ErrCorrupt},
	} {
		want, offset := s.before(c.bit)
		checkFails(t, name, bytes.NewReader(flipped(s.data, c.bit)), want, c.cause, offset)
	}
}

func TestDataAfterTheLastStream(t *testing.T) {
	s := newSample()
	want, _ := s.before(8 * len(s.data))
	for tail, cause := range map[string]error{
		"\n": ErrTrailingData, "BZh0": ErrTrailingData, "BZh:": ErrTrailingData, "\x00\x00\x00\x00\x00": ErrTrailingData,
		"B": io.ErrUnexpectedEOF, "BZh": io.ErrUnexpectedEOF,
	} {
		checkFails(t, tail, bytes.NewReader(slices.Concat(s.data, []byte(tail))), want, cause, int64(len(s.data)))
	}
}

func TestBlocksThatAreTooLong(t *testing.T) {
	testenv.Slow(t)
	small := streamOf(testBlock{text: []byte("ab"), repeat: 50_000})
	small[3] = '1'
	for name, data := range map[string][]byte{
		"for its stream":  small,
		"for any stream":  streamOf(testBlock{text: []byte("ab"), repeat: maxRows / 2}),
		"in a single run": streamOf(testBlock{text: []byte("ab"), repeat: 3 * maxRows}),
	} {
		checkFails(t, name, bytes.NewReader(data), nil, errBlockTooLong, 4)
	}
}

// endless repeats one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

type stuck struct{}

func (stuck) Read([]byte) (int, error) { return 0, nil }

func TestSourcesThatNeverEnd(t *testing.T) {
	// Two codes and one selector; then a code length goes up and down for ever.
	head := bitsOf(uint64(blockMarker), 48) + bitsOf(0, 57) + alphabetBits([]byte("a")) + "010" + bitsOf(1, 15) + "0" + "00101" + "1011101"
	src := io.MultiReader(bytes.NewReader(append([]byte("BZh9"), pack(head)...)), endless(0b1_1011_101))
	checkFails(t, "endless block", src, nil, errBlockTooLong, 4)
	checkFails(t, "endless zeros", endless(0), nil, ErrCorrupt, 0)
	checkFails(t, "no progress", stuck{}, nil, io.ErrNoProgress, 0)
}

func TestErrorText(t *testing.T) {
	s := newSample()
	for want, data := range map[string][]byte{
		"the bzip2 stream ends early (intact up to compressed byte 4)":                    s.data[:20],
		"the bzip2 stream is corrupt: a block's checksum is wrong (at compressed byte 4)": flipped(s.data, 80),
	} {
		if _, err := decompress(data, 0); fmt.Sprint(err) != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}
