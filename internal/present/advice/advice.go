// Package advice works out what the victim of an incident can do about it.
package advice

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// An Action is a kind of step.
type Action string

// The actions.
const (
	Announce Action = "announce" // win the traffic back
	Fix      Action = "fix"      // the cause lies in the victim's own network
	Contact  Action = "contact"
	Send     Action = "send"
	ROA      Action = "roa"
	ASPA     Action = "aspa"
	Accept   Action = "accept"
)

// A Step is one thing to do. Text says all; the other fields repeat parts of it for programs.
type Step struct {
	Action   Action             `json:"action"`
	Text     string             `json:"text"`
	Prefixes []netip.Prefix     `json:"prefixes,omitempty"`
	ASN      bgp.ASN            `json:"asn,omitzero"`
	Contacts []registry.Contact `json:"contacts,omitempty"`
}

// These keep the steps short enough for a phone.
const (
	maxPrefixes  = 3
	maxUpstreams = 3
	maxContacts  = 2
)

// Lead says which watched prefixes an incident is about, since when, and how widely it is seen. It is "" if there are none.
func Lead(a scandb.Alert) string {
	if a.Watched == 0 || len(a.Prefixes) == 0 {
		return ""
	}
	mine := subjects(a)
	since := slices.MinFunc(mine, func(a, b anomaly.Affected) int { return a.FirstSeen.Compare(b.FirstSeen) }).FirstSeen
	what := "Your prefix " + listPrefixes(mine, a.Watched)
	if a.Watched > 1 {
		what = "Your prefixes " + listPrefixes(mine, a.Watched)
	} else if cover := mine[0].Cover; cover.IsValid() {
		what += ", in " + cover.String()
	}
	when, seen := "since "+phrase.Time(since)+" UTC", "seen by "+phrase.Plural(a.Peers, "peer")
	if a.State == anomaly.Ended {
		when = fmt.Sprintf("from %s until %s UTC", phrase.Time(since), phrase.Time(a.LastSeen))
	}
	if a.PrefixCount > a.Watched {
		seen = fmt.Sprintf("in an incident of %s that %s saw", phrase.Plural(a.PrefixCount, "prefix"), phrase.Plural(a.Peers, "peer"))
	}
	return fmt.Sprintf("%s: %s, %s.", what, when, seen)
}

// subjects returns the first few of the watched prefixes or, if there are none, of all.
func subjects(a scandb.Alert) []anomaly.Affected {
	distinct := distinctPrefixes(slices.Clone(a.Prefixes))
	return distinct[:min(len(distinct), cmp.Or(a.Watched, maxPrefixes), maxPrefixes)]
}

func distinctPrefixes(rows []anomaly.Affected) []anomaly.Affected {
	return slices.CompactFunc(rows, func(a, b anomaly.Affected) bool { return a.Prefix == b.Prefix })
}

func listPrefixes(some []anomaly.Affected, total int) string {
	prefixes := make([]netip.Prefix, len(some))
	for i, a := range some {
		prefixes[i] = a.Prefix
	}
	return phrase.FirstOf(prefixes, total)
}

// An adviser is one incident, and what is known besides.
type adviser struct {
	scandb.Alert
	refs     refdata.Data
	subjects []anomaly.Affected
}

// Steps returns what to do about an incident, the most urgent first. It takes the
// paths from the story, and uses the RPKI, relationships and contacts that refs has.
func Steps(alert scandb.Alert, refs refdata.Data) []Step {
	a := adviser{alert, refs, subjects(alert)}
	if len(a.subjects) == 0 {
		return nil
	}
	if a.Story == nil {
		a.Story = new(anomaly.Story)
	}
	var steps []Step
	switch {
	case a.Kind == anomaly.VisibilityLoss:
		steps = slices.Concat(a.each(a.restore), a.ifOpen(a.formerUpstreams()))
	case a.isOwnDoing():
		steps = slices.Concat(a.ifOpen(a.withdraw()), a.each(a.ownROA))
	default:
		steps = slices.Concat(a.each(a.announce), a.upstreams(), a.message(), a.each(a.stoppingROA), a.stoppingASPA())
	}
	steps = append(steps, Step{Action: Accept, Text: fmt.Sprintf("If all this is intended, run 'bgpscope alerts accept %d'.", a.ID)})
	for i := range steps {
		steps[i].Text = phrase.Safe(steps[i].Text)
	}
	return steps
}

// each returns the steps for each prefix whose owner is known, without repeats.
func (a adviser) each(advise func(p anomaly.Affected, owner bgp.ASN) Step) (steps []Step) {
	for _, p := range a.subjects {
		if owner := a.ownerOf(p); owner != 0 {
			if step := advise(p, owner); step.Text != "" && !slices.ContainsFunc(steps, func(s Step) bool { return s.Text == step.Text }) {
				steps = append(steps, step)
			}
		}
	}
	return steps
}

func (a adviser) ifOpen(steps []Step) []Step {
	if a.State != anomaly.Open {
		return nil
	}
	return steps
}

// ownerOf returns the AS that should originate p, or 0.
func (a adviser) ownerOf(p anomaly.Affected) bgp.ASN {
	switch {
	case slices.Contains(p.Victims, p.Origin):
		return p.Origin
	case len(p.Victims) > 0:
		return p.Victims[0]
	case a.Kind == anomaly.RouteLeak || a.Kind == anomaly.VisibilityLoss:
		return p.Origin
	}
	return 0
}

// isOwnDoing reports whether the suspect is the owner, or a watched AS.
func (a adviser) isOwnDoing() bool {
	return a.Suspect == a.ownerOf(a.subjects[0]) && a.Suspect != 0 ||
		slices.ContainsFunc(a.Rules, func(r anomaly.Rule) bool { return r.Subject == a.Suspect.String() })
}

func (a adviser) prefixList() string {
	return listPrefixes(a.subjects, cmp.Or(a.Watched, a.PrefixCount))
}

// prefixesOf lists what owner may call its own. Without a watchlist, an incident's other prefixes are other networks'.
func (a adviser) prefixesOf(owner bgp.ASN) string {
	if a.Watched > 0 {
		return a.prefixList()
	}
	own := distinctPrefixes(slices.DeleteFunc(slices.Clone(a.Prefixes), func(p anomaly.Affected) bool { return a.ownerOf(p) != owner }))
	return listPrefixes(own[:min(len(own), maxPrefixes)], len(own))
}

func (a adviser) withdraw() []Step {
	text := fmt.Sprintf("%v itself announces %s. Withdraw that and fix the export filter or, if it is intended, add it to the watchlist.", a.Suspect, a.prefixList())
	if a.Kind == anomaly.RouteLeak {
		text = fmt.Sprintf("%v itself passes on %s. Fix its export filter.", a.Suspect, a.prefixList())
	}
	if via := neighbors(a.Story.During, a.Suspect, toCollector); len(via) > 0 {
		text += " It goes out through " + phrase.All(via) + "."
	}
	return []Step{{Action: Fix, Text: text, ASN: a.Suspect}}
}
