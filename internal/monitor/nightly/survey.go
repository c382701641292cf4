package nightly

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
)

// A survey holds the archives' listings against what is known already.
type survey struct {
	client *archive.Client
	known  []coverage.Slot
	now    time.Time

	wanted []archive.File  // to be fetched
	slots  []coverage.Slot // all the others
}

// updates looks for update files that cover p.
func (s *survey) updates(ctx context.Context, collector archive.Collector, p archive.Period) {
	kept := s.recall(collector, archive.Updates)
	var listed []archive.File
	var err error
	if slices.ContainsFunc(kept, coverage.Slot.IsGap) || len(archive.Holes(collector, startsOf(kept), p)) > 0 {
		listed, err = s.client.List(ctx, collector, archive.Updates, p)
	}
	var starts []time.Time
	for _, f := range listed {
		if i := slices.IndexFunc(kept, func(k coverage.Slot) bool { return k.From.Equal(f.Start) }); i >= 0 && !kept[i].IsGap() {
			continue
		} else if i >= 0 {
			kept = slices.Delete(kept, i, i+1)
		}
		s.wanted, starts = append(s.wanted, f), append(starts, f.Start)
	}
	s.slots, starts = append(s.slots, kept...), append(starts, startsOf(kept)...)
	slices.SortFunc(starts, time.Time.Compare)
	for _, hole := range archive.Holes(collector, starts, p) {
		s.addHole(collector, archive.Updates, hole, err)
	}
}

// ribs looks for the first RIB in p, or for all. One that is not due yet is no gap.
func (s *survey) ribs(ctx context.Context, collector archive.Collector, p archive.Period, all bool) {
	kept := s.recall(collector, archive.RIB)
	var listed []archive.File
	var err error
	if len(kept) == 0 || kept[0].IsGap() {
		listed, err = s.client.List(ctx, collector, archive.RIB, p)
	}
	switch {
	case all && len(listed) > 0:
		s.wanted = append(s.wanted, listed...)
	case len(listed) > 0:
		s.wanted = append(s.wanted, listed[0])
	case len(kept) > 0:
		s.slots = append(s.slots, kept...)
	case !s.now.Before(collector.RIBDue(p.From)):
		s.addHole(collector, archive.RIB, p, err)
	}
}

// recall returns the known slots that have a file. Holes are worked out anew.
func (s *survey) recall(collector archive.Collector, kind archive.Kind) []coverage.Slot {
	return slices.DeleteFunc(slices.Clone(s.known), func(k coverage.Slot) bool {
		return k.Collector != collector || k.Kind != kind || k.Name == ""
	})
}

func (s *survey) addHole(collector archive.Collector, kind archive.Kind, p archive.Period, listingErr error) {
	reason := "the archive lists no file"
	if listingErr != nil {
		reason = listingErr.Error()
	}
	s.slots = append(s.slots, coverage.Slot{Collector: collector, Kind: kind, Period: p, Status: coverage.Missing, Reason: reason})
}

func startsOf(slots []coverage.Slot) (starts []time.Time) {
	for _, slot := range slots {
		starts = append(starts, slot.From)
	}
	return starts
}

// slotOf returns what a download tells of its file, before that is scanned.
func slotOf(d archive.Download) coverage.Slot {
	slot := coverage.Slot{Collector: d.Collector, Kind: d.Kind, Period: d.Period(), Name: d.Name, Status: coverage.OK}
	if d.Err != nil {
		slot.Status, slot.Reason = coverage.Missing, d.Err.Error()
	}
	if _, damaged := errors.AsType[*archive.Damage](d.Err); damaged {
		slot.Status = coverage.Damaged
	}
	return slot
}

func compareSlots(a, b coverage.Slot) int {
	return cmp.Or(cmp.Compare(a.Collector, b.Collector), cmp.Compare(a.Kind, b.Kind), a.From.Compare(b.From))
}
