// Package scan runs events through a detector and into the database.
package scan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/gcpace"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

// Options is how a [Scanner] works.
type Options struct {
	References refdata.Files
	// Loaded, if set, is used in place of References.
	Loaded *refdata.Data
	// Learn reads everything as a baseline, which raises nothing.
	Learn bool
	// Warn is told what an operator should know, on the caller's goroutine.
	Warn func(string)
	// Release, if set, gives up the caller's lock on the database just before the scanner takes its own.
	Release func()

	loading func() (refdata.Data, error) // from StartLoading
}

// batchEvents is how many events one transaction holds, in whole files. The same incidents
// and routes change in file after file, and storing them each time would cost more than judging them.
const batchEvents = 4_000_000

// Scanner is a detector that has resumed a database, which it keeps locked until
// it is closed. It is not safe for concurrent use, and is of no use after an error.
type Scanner struct {
	Store *store.Store

	path     string
	options  Options
	detector *anomaly.Detector
	writer   *writer
	batch    scandb.Batch   // the files since the last commit
	events   int            // in those
	accepted map[int64]bool // given to the detector, though perhaps not yet stored
	changed  map[int64]bool
	started  bool // this run has had an event
	checked  bool // the references have been held against the data's time
}

// Open loads the references and resumes the database at path, which it makes if
// it is missing. If another process is scanning into it, the error is [store.ErrBusy].
func Open(ctx context.Context, path string, options Options) (*Scanner, error) {
	gcpace.Start()
	detector, err := options.newDetector()
	if err != nil {
		return nil, err
	}
	s := &Scanner{
		path: path, options: options, detector: detector,
		accepted: map[int64]bool{}, changed: map[int64]bool{},
	}
	s.detector.Learn(options.Learn)
	if s.Store, err = store.Open(ctx, path, store.Create); err != nil {
		return nil, err
	}
	if options.Release != nil {
		options.Release()
	}
	if err := s.Store.Resume(ctx, s.detector); err != nil {
		s.Store.Close()
		return nil, err
	}
	s.writer = startWriter(ctx, s.tables())
	return s, nil
}

func (o Options) newDetector() (*anomaly.Detector, error) {
	if o.Loaded != nil {
		return (*anomaly.Detector)(detect.New(o.Loaded)), nil
	}
	if o.loading == nil {
		o.StartLoading()
	}
	references, err := o.loading()
	return (*anomaly.Detector)(detect.New(&references)), err
}

// StartLoading has the references loaded while the caller finds its files. [Open] tells of any error.
func (o *Options) StartLoading() {
	files := o.References
	loading := sync.OnceValues(func() (refdata.Data, error) { return refdata.Load(files) })
	o.loading = loading
	go loading() //nolint:errcheck // it gives the same again
}

func (s *Scanner) engine() *detect.Engine { return (*detect.Engine)(s.detector) }

func (s *Scanner) tables() *scandb.Store { return (*scandb.Store)(s.Store) }

// Close closes the database. What was observed since the last commit is dropped.
func (s *Scanner) Close() error {
	s.writer.stop()
	return s.Store.Close()
}

// Observe takes an event of a live feed.
func (s *Scanner) Observe(e *mrt.Event) {
	s.start(e)
	s.detector.Observe(e)
}

func (s *Scanner) observeAll(steps []rib.Step) {
	if len(steps) > 0 {
		s.start(steps[0].Event)
		s.engine().ObserveAll(steps)
	}
}

func (s *Scanner) start(first *mrt.Event) {
	if !s.started {
		s.started = true
		s.engine().LearnOwners(first.Time)
	}
}

// Commit stores what has been observed, and applies what operators have accepted meanwhile.
func (s *Scanner) Commit(ctx context.Context) error {
	clock, err := s.endFile(ctx, nil)
	if err != nil {
		return err
	}
	if clock.Events > 0 {
		s.checkReferences(clock.Latest.Time())
	}
	return s.writer.wait()
}

// endFile ends a file or, if that is nil, a stretch of a live feed. It commits unless a file leaves room in the batch.
func (s *Scanner) endFile(ctx context.Context, file *store.File) (rib.Clock, error) {
	if err := s.applyAcceptances(ctx); err != nil {
		return rib.Clock{}, err
	}
	revoked, err := s.tables().Revoke(ctx, s.detector)
	if err != nil {
		return rib.Clock{}, err
	}
	end := s.engine().EndFile(file == nil || !file.Damaged)
	s.batch.Escalated, s.events = append(s.batch.Escalated, end.Escalated...), s.events+end.Clock.Events
	if file != nil {
		file.Events = end.Clock.Events
		if s.batch.Files = append(s.batch.Files, scandb.File(*file)); s.events < batchEvents && len(revoked)+len(s.accepted) == 0 {
			return end.Clock, nil
		}
	}
	if err := s.commit(); err != nil || len(revoked) == 0 {
		return end.Clock, err
	}
	if err := s.writer.wait(); err != nil {
		return end.Clock, err
	}
	return end.Clock, s.tables().Revoked(ctx, revoked)
}

// commit hands the batch to the writer, at the end of a file.
func (s *Scanner) commit() error {
	batch := s.batch
	batch.Changes, s.batch, s.events = s.detector.Commit(true), scandb.Batch{}, 0
	for _, incident := range batch.Incidents {
		s.changed[incident.ID] = true
	}
	return s.writer.write(batch)
}

func (s *Scanner) applyAcceptances(ctx context.Context) error {
	incidents, err := s.Store.Acceptances(ctx)
	waiting := map[int64]bool{}
	for _, incident := range incidents {
		if waiting[incident.ID] = true; !s.accepted[incident.ID] {
			s.detector.Accept(incident)
		}
	}
	s.accepted = waiting
	return err
}

// Changed returns the IDs of the incidents that have begun or changed since its last call.
func (s *Scanner) Changed() []int64 {
	ids := slices.AppendSeq([]int64{}, maps.Keys(s.changed))
	slices.Sort(ids)
	clear(s.changed)
	return ids
}

// checkReferences warns, once, of what is doubtful in the reference files.
func (s *Scanner) checkReferences(dataTime time.Time) {
	if s.checked {
		return
	}
	s.checked = true
	for _, warning := range s.detector.Warnings(dataTime) {
		s.warnf("%s", warning)
	}
}

func (s *Scanner) warnf(format string, args ...any) {
	if s.options.Warn != nil {
		s.options.Warn(fmt.Sprintf(format, args...))
	}
}

// ApplyAcceptances tells the detector of the database at path what operators have
// accepted or undone. It reports false if a scan is running, which will do so at its next commit.
func ApplyAcceptances(ctx context.Context, path string) (applied bool, err error) {
	s, err := Open(ctx, path, Options{})
	if errors.Is(err, store.ErrBusy) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer s.Close()
	err = s.Commit(ctx)
	return err == nil, err
}
