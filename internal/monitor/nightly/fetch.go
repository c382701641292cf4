package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// RIBs says which RIBs to fetch.
type RIBs string

// The choices.
const (
	FirstRIBs RIBs = "first" // of each day
	AllRIBs   RIBs = "all"
	NoRIBs    RIBs = "none"
)

// Lead says what to fetch from before a range.
type Lead int

// The zero Lead is nothing.
const (
	RIBOnly       Lead = iota + 1 // the last RIB taken at or before its start
	RIBAndUpdates                 // and the updates since, which bring that table up to date
)

// ribSearch is how far back a RIB is looked for. Every collector writes at least one a day.
const ribSearch = 2 * day

// Order is what [Fetch] is to download.
type Order struct {
	archive.Period
	RIBs      RIBs
	NoUpdates bool
	Lead      Lead
	Offline   bool // the cache answers for an archive that cannot be listed
	Now       time.Time
}

// Fetched is an expected file. It is not scanned, so an empty one counts as ok.
type Fetched struct {
	Collector archive.Collector `json:"collector"`
	Kind      archive.Kind      `json:"kind"`
	Time      time.Time         `json:"time"`
	Status    coverage.Status   `json:"status"`
	Reason    string            `json:"reason,omitempty"`
	Bytes     int64             `json:"bytes,omitempty"`
	Path      string            `json:"path,omitempty"`
}

// Fetch downloads from the job's collectors into its cache, and warns of gaps. It uses no database.
func Fetch(ctx context.Context, j *job.Job, order Order, warn func(string)) (files []Fetched, err error) {
	cache, client := j.ArchiveCache(), j.NewClient()
	defer client.Close()
	unlock, err := lockCache(ctx, cache, warn)
	if err != nil {
		return nil, err
	}
	defer unlock()
	client.ListsCache = order.Offline
	s := order.survey(ctx, client, j.Collectors, warn)
	downloads, err := client.Fetch(ctx, s.wanted)
	if err != nil {
		return nil, err
	}
	whole := map[coverage.Slot]archive.Download{}
	for _, d := range downloads {
		if s.slots = append(s.slots, slotOf(d)); d.Err == nil {
			whole[slotOf(d)] = d
		} else if d.Path != "" {
			err = errors.Join(err, cache.Discard(d.File))
		}
	}
	slices.SortFunc(s.slots, compareSlots)
	for _, slot := range s.slots {
		files = append(files, Fetched{slot.Collector, slot.Kind, slot.From, slot.Status, slot.Reason, whole[slot].Size, whole[slot].Path})
	}
	for _, gap := range coverage.Gaps(s.slots) {
		warn(describeGap(gap))
	}
	inRange := needs([]night{{Period: order.Period, collectors: j.Collectors}})
	size, trimErr := cache.Trim(func(f archive.File) bool {
		return inRange(f) || slices.ContainsFunc(s.wanted, f.IsSame)
	})
	if size > cache.Limit {
		warn(fmt.Sprintf("%s: these files take %s, more than the limit of %s, so the next run deletes some; raise cache-limit to keep them",
			cache.Dir, phrase.Size(size), phrase.Size(cache.Limit)))
	}
	return files, errors.Join(err, trimErr)
}

func (o Order) survey(ctx context.Context, client *archive.Client, collectors []archive.Collector, warn func(string)) *survey {
	s := &survey{client: client, now: o.Now}
	for _, collector := range collectors {
		for from := o.From; o.RIBs != NoRIBs && from.Before(o.Until); from = DayOf(from).Until {
			part := archive.Period{From: from, Until: slices.MinFunc([]time.Time{DayOf(from).Until, o.Until}, time.Time.Compare)}
			slots := len(s.slots)
			if s.ribs(ctx, collector, part, o.RIBs == AllRIBs); !o.NoUpdates && !from.Equal(DayOf(from).From) {
				s.slots = s.slots[:slots] // only midnight is sure to have a RIB
			}
		}
		if updates := o.lead(ctx, s, collector, warn); !o.NoUpdates {
			s.updates(ctx, collector, updates)
		}
	}
	return s
}

// lead adds the RIB before the range if that is ordered, and returns the time for which updates are wanted.
func (o Order) lead(ctx context.Context, s *survey, collector archive.Collector, warn func(string)) archive.Period {
	if o.Lead == 0 {
		return o.Period
	}
	// A month that cannot be listed shows as a gap if it is the range's, and else as the warning below.
	ribs, _ := s.client.List(ctx, collector, archive.RIB, archive.Period{From: o.From.Add(-ribSearch), Until: o.From.Add(time.Microsecond)})
	if len(ribs) == 0 {
		warn(fmt.Sprintf("%s: found no RIB in the two days before %s, so who held a prefix until then is unknown", collector, phrase.Time(o.From)))
		return o.Period
	}
	last := ribs[len(ribs)-1]
	if !slices.ContainsFunc(s.wanted, last.IsSame) {
		s.wanted = append(s.wanted, last)
	}
	if o.Lead == RIBAndUpdates {
		o.From = last.Start
	}
	return o.Period
}

// FetchPeriod returns the published part of a day or of a range of time. If all three times are zero it is yesterday.
func FetchPeriod(date, since, until, now time.Time) (archive.Period, error) {
	p := DayOf(cmp.Or(date, now.Add(-coverage.Day)))
	switch {
	case !date.IsZero() && !cmp.Or(since, until).IsZero():
		return p, errors.New("give --date, or --since and --until, but not both")
	case !since.IsZero():
		p = archive.Period{From: since, Until: cmp.Or(until, now)}
	case !until.IsZero():
		return p, errors.New("--until needs --since")
	}
	return Published(p, now), CheckPeriod(p, now)
}

// FetchColumns are those of the table of what was fetched.
var FetchColumns = []output.Column[Fetched]{
	{Header: "COLLECTOR", Cell: func(f Fetched) string { return string(f.Collector) }},
	{Header: "KIND", Cell: func(f Fetched) string { return string(f.Kind) }},
	{Header: "TIME", Cell: func(f Fetched) string { return phrase.Time(f.Time) }},
	{Header: "STATUS", Cell: func(f Fetched) string { return string(f.Status) }},
	{Header: "SIZE", Right: true, Cell: func(f Fetched) string { return phrase.Size(f.Bytes) }},
	{Header: "PATH", Cell: func(f Fetched) string { return cmp.Or(f.Path, "-") }},
}
