package feed

import (
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

const (
	maxFilesAhead = 8   // each holds a decompressor's buffers
	maxRenderers  = 8   // one file's decoding cannot keep more busy
	maxSkipped    = 512 // empty batches in a row, between which progress and cancellation wait
	longLineLen   = 256
	usualTextLen  = 128 << 10
)

// pipeline reads ahead of the handler. Memory is bounded by the files that
// may be open at once times the chunks that each may queue.
type pipeline struct {
	opts        *Options
	newRenderer func() Renderer     // nil unless chunks are to be rendered
	newHandler  func() BatchHandler // nil unless they go to those
	queueLen    int
	spare       chan *chunk
	last        *queue // of the file that was started last
}

// chunk is a batch, or the text rendered from one, on its way to the handler.
type chunk struct {
	batch    mrt.Batch
	damage   []*mrt.Damage
	times    []rib.Instant // from appendTimes, if dates are to be fixed
	handler  BatchHandler
	text     []byte
	rendered sync.WaitGroup
}

// stream is one file on its way to the handler.
type stream struct {
	file *File
	*queue
	stored atomic.Int64 // the bytes that have been read
	ahead  []*chunk     // taken from chunks to be looked at, and not yet used
	dater  *dater       // nil unless dates are to be fixed

	turn  sync.Mutex // of the goroutine that decodes
	begun bool       // a chunk has been queued, which shows that the file is routing data

	// These are set before chunks is closed.
	err       error
	damage    map[mrt.DamageKind]int64
	kept      int             // events
	otherVRFs map[string]bool // whose events were dropped
}

type countingReader struct {
	io.Reader
	count *atomic.Int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count.Add(int64(n))
	return n, err
}

func newPipeline(opts *Options, newRenderer func() Renderer, newHandler func() BatchHandler) *pipeline {
	p := &pipeline{opts: opts, newRenderer: newRenderer, newHandler: newHandler}
	if p.queueLen = max(minQueue, p.renderers()); newHandler != nil {
		p.queueLen = longQueue
	}
	p.spare = make(chan *chunk, (p.filesAhead()+1)*(p.queueLen+2))
	return p
}

func (p *pipeline) filesAhead() int { return min(p.opts.workers()-1, maxFilesAhead) }

// filesAheadOf goes further in a search of an export, where most files take no time and would leave a core idle.
func (p *pipeline) filesAheadOf(f *File) int {
	if f.isExported && p.opts.Wanted.Span.IsSet() && p.opts.workers() > 1 {
		return 2 * maxFilesAhead
	}
	return p.filesAhead()
}

func (p *pipeline) renderers() int { return min(p.opts.workers(), maxRenderers) }

// start begins to read a file, until its end or that of ctx.
func (p *pipeline) start(ctx context.Context, file *File) *stream {
	p.last = newQueue(p.queueLen, p.last)
	s := &stream{file: file, queue: p.last, otherVRFs: map[string]bool{}}
	go func() {
		defer s.close()
		if err := p.read(ctx, s); err != nil {
			s.err = err
		}
	}()
	return s
}

func (p *pipeline) read(ctx context.Context, s *stream) error {
	stored, err := s.file.open()
	if err != nil {
		return err
	}
	defer stored.Close()
	reader, done, err := s.file.newReader(stored, &s.stored, p.opts)
	if err != nil {
		return err
	}
	defer done()

	if p.newRenderer == nil {
		next := p.takeSpare()
		for p.decode(ctx, s, reader, &next.batch, next) {
			next = p.takeSpare()
		}
		p.giveBack(next)
	} else {
		var group sync.WaitGroup
		for range p.renderers() {
			group.Go(func() { p.renderAll(ctx, s, reader) })
		}
		group.Wait()
	}
	s.damage = reader.Counts()
	return nil
}

// renderAll takes turns with the file's other goroutines at decoding, and
// renders what it has decoded itself, while that is still in its core's cache.
func (p *pipeline) renderAll(ctx context.Context, s *stream, reader batchReader) {
	var batch mrt.Batch
	var render Renderer // made late, since a search finds nothing in most files
	for {
		s.takeTurn()
		next := p.takeSpare()
		next.rendered.Add(1)
		queued := p.decode(ctx, s, reader, &batch, next)
		s.turn.Unlock()
		if !queued {
			return
		}
		if render == nil && len(batch.Events) > 0 {
			render = p.newRenderer()
		}
		text := slices.Grow(next.text[:0], min(len(batch.Events)*longLineLen, usualTextLen))
		for i := range batch.Events {
			text = render(text, &batch.Events[i])
		}
		next.text = text
		next.rendered.Done()
	}
}

// takeTurn yields a while before it sleeps, since a turn is often over sooner than a thread wakes.
func (s *stream) takeTurn() {
	for range 500 {
		if s.turn.TryLock() {
			return
		}
		runtime.Gosched()
	}
	s.turn.Lock()
}

// decode fills batch and queues next with its damage. It reports false at the end.
func (p *pipeline) decode(ctx context.Context, s *stream, reader batchReader, batch *mrt.Batch, next *chunk) bool {
	err := reader.ReadBatch(batch)
	// Empty batches would fill the queue of a file that is ahead, and stall a search for one prefix.
	for skipped := 0; s.begun && err == nil && len(batch.Events)+len(batch.Damage) == 0 && skipped < maxSkipped; skipped++ {
		err = reader.ReadBatch(batch)
	}
	if s.begun = true; err != nil || ctx.Err() != nil {
		if !errors.Is(err, io.EOF) {
			s.err = err
		}
		return false
	}
	if s.filter(batch, p.opts); p.opts.FixDates {
		next.times = appendTimes(next.times[:0], batch.Events)
	}
	if p.newHandler != nil {
		if next.handler == nil {
			next.handler = p.newHandler()
		}
		next.handler.Prepare(batch.Events)
	}
	next.damage = append(next.damage[:0], batch.Damage...)
	if p.newRenderer == nil {
		s.waitForRoom(ctx)
	}
	select {
	case s.chunks <- next:
		return true
	case <-ctx.Done():
		return false
	}
}

// filter gives the events their collector, and drops those that belong in no table or in that of another VRF.
func (s *stream) filter(b *mrt.Batch, opts *Options) {
	kept := 0
	for i := range b.Events {
		e := &b.Events[i]
		if e.Collector == "" {
			e.Collector = s.file.Collector
		}
		if e.VRF != opts.VRF && (opts.VRF != "" || !opts.Local) {
			s.otherVRFs[cmp.Or(e.VRF, "default")] = true
		} else if (opts.Local || opts.Sent || !e.Local) && (opts.Admit == nil || e.Kind == mrt.PeerTable || opts.Admit(e)) {
			if kept++; kept <= i {
				b.Events[kept-1] = *e
			}
		}
	}
	s.kept, b.Events = s.kept+kept, b.Events[:kept]
}

func (p *pipeline) takeSpare() *chunk {
	select {
	case spare := <-p.spare:
		return spare
	default:
		return new(chunk)
	}
}

func (p *pipeline) giveBack(used *chunk) {
	select {
	case p.spare <- used:
	default:
	}
}
