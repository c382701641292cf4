package narrative

import (
	"cmp"
	"fmt"
	"html/template"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	// manyPrefixes is the size from which no single prefix can stand for an incident.
	manyPrefixes = 10
	// drawnSteps is more than a picture has room to show.
	drawnSteps = 400
)

// Event is an incident of many prefixes, told as a whole.
type Event struct {
	Peak       int       `json:"peak_prefixes"` // the most at one time
	PeakTime   time.Time `json:"peak_time"`
	Open       int       `json:"open_prefixes"`
	Victims    []Victim  `json:"victims"` // the one with the most prefixes first
	CommonPath *Route    `json:"common_path,omitempty"`

	Sentences      []string      `json:"-"`
	Picture, Graph template.HTML `json:"-"`
}

// Victim is one network's part in an event.
type Victim struct {
	ASN       bgp.ASN `json:"asn"`
	Prefixes  int     `json:"prefixes"`
	Addresses uint64  `json:"ipv4_addresses"`

	last    netip.Prefix
	counted netip.Prefix // the last whose addresses were added
}

// Event returns nil for an incident of few prefixes. i must list all of them, and latest is the end of the data.
func (n Narrator) Event(i anomaly.Incident, latest time.Time) *Event {
	if i.PrefixCount < manyPrefixes || len(i.Prefixes) == 0 {
		return nil
	}
	rows := slices.Clone(i.Prefixes)
	slices.SortFunc(rows, func(a, b anomaly.Affected) int { return a.Prefix.Compare(b.Prefix) })
	e, prefixes := &Event{Victims: victimsBySize(rows, i.Suspect), CommonPath: commonRoute(i)}, prefixesOverTime(rows)
	peak := slices.MaxFunc(prefixes, func(a, b chart.Step) int { return a.Count - b.Count })
	e.Peak, e.PeakTime, e.Open = peak.Count, peak.Time, prefixes[len(prefixes)-1].Count
	e.Sentences = e.tell(i)

	timeline := chart.Timeline{Description: "Prefixes and peers over time", First: prefixes[0].Time, Last: prefixes[len(prefixes)-1].Time}
	if e.Open > 0 && latest.After(timeline.Last) {
		timeline.Last = latest
	}
	timeline.Lanes = []chart.Lane{{Title: "Prefixes", Detail: "each from when it was first seen until it ended", Unit: "prefix", Role: chart.Suspect, Steps: thin(prefixes, timeline.Last)}}
	if peers := peersOverTime(i); peers != nil {
		timeline.Lanes = append(timeline.Lanes, chart.Lane{Title: "Peers", Detail: "that had seen any of them so far", Role: chart.Bystander, Steps: peers})
	}
	if e.Picture = timeline.HTML(); e.CommonPath != nil {
		e.Graph = n.drawApproaches(i)
	}
	return e
}

func (e *Event) tell(i anomaly.Incident) []string {
	size := phrase.Plural(i.PrefixCount, "prefix")
	if len(e.Victims) > 0 {
		size += " of " + phrase.Plural(len(e.Victims), "network")
	}
	end := fmt.Sprintf("The last ended at %s.", clock(i, i.LastSeen))
	if e.Open > 0 {
		end = fmt.Sprintf("It goes on for %s.", phrase.Plural(e.Open, "prefix"))
	}
	return []string{fmt.Sprintf("It touched %s, and was at its height at %s, with %s at once.", size, clock(i, e.PeakTime), phrase.Count(e.Peak)), end}
}

// clock leaves out the date of a time on the incident's first day.
func clock(i anomaly.Incident, t time.Time) string {
	return strings.TrimPrefix(phrase.Time(t), i.FirstSeen.UTC().Format(time.DateOnly+" "))
}

// victimsBySize takes rows in order of prefix, so that a block is met before those inside it, which add no addresses.
func victimsBySize(rows []anomaly.Affected, suspect bgp.ASN) []Victim {
	byASN := map[bgp.ASN]Victim{}
	for _, row := range rows {
		for _, asn := range row.Victims {
			v := byASN[asn]
			if v.last != row.Prefix {
				v.ASN, v.Prefixes, v.last = asn, v.Prefixes+1, row.Prefix
			}
			if row.Prefix.Addr().Is4() && !v.counted.Overlaps(row.Prefix) {
				v.Addresses, v.counted = v.Addresses+1<<(32-row.Prefix.Bits()), row.Prefix
			}
			byASN[asn] = v
		}
	}
	delete(byASN, suspect) // as in the headline
	victims := slices.AppendSeq([]Victim{}, maps.Values(byASN))
	slices.SortFunc(victims, func(a, b Victim) int {
		return cmp.Or(b.Prefixes-a.Prefixes, cmp.Compare(b.Addresses, a.Addresses), cmp.Compare(a.ASN, b.ASN))
	})
	return victims
}

// prefixesOverTime takes rows in order of prefix. One that came and went within a second counts for that second.
func prefixesOverTime(rows []anomaly.Affected) (steps []chart.Step) {
	changes := map[int64]int{}
	for len(rows) > 0 {
		whole := rows[0]
		for ; len(rows) > 0 && rows[0].Prefix == whole.Prefix; rows = rows[1:] {
			whole = join(whole, rows[0])
		}
		if changes[whole.FirstSeen.Unix()]++; whole.State != anomaly.Open {
			changes[max(whole.LastSeen.Unix(), whole.FirstSeen.Unix()+1)]--
		}
	}
	count := 0
	for _, second := range slices.Sorted(maps.Keys(changes)) {
		count += changes[second]
		steps = append(steps, chart.Step{Time: time.Unix(second, 0).UTC(), Count: count})
	}
	return steps
}

// join returns the span of two origins of one prefix.
func join(a, b anomaly.Affected) anomaly.Affected {
	if b.FirstSeen.Before(a.FirstSeen) {
		a.FirstSeen = b.FirstSeen
	}
	if b.LastSeen.After(a.LastSeen) {
		a.LastSeen = b.LastSeen
	}
	if b.State == anomaly.Open {
		a.State = b.State
	}
	return a
}

// thin keeps, of steps that are too close to tell apart, the highest and the last.
func thin(steps []chart.Step, until time.Time) (kept []chart.Step) {
	grain := until.Sub(steps[0].Time) / drawnSteps
	for len(steps) > 0 {
		n := 1
		for n < len(steps) && steps[n].Time.Sub(steps[0].Time) < grain {
			n++
		}
		kept = append(kept, slices.MaxFunc(steps[:n], func(a, b chart.Step) int { return a.Count - b.Count }), steps[n-1])
		steps = steps[n:]
	}
	return slices.Compact(kept)
}

func peersOverTime(i anomaly.Incident) (steps []chart.Step) {
	if i.Story == nil {
		return nil
	}
	for n, arrival := range i.Story.Arrivals {
		steps = append(steps, chart.Step{Time: arrival.Time, Count: n + 1})
	}
	return steps
}
