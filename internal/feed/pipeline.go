package feed

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bgpscope/bgpscope/mrt"
)

const (
	maxFilesAhead = 8 // each holds a decompressor's buffers
	maxRenderers  = 8 // one file's decoding cannot keep more busy
	minQueue      = 4
)

// pipeline reads ahead of the handler. Memory is bounded by the files that
// may be open at once times the parcels that each may queue.
type pipeline struct {
	opts        *Options
	newRenderer func() Renderer // nil unless parcels are to be rendered
	spare       chan *parcel
}

// parcel is a batch on its way to the handler.
type parcel struct {
	mrt.Batch
	text     []byte
	rendered sync.WaitGroup
}

// stream is one file on its way to the handler.
type stream struct {
	file    *File
	parcels chan *parcel
	stored  countingReader

	turn sync.Mutex // of the goroutine that decodes

	// These are set before parcels is closed.
	err    error
	damage map[mrt.DamageKind]int64
}

type countingReader struct {
	io.Reader
	count atomic.Int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count.Add(int64(n))
	return n, err
}

func newPipeline(opts *Options, newRenderer func() Renderer) *pipeline {
	p := &pipeline{opts: opts, newRenderer: newRenderer}
	p.spare = make(chan *parcel, (p.filesAhead()+1)*(p.queueLen()+2))
	return p
}

func (p *pipeline) filesAhead() int { return min(p.opts.workers()-1, maxFilesAhead) }

func (p *pipeline) decoders() int {
	if p.newRenderer == nil {
		return 1
	}
	return min(p.opts.workers(), maxRenderers)
}

func (p *pipeline) queueLen() int { return max(minQueue, p.decoders()) }

// start begins to read a file, until its end or that of ctx.
func (p *pipeline) start(ctx context.Context, file *File) *stream {
	s := &stream{file: file, parcels: make(chan *parcel, p.queueLen())}
	go func() {
		defer close(s.parcels)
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
	s.stored.Reader = stored
	reader, closer, err := newReader(&s.stored, s.file.Name, p.opts.workers())
	if err != nil {
		return err
	}
	defer closer.Close()
	reader.Keep, reader.Messages = p.opts.Keep, p.opts.Messages

	var decoders sync.WaitGroup
	for range p.decoders() {
		decoders.Go(func() { p.work(ctx, s, reader) })
	}
	decoders.Wait()
	s.damage = reader.Counts()
	return nil
}

// work takes turns with the file's other goroutines at decoding, and renders
// what it has decoded itself, while that is still in its core's cache.
func (p *pipeline) work(ctx context.Context, s *stream, reader *mrt.Reader) {
	var render Renderer
	if p.newRenderer != nil {
		render = p.newRenderer()
	}
	for parcel := p.decode(ctx, s, reader); parcel != nil; parcel = p.decode(ctx, s, reader) {
		if render != nil {
			parcel.text = parcel.text[:0]
			for i := range parcel.Events {
				parcel.text = render(parcel.text, &parcel.Events[i])
			}
			parcel.rendered.Done()
		}
	}
}

// decode queues the file's next parcel and returns it, or nil at the end.
func (p *pipeline) decode(ctx context.Context, s *stream, reader *mrt.Reader) *parcel {
	s.turn.Lock()
	defer s.turn.Unlock()
	next := p.takeSpare()
	if err := reader.ReadBatch(&next.Batch); err != nil || ctx.Err() != nil {
		if !errors.Is(err, io.EOF) {
			s.err = err
		}
		p.giveBack(next)
		return nil
	}
	if !p.opts.Local {
		next.dropLocal()
	}
	if p.newRenderer != nil {
		next.rendered.Add(1)
	}
	select {
	case s.parcels <- next:
		return next
	case <-ctx.Done():
		return nil
	}
}

func (p *parcel) dropLocal() {
	for i := range p.Events {
		if p.Events[i].Local {
			p.Events = slices.DeleteFunc(p.Events, func(e mrt.Event) bool { return e.Local })
			return
		}
	}
}

func (p *pipeline) takeSpare() *parcel {
	select {
	case spare := <-p.spare:
		return spare
	default:
		return new(parcel)
	}
}

func (p *pipeline) giveBack(used *parcel) {
	select {
	case p.spare <- used:
	default:
	}
}
