package bzip2

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestLookaheadRampsUpAndIsBounded(t *testing.T) {
	b := testBlock{text: []byte("abc"), repeat: peekSize}
	data := streamOf(slices.Repeat([]testBlock{b}, 12)...)
	synctest.Test(t, func(t *testing.T) {
		r := NewReader(bytes.NewReader(data), 1)
		defer r.Close()
		for _, c := range []struct{ read, ahead int }{{0, 0}, {4096, 0}, {peekSize, 3}} {
			must(io.ReadFull(r, make([]byte, c.read)))
			synctest.Wait()
			if n := len(r.blocks.ahead.pieces); n != c.ahead {
				t.Errorf("after reading %d bytes more, %d blocks are waiting, want %d", c.read, n, c.ahead)
			}
		}
	})
}

// synctest fails the test if any goroutine is left waiting.
func TestCloseDoesNotWaitForTheSource(t *testing.T) {
	data := streamOf(testBlock{text: []byte("hello")})
	synctest.Test(t, func(t *testing.T) {
		src, feed := io.Pipe()
		defer feed.Close()
		r := NewReader(io.MultiReader(bytes.NewReader(data), src), 0)
		go func() {
			synctest.Wait()
			r.Close()
		}()
		if got, err := io.ReadAll(r); string(got) != "hello" || !errors.Is(err, fs.ErrClosed) {
			t.Errorf("got %q and error %v, want the block and then fs.ErrClosed", got, err)
		}
	})
}

func TestReadAfterClose(t *testing.T) {
	r := NewReader(bytes.NewReader(streamOf(testBlock{text: []byte("hello")})), 0)
	must(r.Read(make([]byte, 1)))
	r.Close()
	if n, err := r.Read(make([]byte, 1)); n != 0 || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("got %d bytes and error %v, want fs.ErrClosed", n, err)
	}
}

func TestAbandonedReadersDoNotHoldUpOthers(t *testing.T) {
	b := testBlock{text: sampleText(seeded(), 3000, 256)}
	data, want := streamOf(slices.Repeat([]testBlock{b}, 30)...), bytes.Repeat(b.text, 30)
	var wg sync.WaitGroup
	for i := range 4 * cap(cores) {
		r := NewReader(bytes.NewReader(data), 0)
		defer r.Close()
		must(io.ReadFull(r, make([]byte, 2*len(b.text))))
		if i%2 == 0 {
			r.Close()
		}
		wg.Go(func() {
			if got, err := decompress(data, i); err != nil || !bytes.Equal(got, want) {
				t.Errorf("got %d bytes and error %v, want %d other bytes", len(got), err, len(want))
			}
		})
	}
	wg.Wait()
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestHugeOutputNeedsLittleMemory(t *testing.T) {
	testenv.Slow(t)
	const blocks, limit = 4, 40 << 20 // less than one block
	b := testBlock{text: slices.Concat(bytes.Repeat([]byte{0}, maxRun), bytes.Repeat([]byte{1}, maxRun)), repeat: maxRows/10 - 1}
	r := NewReader(bytes.NewReader(bytes.Repeat(streamOf(b), blocks)), 1)
	defer r.Close()
	liveHeap() // pools are emptied by the second collection
	before := liveHeap()
	for range blocks {
		must(io.CopyN(io.Discard, r, int64(len(b.text)*(b.repeat+1))))
		if grown := liveHeap() - before; grown > limit {
			t.Fatalf("the heap grew by %d MB", grown>>20)
		}
	}
	if n, err := io.Copy(io.Discard, r); n != 0 || err != nil {
		t.Errorf("got %d more bytes and error %v at the end", n, err)
	}
}
