package scan

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

// Result is how the scan of one file went.
type Result struct {
	store.File
	Source *feed.File
	// Known says that the same bytes had been scanned before, as File tells, and were not read again.
	Known bool
	// Late says that the database had seen later events of its peers. It was searched, but changed no route.
	Late bool
}

// Files scans files in the order given, several to a transaction, and returns a
// result for each that is routing data. All that it returns is stored, unless it fails.
func (s *Scanner) Files(ctx context.Context, files []*feed.File, options feed.Options) ([]Result, error) {
	run := fileRun{Scanner: s, ctx: ctx, digests: map[*feed.File][sha256.Size]byte{}, horizon: time.Now().Add(24 * time.Hour)}
	fresh, err := run.sift(files)
	if err != nil || len(fresh) == 0 {
		return run.results, err
	}
	s.checkReferences(fresh[len(fresh)-1].Start)
	if err := s.applyAcceptances(ctx); err != nil {
		return nil, err
	}
	options.FixDates = true
	if options.Latest, err = s.Store.Latest(ctx); err != nil {
		return nil, err
	}
	_, err = feed.Read(ctx, fresh, options, feed.Handler{Begin: run.begin, Batches: run.newBatch, End: run.end})
	if err == nil && len(s.batch.Files) > 0 {
		err = s.commit()
	}
	if stored := s.writer.wait(); stored != nil && !errors.Is(err, stored) {
		err = errors.Join(stored, err)
	}
	run.summarize()
	return run.results, err
}

// fileRun is one call of Files.
type fileRun struct {
	*Scanner
	ctx     context.Context
	digests map[*feed.File][sha256.Size]byte
	horizon time.Time // an event after it would make all later files look old
	results []Result

	current    store.File
	futures    int
	withoutRIB bool
}

// sift returns the files whose content is new, and records the others.
func (r *fileRun) sift(files []*feed.File) (fresh []*feed.File, err error) {
	digests, err := digestsOf(files)
	if err != nil {
		return nil, err
	}
	queued := map[[sha256.Size]byte]bool{}
	for i, f := range files {
		digest := digests[i]
		known, err := r.Store.File(r.ctx, digest)
		switch {
		case err != nil:
			return nil, err
		case known != nil:
			r.results = append(r.results, Result{File: *known, Source: f, Known: true})
			if known.Damaged {
				r.warnf("%s: routes were lost when it was scanned, and it has not changed since; download it again", f.Name)
			}
		case queued[digest]:
			r.results = append(r.results, Result{File: store.File{Digest: digest, Name: f.Name}, Source: f, Known: true})
		default:
			fresh, queued[digest], r.digests[f] = append(fresh, f), true, digest
		}
	}
	return fresh, nil
}

func digestsOf(files []*feed.File) ([][sha256.Size]byte, error) {
	digests, errs := make([][sha256.Size]byte, len(files)), make([]error, len(files))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range files {
		group.Go(func() error {
			digests[i], errs[i] = f.Digest()
			return nil
		})
	}
	_ = group.Wait() // the error is that of the first file, not the fastest
	return digests, cmp.Or(errs...)
}

func (r *fileRun) begin(f *feed.File) error {
	r.current, r.futures = store.File{Digest: r.digests[f], Name: filepath.Base(f.Name), Learned: r.options.Learn, First: f.Start}, 0
	return nil
}

// A preparedBatch is events whose work is shared between the goroutine that reads them and the detector's.
type preparedBatch struct {
	rib.Batch
	run     *fileRun
	last    time.Time // of the events
	futures int       // events that have no step, since they lie beyond the horizon
}

func (r *fileRun) newBatch() feed.BatchHandler { return &preparedBatch{run: r} }

func (b *preparedBatch) Prepare(events []mrt.Event) {
	b.run.engine().Prepare(&b.Batch, events)
	if b.last = lastTime(b.Steps); b.last.After(b.run.horizon) {
		b.Steps = slices.DeleteFunc(b.Steps, func(s rib.Step) bool { return s.Event.Time.After(b.run.horizon) })
		b.last = lastTime(b.Steps)
	}
	b.futures = len(events) - len(b.Steps)
}

func lastTime(steps []rib.Step) (last time.Time) {
	for i := range steps {
		if at := steps[i].Event.Time; at.After(last) {
			last = at
		}
	}
	return last
}

func (b *preparedBatch) Use() error {
	r := b.run
	if r.futures += b.futures; b.last.After(r.current.Last) {
		r.current.Last = b.last
	}
	r.observeAll(b.Steps)
	return nil
}

func (r *fileRun) end(f *feed.File, outcome feed.Outcome) error {
	if r.futures > 0 {
		r.warnf("%s: left out %s dated in the future; check the file, and this machine's clock", f.Name, phrase.Plural(r.futures, "event"))
	}
	file := r.current
	file.Damaged = outcome.Lost || r.futures > 0
	clock, err := r.endFile(r.ctx, &file)
	if err != nil {
		return err
	}
	r.withoutRIB = !clock.HasRIB() && (r.withoutRIB || clock.Events > 0)
	r.results = append(r.results, Result{File: file, Source: f, Late: isLate(clock)})
	return nil
}

// isLate passes over the few stale events of a router that feeds two collectors, neither of which is named.
func isLate(c rib.Clock) bool { return 2*c.LateEvents > c.Events }

func (r *fileRun) summarize() {
	var late []string
	for _, result := range r.results {
		if result.Late {
			late = append(late, result.Source.Name)
		}
	}
	if len(late) > 0 {
		r.warnf("%s: older than what %s has already seen, so searched for incidents without changing any route; to replay the past in order, use a new database",
			phrase.List(late, 2), r.path)
	}
	if r.withoutRIB && !r.options.Learn {
		r.warnf("%s has seen no RIB that was whole and in time, so each prefix's origin is learned at first sight from the updates; scan a RIB first for a full baseline", r.path)
	}
}
