package advice

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A direction is a step along an AS path.
type direction int

const (
	toCollector direction = -1
	toOrigin    direction = 1
)

// countNeighbors returns in how many of the paths each AS stands next to asn.
func countNeighbors(samples []anomaly.Sample, asn bgp.ASN, toward direction) map[bgp.ASN]int {
	counts := map[bgp.ASN]int{}
	for _, s := range samples {
		hops := s.Path.AppendHops(nil)
		if i := slices.Index(hops, asn); i >= 0 && i+int(toward) >= 0 && i+int(toward) < len(hops) {
			counts[hops[i+int(toward)]]++
		}
	}
	return counts
}

// neighbors returns the ASes that stand next to asn in the paths, the most frequent first.
func neighbors(samples []anomaly.Sample, asn bgp.ASN, toward direction) []bgp.ASN {
	counts := countNeighbors(samples, asn, toward)
	return slices.SortedFunc(maps.Keys(counts), func(a, b bgp.ASN) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
}

// upstreams names those who pass the bad route on, and the suspect.
func (a adviser) upstreams() (steps []Step) {
	if a.Suspect == 0 {
		return nil
	}
	passes, ask := "passes", "to withdraw the route"
	if a.State == anomaly.Ended {
		passes, ask = "passed", "what happened"
	}
	during := a.Story.During
	counts, upstreams := countNeighbors(during, a.Suspect, toCollector), neighbors(during, a.Suspect, toCollector)
	for _, asn := range upstreams[:min(len(upstreams), maxUpstreams)] {
		steps = append(steps, a.contact(asn, fmt.Sprintf("to filter %v. It %s the route on in %s of the sampled paths", a.Suspect, passes, phrase.Percent(counts[asn], len(during)))))
	}
	return append(steps, a.contact(a.Suspect, ask))
}

// formerUpstreams names those who carried a prefix before it lost its routes.
func (a adviser) formerUpstreams() (steps []Step) {
	upstreams := neighbors(a.Story.Before, a.ownerOf(a.subjects[0]), toCollector)
	for _, asn := range upstreams[:min(len(upstreams), maxUpstreams)] {
		steps = append(steps, a.contact(asn, fmt.Sprintf("whether it still receives and accepts %v, which it carried before", a.Story.Prefix)))
	}
	return steps
}

func (a adviser) contact(asn bgp.ASN, what string) Step {
	contacts := a.refs.Contacts.Of(asn)
	step := Step{Action: Contact, ASN: asn, Contacts: contacts[:min(len(contacts), maxContacts)]}
	step.Text = fmt.Sprintf("Ask %s %s.", narrative.Narrator{Data: a.refs}.Label(asn), what)
	if len(contacts) > 0 {
		step.Text += " Contact: " + phrase.All(step.Contacts)
	}
	return step
}

// message returns a text for the suspect and its upstreams.
func (a adviser) message() []Step {
	first := a.subjects[0]
	owner := a.ownerOf(first)
	if owner == 0 || a.Suspect == 0 {
		return nil
	}
	deed := "announced"
	switch {
	case a.Kind == anomaly.RouteLeak:
		deed = "leaked routes to"
	case first.Origin == owner:
		deed = "announced a false path to"
	}
	text := fmt.Sprintf("We are %v. From %s UTC, %v %s our %s without our consent.", owner, phrase.Time(first.FirstSeen), a.Suspect, deed, a.prefixesOf(owner))
	ours := slices.DeleteFunc(slices.Clone(a.Story.During), func(s anomaly.Sample) bool { return s.Prefix != first.Prefix })
	if len(ours) > 0 {
		shortest := slices.MinFunc(ours, func(a, b anomaly.Sample) int { return a.Path.Len() - b.Path.Len() })
		text += fmt.Sprintf(" A route collector saw the path %v.", shortest.Path)
	}
	request := " Please stop this route now, and tell us when you have."
	if a.State == anomaly.Ended {
		request = " It has stopped. Please filter so that it cannot happen again."
	}
	return []Step{{Action: Send, Text: "Send them: \"" + text + request + "\""}}
}
