package churn

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// Report is all that was measured.
type Report struct {
	First time.Time `json:"first"`
	Last  time.Time `json:"last"`
	Counts
	ResetCount   int `json:"reset_count"`
	PrefixCount  int `json:"prefix_count"`
	ChangedCount int `json:"changed_prefixes"`
	OutageCount  int `json:"prefixes_with_outages"`

	Timeline    []Period      `json:"timeline"`
	Convergence []Convergence `json:"convergence"`
	Damping     []Damping     `json:"damping"`

	// The rankings, each with the worst first.
	Prefixes     []PrefixNoise  `json:"prefixes"`
	Origins      []OriginNoise  `json:"origins"`
	Peers        []PeerNoise    `json:"peers"`
	Resets       []Reset        `json:"resets"`
	Events       []Event        `json:"events"`
	Availability []Availability `json:"availability"`
	Suppressed   []Suppression  `json:"suppressed"`
}

// Period is one interval of the timeline.
type Period struct {
	Start time.Time `json:"start"`
	Counts
}

// PrefixNoise is the updates of one prefix.
type PrefixNoise struct {
	Prefix netip.Prefix `json:"prefix"`
	Origin bgp.ASN      `json:"origin_asn,omitempty"` // the latest
	Counts
}

// OriginNoise is the updates of one origin. A withdrawal counts for the prefix's latest.
type OriginNoise struct {
	Origin bgp.ASN `json:"origin_asn"`
	Counts
}

// PeerNoise is the updates from one peer.
type PeerNoise struct {
	PeerIP  netip.Addr `json:"peer_ip"`
	PeerASN bgp.ASN    `json:"peer_asn"`
	Resets  int        `json:"resets"`
	Counts
	Collector string `json:"collector,omitempty"`
}

func (c Counts) noisier(other Counts) int {
	return cmp.Or(other.Changes-c.Changes, other.Updates-c.Updates)
}

// A ranking keeps the first rows in some order, in memory that does not grow with the rest.
type ranking[T any] struct {
	rows    []T
	limit   int
	wanted  bool
	cut     bool // rows starts with a full list, in order
	compare func(a, b T) int
}

func newRanking[T any](opts Options, section Section, compare func(a, b T) int) ranking[T] {
	return ranking[T]{limit: opts.Top, wanted: opts.Only == "" || opts.Only == section, compare: compare}
}

func (r *ranking[T]) add(row T) {
	if !r.wanted || r.cut && r.compare(row, r.rows[r.limit-1]) >= 0 {
		return
	}
	if r.rows = append(r.rows, row); r.limit > 0 && len(r.rows)/2 > r.limit {
		r.best()
	}
}

func (r *ranking[T]) best() []T {
	slices.SortStableFunc(r.rows, r.compare)
	if r.limit > 0 && len(r.rows) > r.limit {
		r.rows, r.cut = r.rows[:r.limit], true
	}
	return r.rows
}

func (m *meter) finish() *Report {
	if m.early {
		m.beginPeriod(m.last)
	}
	r := &Report{First: timeOf(m.first), Last: timeOf(m.last), ResetCount: len(m.resets), PrefixCount: m.prefixes.Len(), Timeline: m.timeline()}
	for _, t := range m.minutes {
		r.Counts = r.plus(t)
	}
	m.finishPrefixes(r)
	r.Origins, r.Peers, r.Resets = m.noisyOrigins(), m.noisyPeers(), m.largestResets()
	r.Convergence, r.Events = m.events.convergence(), m.events.slowest.best()
	r.Damping, r.Suppressed = m.damper.report(m.Options)
	return r
}

func (m *meter) finishPrefixes(r *Report) {
	noisy := newRanking(m.Options, Prefixes, func(a, b PrefixNoise) int { return cmp.Or(a.noisier(b.Counts), a.Prefix.Compare(b.Prefix)) })
	least := newRanking(m.Options, Available, func(a, b Availability) int {
		return cmp.Or(cmp.Compare(a.Share, b.Share), b.Downtime-a.Downtime, a.Prefix.Compare(b.Prefix))
	})
	for i := range uint32(m.prefixes.Len()) {
		p := m.prefixes.At(i)
		m.events.close(p)
		if p.tally != (tally{}) {
			noisy.add(PrefixNoise{p.prefix, p.origin, p.tally.counts()})
		}
		if p.reach.outages > 0 || m.Only == Available {
			least.add(p.availability(m.last))
		}
		r.ChangedCount += min(p.tally.changes(), 1)
		r.OutageCount += min(int(p.reach.outages), 1)
	}
	r.Prefixes, r.Availability = noisy.best(), least.best()
}

func (m *meter) noisyOrigins() []OriginNoise {
	noisy := newRanking(m.Options, Origins, func(a, b OriginNoise) int { return cmp.Or(a.noisier(b.Counts), cmp.Compare(a.Origin, b.Origin)) })
	for origin, t := range m.origins {
		if origin != 0 {
			noisy.add(OriginNoise{origin, t.counts()})
		}
	}
	return noisy.best()
}

func (m *meter) noisyPeers() []PeerNoise {
	noisy := newRanking(m.Options, Peers, func(a, b PeerNoise) int { return a.noisier(b.Counts) })
	for _, s := range slices.SortedFunc(slices.Values(m.sessions), func(a, b *session) int { return cmp.Or(a.peer.Compare(b.peer), cmp.Compare(a.collector, b.collector)) }) {
		if s.tally != (tally{}) || s.resets > 0 {
			noisy.add(PeerNoise{s.peer.Addr, s.peer.ASN, s.resets, s.tally.counts(), s.collector})
		}
	}
	return noisy.best()
}

func (m *meter) largestResets() []Reset {
	largest := newRanking(m.Options, Resets, func(a, b Reset) int { return b.Resent - a.Resent })
	for _, reset := range m.resets {
		largest.add(*reset)
	}
	return largest.best()
}

// timeline has a row for a quiet period too, but none for a run of so many that a clock must have been wrong.
func (m *meter) timeline() (periods []Period) {
	const longestSilence = 10_000
	minutes := slices.Sorted(maps.Keys(m.minutes))
	if len(minutes) == 0 {
		return nil
	}
	interval := cmp.Or(m.Interval, fittingInterval(time.Duration(minutes[len(minutes)-1]-minutes[0])*time.Second))
	for _, minute := range minutes {
		start := minute.Time().Truncate(interval)
		for n := len(periods); n == 0 || periods[n-1].Start.Before(start); n++ {
			next := start
			if n > 0 && start.Sub(periods[n-1].Start)/interval < longestSilence {
				next = periods[n-1].Start.Add(interval)
			}
			periods = append(periods, Period{Start: next})
		}
		last := &periods[len(periods)-1]
		last.Counts = last.plus(m.minutes[minute])
	}
	return periods
}

// fittingInterval cuts a span into about two dozen rows at most.
func fittingInterval(span time.Duration) (interval time.Duration) {
	const day = 24 * time.Hour
	for _, interval = range []time.Duration{time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour, 3 * time.Hour, 6 * time.Hour, day, 7 * day} {
		if span <= 24*interval {
			break
		}
	}
	return interval
}
