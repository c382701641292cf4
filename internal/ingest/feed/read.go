package feed

import (
	"context"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// Read hands the events of files to h, in the order of the files. A file that
// is not routing data is told to opts.Warn, and h never hears of it; if all are
// such, the error is [ErrNoData].
func Read(ctx context.Context, files []*File, opts Options, h Handler) (Summary, error) {
	r := reading{pipeline: newPipeline(&opts, nil, h.Batches), handler: h}
	r.use = func(p *chunk) error {
		if p.handler != nil {
			return p.handler.Use()
		}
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
	r := reading{pipeline: newPipeline(&opts, newRenderer, nil)}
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
	latest      rib.Instant // of the files whose dates were checked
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
		for len(started) <= r.filesAheadOf(file) && i+len(started) < len(files) {
			started = append(started, r.start(ctx, files[i+len(started)]))
		}
		if r.opts.FixDates && r.newRenderer == nil {
			started[0].dater = r.newDater(files[i+1:])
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

func (r *reading) newDater(later []*File) *dater {
	d := &dater{before: max(r.latest, rib.InstantOf(r.opts.Latest))}
	if len(later) > 0 {
		d.after = rib.InstantOf(later[0].Start)
	}
	return d
}

// endDating warns of a file's wrong dates, and notes where its data ends.
func (r *reading) endDating(f *File, d *dater) {
	if d.now > d.before {
		r.latest = d.now
	}
	if r.summary.Redated += d.count; d.count > 0 {
		r.opts.warn(f.Name, false, "a record is dated %s, unlike those around it, so it counts as of %s (%s in all); check the collector's clock",
			phrase.Time(d.first[0]), phrase.Time(d.first[1]), phrase.Plural(d.count, "such record"))
	}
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
	if log.close(); s.dater != nil {
		r.endDating(s.file, s.dater)
	}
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
		if s.dater != nil && !s.dater.accept(p.times) && s.dater.correct(p.batch.Events, s.eventsAhead(ctx)) && p.handler != nil {
			p.handler.Prepare(p.batch.Events)
		}
		if err := r.use(p); err != nil {
			return err
		}
		if r.giveBack(p); r.opts.Progress != nil {
			r.opts.Progress(s.file, r.done+s.stored.Load(), r.total)
		}
	}
	return err
}

func (r *reading) end(s *stream, lost bool) error {
	if s.stored.Load() == 0 {
		// A filter may pass nothing down a pipe, but even a quiet collector's file has its compression's header.
		lost = !s.file.isPipe
		r.summary.Lost = r.summary.Lost || lost
		r.opts.warn(s.file.Name, lost, "has no bytes at all; if it is a download, fetch it again")
	}
	if len(s.otherVRFs) > 0 && (r.opts.VRF == "" || s.kept == 0) {
		r.opts.warn(s.file.Name, false, "the routes of the VRF %s were passed over; --vrf chooses one", phrase.List(slices.Sorted(maps.Keys(s.otherVRFs)), 5))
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

// eventsAhead yields the events of the chunks to come, without using them up.
func (s *stream) eventsAhead(ctx context.Context) iter.Seq[*mrt.Event] {
	return func(yield func(*mrt.Event) bool) {
		for i := 0; ; i++ {
			if i == len(s.ahead) {
				p, _ := s.receive(ctx) // next will meet the same end
				if p == nil {
					return
				}
				s.ahead = append(s.ahead, p)
			}
			for events, j := s.ahead[i].batch.Events, 0; j < len(events); j++ {
				if !yield(&events[j]) {
					return
				}
			}
		}
	}
}

// next returns the next chunk, or nil after the last. A file that was
// abandoned because ctx ended must never seem to have been read to its end.
func (s *stream) next(ctx context.Context) (*chunk, error) {
	if len(s.ahead) == 0 {
		return s.receive(ctx)
	}
	p := s.ahead[0]
	s.ahead = s.ahead[1:]
	return p, nil
}
