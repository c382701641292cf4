package anomaly

import (
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/detect/score"
)

// Changes is all that has changed since the previous commit. It shares no
// memory that the detector writes to, so it can be stored while that goes on.
type Changes struct {
	// Incidents are new or changed. Each lists only its new or changed prefixes,
	// and has a story only if that has changed.
	Incidents []Incident
	// Origins yields the pairs that came into the table or left it.
	Origins iter.Seq[Origin]
	// Accepted are the IDs of the incidents given to [Detector.Accept].
	Accepted []int64
	// Latest is the time of the newest event ever observed.
	Latest time.Time
	// Events counts what was observed, and Late how much of it was overtaken already.
	Events, Late int
	// HasRIB is false while the baseline comes from updates alone.
	HasRIB bool

	// State is the detector's memory, in pieces for [Detector.Restore]. It adds
	// to the pieces of earlier commits or, if WholeState is set, replaces them.
	State      [][]byte
	WholeState bool
}

// Commit ends a file, or any stretch of a live feed. whole is false if routes were lost from it.
func (d *Detector) Commit(whole bool) *Changes {
	c, table := d.engine().Commit(whole), d.engine().State().Table
	origins := c.Origins
	return &Changes{
		Incidents: convert(nil, c.Incidents, func(r incident.Report) Incident { return incidentOf(r, table) }),
		Origins: func(yield func(Origin) bool) {
			origins(func(h baseline.History) bool { return yield(originOf(h)) })
		},
		Accepted: c.Accepted, Latest: c.Clock.Latest.Time(), Events: c.Clock.Events, Late: c.Clock.LateEvents,
		HasRIB: c.Clock.HasRIB(), State: c.State, WholeState: c.WholeState,
	}
}

func originOf(h baseline.History) Origin {
	return Origin{Prefix: h.Prefix, ASN: h.Origin, FirstSeen: h.First.Time(), LastSeen: h.Last.Time(), Routed: h.Routed}
}

func incidentOf(r incident.Report, table *routes.Table) Incident {
	i := Incident{
		ID: r.ID, Kind: Kind(r.Kind), Severity: Severity(score.Rank(r.Score)), Score: r.Score, State: stateOf(r.OpenPrefixes), Summary: r.Summary(),
		Suspect: r.Suspect, Victims: r.Victims, FirstSeen: r.First.Time(), LastSeen: r.Last.Time(), Peers: r.Peers, PrefixCount: r.Prefixes,
		Evidence: convert(nil, r.Facts, func(f fact.Fact) Evidence { return Evidence{string(f.Kind), score.Weight(f.Kind), f.Text()} }),
		Rules:    convert(nil, r.Rules, func(rule incident.Rule) Rule { return Rule(rule) }),
	}
	for _, p := range r.Changed {
		a := Affected{Prefix: table.Prefix(p.Row), Origin: p.Shown, Victims: p.Victims, State: stateOf(p.Routes), FirstSeen: p.First.Time(), LastSeen: p.Last.Time()}
		if p.Cover != a.Prefix {
			a.Cover = p.Cover
		}
		i.Prefixes = append(i.Prefixes, a)
	}
	if r.Story != nil {
		i.Story = storyOf(table.Prefix(r.Story.Row), r.Story.Detail)
		if r.Large && len(r.Arrivals) >= r.Peers { // some are missing if it began under the first release
			i.Story.Arrivals = convert(nil, r.Arrivals, func(a incident.Arrival) Arrival { return Arrival{a.At.Time(), Sample(a.Sample)} })
		}
	}
	return i
}

func storyOf(prefix netip.Prefix, d *incident.Detail) *Story {
	sample := func(s incident.Sample) Sample { return Sample(s) }
	story := &Story{Prefix: prefix, Before: convert([]Sample{}, d.Before, sample), During: convert([]Sample{}, d.During, sample), Timeline: []Point{}}
	for _, s := range d.Series {
		story.Timeline = convert(story.Timeline, s.Steps, func(step incident.Step) Point {
			return Point{Time: step.At.Time(), Prefix: s.Prefix, Origin: s.Origin, Suspect: s.Suspect, Peers: step.Peers}
		})
	}
	slices.SortStableFunc(story.Timeline, func(a, b Point) int { return a.Time.Compare(b.Time) })
	return story
}

func stateOf(open int) State {
	if open > 0 {
		return Open
	}
	return Ended
}

// convert appends the public form of each item to list.
func convert[From, To any](list []To, items []From, public func(From) To) []To {
	for _, item := range items {
		list = append(list, public(item))
	}
	return list
}
