package store

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// Scan resumes a detector with refs, which may be nil, and runs the named files and folders through
// it in order of time. Each file is one transaction, and one that was scanned before is passed over.
//
// A damaged or missing file does not stop the scan: all that can be read is stored, and the error then says what was lost.
// It also tells of a lone record with a wrong date, which is taken at its neighbour's time.
func (s *Store) Scan(ctx context.Context, refs *anomaly.References, names ...string) error {
	run := scan{store: s, detector: anomaly.NewDetector(refs), horizon: time.Now().Add(24 * time.Hour)}
	err := run.all(ctx, names)
	return errors.Join(append(run.losses, err)...)
}

type scan struct {
	store    *Store
	detector *anomaly.Detector
	horizon  time.Time // an event after it would make all later files look old
	losses   []error
}

func (s *scan) warn(w feed.Warning) {
	if w.Lost {
		s.losses = append(s.losses, errors.New(w.String()))
	}
}

func (s *scan) all(ctx context.Context, names []string) error {
	files, err := feed.Find(names, feed.Options{Warn: s.warn})
	if err != nil {
		return err
	}
	if err := s.store.Resume(ctx, s.detector); err != nil {
		return err
	}
	accepted, err := s.store.Acceptances(ctx)
	for _, incident := range accepted {
		s.detector.Accept(incident)
	}
	feed.SortByTime(files)
	for i := 0; i < len(files) && err == nil; i++ {
		err = s.file(ctx, files[i])
	}
	return err
}

func (s *scan) file(ctx context.Context, f *feed.File) error {
	digest, err := f.Digest()
	if err != nil {
		return err
	}
	if known, err := s.store.File(ctx, digest); known != nil || err != nil {
		if known != nil && known.Damaged {
			s.warn(feed.Warning{File: f.Name, Lost: true, Text: "routes were lost when it was scanned, and it has not changed since; download it again"})
		}
		return err
	}
	record := File{Digest: digest, Name: filepath.Base(f.Name), First: f.Start}
	options := feed.Options{Warn: s.warn, FixDates: true}
	if options.Latest, err = s.store.Latest(ctx); err != nil {
		return err
	}
	summary, err := feed.Read(ctx, []*feed.File{f}, options, feed.Handler{Event: func(e *mrt.Event) error {
		if e.Time.After(s.horizon) {
			record.Damaged = true
			return nil
		}
		if s.detector.Observe(e); e.Time.After(record.Last) {
			record.Last = e.Time
		}
		return nil
	}})
	if err != nil {
		return err
	}
	s.warn(feed.Warning{File: f.Name, Lost: record.Damaged, Text: "left out events dated in the future; check the file, and this machine's clock"})
	s.warn(feed.Warning{File: f.Name, Lost: summary.Redated > 0, Text: "a record is dated far in the future or the past of those around it, and counts as of their time; check the collector's clock"})
	record.Damaged = record.Damaged || summary.Lost
	revoked, err := s.store.tables().Revoke(ctx, s.detector)
	if err != nil {
		return err
	}
	changes := s.detector.Commit(!record.Damaged)
	record.Events = changes.Events
	if err := s.store.Commit(ctx, &record, changes); err != nil {
		return err
	}
	return s.store.tables().Revoked(ctx, revoked)
}
