// Package scan runs events through a detector and into the database.
package scan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/refdata"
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
}

// Scanner is a detector that has resumed a database, which it keeps locked until
// it is closed. It is not safe for concurrent use, and is of no use after an error.
type Scanner struct {
	Store *store.Store

	path     string
	options  Options
	detector *anomaly.Detector
	writer   *writer
	accepted map[int64]bool // given to the detector, though perhaps not yet stored
	changed  map[int64]bool
	started  bool // this run has had an event
	checked  bool // the references have been held against the data's time
}

// Open loads the references and resumes the database at path, which it makes if
// it is missing. If another process is scanning into it, the error is [store.ErrBusy].
func Open(ctx context.Context, path string, options Options) (*Scanner, error) {
	paceGC()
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
	s.writer = startWriter(ctx, s.Store)
	return s, nil
}

func (o Options) newDetector() (*anomaly.Detector, error) {
	if o.Loaded != nil {
		return (*anomaly.Detector)(detect.New(o.Loaded)), nil
	}
	references, err := refdata.Load(o.References)
	return (*anomaly.Detector)(detect.New(&references)), err
}

// Close closes the database. What was observed since the last commit is dropped.
func (s *Scanner) Close() error {
	s.writer.stop()
	return s.Store.Close()
}

// Observe takes an event of a live feed.
func (s *Scanner) Observe(e *mrt.Event) {
	if !s.started {
		s.started = true
		(*detect.Engine)(s.detector).LearnOwners(e.Time)
	}
	s.detector.Observe(e)
}

// Commit stores what has been observed, and applies what operators have accepted meanwhile.
func (s *Scanner) Commit(ctx context.Context) error {
	changes, err := s.commit(ctx, nil)
	if err != nil {
		return err
	}
	if changes.Events > 0 {
		s.checkReferences(changes.Latest)
	}
	return s.writer.wait()
}

// commit hands the detector's changes to the writer.
func (s *Scanner) commit(ctx context.Context, file *store.File) (*anomaly.Changes, error) {
	if err := s.applyAcceptances(ctx); err != nil {
		return nil, err
	}
	tables := (*scandb.Store)(s.Store)
	revoked, err := tables.Revoke(ctx, s.detector)
	if err != nil {
		return nil, err
	}
	changes := s.detector.Commit(file == nil || !file.Damaged)
	if file != nil {
		file.Events = changes.Events
	}
	for _, incident := range changes.Incidents {
		s.changed[incident.ID] = true
	}
	if err := s.writer.write(file, changes); err != nil || len(revoked) == 0 {
		return changes, err
	}
	if err := s.writer.wait(); err != nil {
		return nil, err
	}
	return changes, tables.Revoked(ctx, revoked)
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
