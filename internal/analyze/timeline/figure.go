package timeline

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// As many as a page has room for.
const (
	maxLanes = 8
	maxMarks = 9
)

// A lane is the steps of one origin of one prefix.
type lane []Step

func (l lane) last() Step { return l[len(l)-1] }

// swing is the most by which the number of peers changed.
func (l lane) swing() int {
	low, high := l[0].Peers, 0
	if !l[0].Initial {
		low = 0
	}
	for _, s := range l {
		low, high = min(low, s.Peers), max(high, s.Peers)
	}
	return high - low
}

// lanes returns those that changed most, in order of appearance, and how many there are in all.
func (t *Timeline) lanes() (lanes []lane, all int) {
	type key struct {
		prefix netip.Prefix
		origin bgp.ASN
	}
	places := map[key]int{}
	for _, s := range t.Steps {
		place, known := places[key{s.Prefix, s.Origin}]
		if !known {
			place, places[key{s.Prefix, s.Origin}], lanes = len(lanes), len(lanes), append(lanes, nil)
		}
		lanes[place] = append(lanes[place], s)
	}
	slices.SortStableFunc(lanes, func(a, b lane) int { return b.swing() - a.swing() })
	lanes = lanes[:min(len(lanes), maxLanes)]
	slices.SortFunc(lanes, func(a, b lane) int {
		return places[key{a[0].Prefix, a[0].Origin}] - places[key{b[0].Prefix, b[0].Origin}]
	})
	return lanes, len(places)
}

// Chart returns the picture of the announcements that changed most, with a note for each of its marks.
func (t *Timeline) Chart(names *registry.Names) chart.Figure {
	lanes, all := t.lanes()
	f := chart.Figure{Title: "Peers with a route to " + t.Prefix.String() + " or a part of it, by origin"}
	f.Description = f.Title
	for _, l := range lanes {
		f.Lanes = append(f.Lanes, t.drawn(l, names))
	}
	f.First, f.Last = spanOf(lanes)
	for _, m := range milestones(lanes) {
		f.Marks = append(f.Marks, m.Time)
		f.Notes = append(f.Notes, fmt.Sprintf("%s  %s %s %s", phrase.Time(m.Time), names.Label(m.Origin), m.verb, phrase.List(m.prefixes, 2)))
	}
	if f.Footer = "Times are in UTC."; all > len(lanes) {
		f.Footer += fmt.Sprintf(" Of %s pairs of prefix and origin, these changed most.", phrase.Count(all))
	}
	return f
}

func (t *Timeline) drawn(l lane, names *registry.Names) chart.Lane {
	first := l[0]
	drawn := chart.Lane{Title: fmt.Sprintf("%v from %s", first.Prefix, names.Label(first.Origin)), Baseline: first.Initial}
	switch {
	case first.Owner && first.Initial:
		drawn.Role, drawn.Detail = chart.Victim, "the owner"
	case first.Owner:
		drawn.Role, drawn.Detail = chart.Victim, "new from the owner"
	case first.Initial:
		drawn.Role, drawn.Detail = chart.Bystander, "there at the start"
	case len(t.Owners) > 0:
		drawn.Role, drawn.Detail = chart.Suspect, "new from another AS"
	default:
		drawn.Role, drawn.Detail = chart.Bystander, "first heard at "+first.Time.Format(time.TimeOnly)
	}
	if first.Origin == 0 {
		drawn.Title = strings.TrimSuffix(drawn.Title, names.Label(0)) + "no single origin"
	}
	for _, s := range l {
		drawn.Steps = append(drawn.Steps, chart.Step{Time: s.Time, Count: s.Peers})
	}
	return drawn
}

// spanOf runs from the first change to the last. Without any, it is the start.
func spanOf(lanes []lane) (first, last time.Time) {
	for _, s := range slices.Concat(lanes...) {
		if !s.Initial && (first.IsZero() || s.Time.Before(first)) {
			first = s.Time
		}
		if s.Time.After(last) {
			last = s.Time
		}
	}
	return cmp.Or(first, last), last
}

// A milestone is an origin that begins or ends announcing some prefixes.
type milestone struct {
	Step
	verb     string
	prefixes []netip.Prefix
}

// milestones joins what one origin did within a minute.
func milestones(lanes []lane) (joined []milestone) {
	var all []milestone
	for _, l := range lanes {
		if !l[0].Initial {
			all = append(all, milestone{Step: l[0], verb: "announces"})
		}
		if l.last().Peers == 0 {
			all = append(all, milestone{Step: l.last(), verb: "loses its last peer for"})
		}
	}
	slices.SortStableFunc(all, func(a, b milestone) int { return a.Time.Compare(b.Time) })
	for _, m := range all {
		i := slices.IndexFunc(joined, func(j milestone) bool {
			return j.Origin == m.Origin && j.verb == m.verb && m.Time.Sub(j.Time) < time.Minute
		})
		if i < 0 {
			i, joined = len(joined), append(joined, m)
		}
		joined[i].prefixes = append(joined[i].prefixes, m.Prefix)
	}
	return joined[:min(len(joined), maxMarks)]
}
