package feed

import (
	"context"
	"errors"
	"io"

	"github.com/bgpscope/bgpscope/mrt"
)

// Read hands the events of files to h, in the order of the files. A file that
// is not routing data is told to opts.Warn, and h never hears of it; if all are
// such, the error is [ErrNoData].
func Read(ctx context.Context, files []*File, opts Options, h Handler) (Summary, error) {
	r := reading{pipeline: newPipeline(&opts, nil), handler: h}
	r.use = func(p *chunk) error {
		events := p.batch.Events
		for i := 0; i < len(events) && h.Event != nil; i++ {
			if err := h.Event(&events[i]); err != nil {
				return err
			}
		}
		return nil
	}
	return r.run(ctx, files)
}

// A Renderer appends what is to be printed for an event, if anything.
type Renderer func(text []byte, e *mrt.Event) []byte

// Render is [Read] for output that depends on one event at a time. It renders on
// all cores, with a new Renderer for each goroutine, and writes to out in order.
func Render(ctx context.Context, files []*File, opts Options, newRenderer func() Renderer, out io.Writer) (Summary, error) {
	r := reading{pipeline: newPipeline(&opts, newRenderer)}
	r.use = func(p *chunk) (err error) {
		if p.rendered.Wait(); len(p.text) > 0 {
			_, err = out.Write(p.text)
		}
		return err
	}
	return r.run(ctx, files)
}

// reading is the ordered end of a pipeline.
type reading struct {
	*pipeline
	handler Handler
	use     func(*chunk) error

	summary     Summary
	cuts        collectorCuts
	done, total int64
}

func (r *reading) run(ctx context.Context, files []*File) (Summary, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer r.cuts.tell(r.opts)
	if r.opts.Progress != nil {
		defer r.opts.Progress(nil, 0, 0)
	}
	r.summary.Damage, r.total = map[mrt.DamageKind]int64{}, totalSize(files)
	var started []*stream
	for i, file := range files {
		for len(started) <= r.filesAhead() && i+len(started) < len(files) {
			started = append(started, r.start(ctx, files[i+len(started)]))
		}
		if err := r.drain(ctx, started[0]); errors.Is(err, ErrStop) {
			return r.summary, nil
		} else if err != nil {
			return r.summary, err
		}
		started, r.done = started[1:], r.done+file.Size
	}
	if r.summary.Files == 0 && len(files) > 0 {
		return r.summary, ErrNoData
	}
	return r.summary, nil
}

func totalSize(files []*File) (total int64) {
	for _, file := range files {
		if file.isPipe {
			return 0
		}
		total += file.Size
	}
	return total
}

// drain takes one file through the handler.
func (r *reading) drain(ctx context.Context, s *stream) error {
	first, err := s.next(ctx)
	if err != nil {
		return err
	}
	if first == nil {
		r.summary.Lost = r.opts.refuse(s.file, s.err) || r.summary.Lost
		return nil
	}
	if r.handler.Begin != nil {
		if err := r.handler.Begin(s.file); err != nil {
			return err
		}
	}
	log := damageLog{opts: r.opts, file: s.file, cuts: &r.cuts}
	err = r.useAll(ctx, s, first, &log)
	log.close()
	if r.summary.Lost = r.summary.Lost || log.lost; err != nil {
		return err
	}
	return r.end(s, log.lost)
}

func (r *reading) useAll(ctx context.Context, s *stream, p *chunk, log *damageLog) (err error) {
	for ; p != nil; p, err = s.next(ctx) {
		for _, damage := range p.damage {
			log.add(damage)
		}
		if err := r.use(p); err != nil {
			return err
		}
		if r.giveBack(p); r.opts.Progress != nil {
			r.opts.Progress(s.file, r.done+s.stored.count.Load(), r.total)
		}
	}
	return err
}

func (r *reading) end(s *stream, lost bool) error {
	if s.stored.count.Load() == 0 {
		// A filter may pass nothing down a pipe, but even a quiet collector's file has its compression's header.
		lost = !s.file.isPipe
		r.summary.Lost = r.summary.Lost || lost
		r.opts.warn(s.file.Name, lost, "has no bytes at all; if it is a download, fetch it again")
	}
	r.summary.Files++
	for kind, n := range s.damage {
		r.summary.Damage[kind] += n
	}
	if r.handler.End == nil {
		return nil
	}
	return r.handler.End(s.file, Outcome{Lost: lost, Damage: s.damage})
}

// next returns the next chunk, or nil after the last. A file that was
// abandoned because ctx ended must never seem to have been read to its end.
func (s *stream) next(ctx context.Context) (*chunk, error) {
	select {
	case p := <-s.chunks:
		if ctx.Err() == nil {
			return p, nil
		}
	case <-ctx.Done():
	}
	return nil, ctx.Err()
}
