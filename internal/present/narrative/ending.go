package narrative

import (
	"fmt"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// ending says how the suspect's band ends, and makes that agree with the state of its prefix and of
// the incident. The detector follows a prefix closely only for a while, so a timeline may stop short of either.
func ending(i anomaly.Incident, bad *band) (moments []Moment) {
	own, last := partOf(i, bad), bad.Steps[len(bad.Steps)-1]
	at, lasted := last.Time, func(until time.Time) string { return phrase.Duration(max(until.Sub(bad.start()), time.Second)) }
	if own.LastSeen.After(at) {
		at = own.LastSeen
	}
	switch {
	case own.State == anomaly.Open && last.Count > 0:
		return nil
	case own.State == anomaly.Open:
		bad.Steps = append(bad.Steps, chart.Step{Time: at, Count: 1})
		return []Moment{{at, "A suspect route has come back, and is still there at one peer or more."}}
	case last.Count > 0:
		bad.Steps = append(bad.Steps, chart.Step{Time: at})
		moments = []Moment{{at, fmt.Sprintf("The route is gone or no longer suspect, %s after it appeared.", lasted(at))}}
	case at.After(last.Time):
		moments = []Moment{{last.Time, "The last peer drops the suspect route."}, {at, "The route, which had come back, ends for good."}}
	default:
		moments = []Moment{{at, fmt.Sprintf("The last peer drops the suspect route, %s after it appeared.", lasted(at))}}
	}
	if end := &moments[len(moments)-1]; i.State == anomaly.Open {
		end.Text += " The incident goes on with other routes."
	} else if i.LastSeen.After(at) {
		end.Text += fmt.Sprintf(" The incident's other routes last %s longer.", phrase.Duration(i.LastSeen.Sub(at)))
	}
	return moments
}

// partOf returns the row of a band's prefix and origin or, where i does not list it, one with the incident's state.
func partOf(i anomaly.Incident, bad *band) anomaly.Affected {
	at := slices.IndexFunc(i.Prefixes, func(a anomaly.Affected) bool { return a.Prefix == bad.prefixes[0] && a.Origin == bad.origin })
	if at < 0 {
		at = slices.IndexFunc(i.Prefixes, func(a anomaly.Affected) bool { return a.Prefix == bad.prefixes[0] })
	}
	if at < 0 {
		return anomaly.Affected{State: i.State, LastSeen: i.LastSeen}
	}
	return i.Prefixes[at]
}
