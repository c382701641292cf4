package whatif

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// A sample is a rate at one of the times of the traffic.
type sample struct {
	at   int
	mbps float64
}

// A series is a rate, in Mbit/s, at each time of the traffic. nil carries nothing.
type series []float64

func (s *series) add(samples []sample, share float64, times int) {
	if *s == nil {
		*s = make(series, times)
	}
	for _, one := range samples {
		(*s)[one.at] += one.mbps * share
	}
}

// billed returns the 95th percentile as providers take it: the highest 5% of the samples are free, and the next one counts.
func (s series) billed() float64 {
	if len(s) == 0 {
		return 0
	}
	sorted := slices.Clone(s)
	slices.Sort(sorted)
	return max(sorted[len(s)-1-len(s)/20], 0)
}

func (s series) peak() float64 {
	if len(s) == 0 {
		return 0
	}
	return slices.Max(s)
}

// maxSkew is how far apart the times of one sample may be, as a poller goes from one counter to the next.
const maxSkew = time.Minute

// numberTimes gives each flow the number of its sample. Times that are less than
// half the shortest interval of any prefix apart, and less than maxSkew, are one sample.
func (t *Traffic) numberTimes() {
	slices.SortStableFunc(t.flows, func(a, b flow) int {
		return cmp.Or(a.target-b.target, cmp.Compare(a.router, b.router), cmp.Compare(a.time, b.time))
	})
	skew, numbers := int64(maxSkew), make(map[int64]int)
	for i, f := range t.flows {
		if numbers[f.time] = 0; i == 0 {
			continue
		}
		if last := t.flows[i-1]; last.target == f.target && last.router == f.router && last.time < f.time {
			skew = min(skew, (f.time-last.time)/2)
		}
	}
	var start int64
	for _, at := range slices.Sorted(maps.Keys(numbers)) {
		if t.times == 0 || at-start >= skew {
			t.times, start = t.times+1, at
		}
		numbers[at] = t.times - 1
	}
	for i := range t.flows {
		t.flows[i].at = numbers[t.flows[i].time]
	}
}
