package nightly

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
)

// doNight fetches and scans what a night still lacks. The slots are recorded
// last: until then a new run does it all again, and the scanner passes over
// what it has stored. So it may be cut short anywhere.
func (r *run) doNight(ctx, online context.Context, n night) error {
	known, err := coverage.Slots(ctx, r.store.DB(), n.From)
	if err != nil {
		return err
	}
	s := &survey{client: r.client, known: known, now: r.Now()}
	for _, collector := range n.collectors { // the RIBs are the longest downloads, so they start first
		s.ribs(online, collector, DayOf(n.From), false)
	}
	for _, collector := range n.collectors {
		s.updates(online, collector, n.Period)
	}
	done := n.Period
	downloads, err := r.client.Fetch(online, s.wanted)
	if errors.Is(err, errDeadline) {
		done.Until = done.From // so the next run finishes it, whatever retry-gaps says
	} else if err != nil {
		return err
	}
	slots, err := r.scan(ctx, downloads)
	if err != nil {
		return err
	}
	slots = slices.SortedFunc(slices.Values(append(slots, s.slots...)), compareSlots)
	if err := r.reportGaps(ctx, coverage.Gaps(slots)); err != nil {
		return err
	}
	if err := coverage.Record(ctx, r.store.DB(), done, slots, r.Now()); err != nil {
		return err
	}
	r.report.add(n, slots, downloads)
	return nil
}

// scan takes the downloads of all collectors in time order, also what there is of damaged ones.
func (r *run) scan(ctx context.Context, downloads []archive.Download) (slots []coverage.Slot, err error) {
	results, err := r.scanFiles(ctx, downloads)
	if err != nil {
		return nil, err
	}
	statuses := statusesOf(results)
	for _, d := range downloads {
		slot := slotOf(d)
		if status, read := statuses[d.Path]; d.Err == nil && read {
			slot.Status, slot.Reason = status, scanReasons[status]
		} else if d.Err == nil {
			slot.Status, slot.Reason = coverage.Damaged, "it is not routing data"
		}
		if slots = append(slots, slot); slot.IsGap() && d.Path != "" {
			err = errors.Join(err, r.cache.Discard(d.File))
		}
	}
	return slots, err
}

var scanReasons = map[coverage.Status]string{coverage.Damaged: "a part of it cannot be read", coverage.Empty: "it holds no record"}

func (r *run) scanFiles(ctx context.Context, downloads []archive.Download) (results []scan.Result, err error) {
	var paths []string
	collectors := map[string]archive.Collector{}
	for _, d := range downloads {
		if d.Size > 0 {
			paths, collectors[d.Path] = append(paths, d.Path), d.Collector
		}
	}
	if len(paths) == 0 {
		return nil, nil
	}
	files, err := feed.Find(paths, r.Feed)
	if err == nil {
		for _, f := range files {
			f.Collector = string(collectors[f.Name])
		}
		feed.SortByTime(files)
		results, err = r.scanner.Files(ctx, files, r.Feed)
	}
	if err == feed.ErrNoData { //nolint:errorlint // joined to a failure of the database, it is no mere gap
		return results, nil
	}
	return results, err
}

// statusesOf judges by path. Files of equal bytes, as all empty ones are, share one reading.
func statusesOf(results []scan.Result) map[string]coverage.Status {
	damaged := map[[sha256.Size]byte]bool{}
	for _, result := range results {
		damaged[result.Digest] = damaged[result.Digest] || result.Damaged
	}
	statuses := map[string]coverage.Status{}
	for _, result := range results {
		switch path := result.Source.Name; {
		case damaged[result.Digest]:
			statuses[path] = coverage.Damaged
		case result.Source.Start.IsZero():
			statuses[path] = coverage.Empty
		default:
			statuses[path] = coverage.OK
		}
	}
	return statuses
}

// reportGaps warns of gaps and puts them in the outbox, which tells each only once.
func (r *run) reportGaps(ctx context.Context, gaps []coverage.Slot) error {
	var notices []notify.Gap
	for _, gap := range gaps {
		if gap.Kind == archive.RIB {
			gap.Period = DayOf(gap.From)
			gap.Reason += "; the updates are scanned without it"
		}
		r.Warn(describeGap(gap))
		notices = append(notices, notify.Gap{
			Collector: string(gap.Collector), Kind: string(gap.Kind), From: gap.From, Until: gap.Until, Status: string(gap.Status), Reason: gap.Reason,
		})
	}
	r.report.Gaps += len(gaps)
	return r.outbox.RecordGaps(ctx, notices)
}
