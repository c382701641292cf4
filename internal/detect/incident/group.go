package incident

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	// joinSpan is how long after an incident's newest prefix another may join it.
	// Later it is news of its own, though the suspect is the same.
	joinSpan = 6 * rib.Hour
	// massVictims is how many victims make a re-origination one event, whatever the kinds of its parts.
	massVictims  = 10
	massPrefixes = 100
	// maxRules bounds the rules listed with an incident. One with a new group is always listed.
	maxRules = 20
)

// Rule is a watchlist rule that an incident falls under.
type Rule struct {
	Subject, Description string
	Groups               []string
}

// Cause is what the findings of one incident have in common.
type Cause struct {
	Kind    finding.Kind
	Suspect bgp.ASN
	Victim  bgp.ASN // only where there is no suspect
}

// Group is the working state of an incident.
type Group struct {
	ID int64 // 0 until its first commit
	Cause
	Parts    []*Part
	detailed []*Part // those with a Detail
	Peers    routes.PeerSet
	Arrivals []Arrival
	Rules    []Rule
	Joined   rib.Instant // when its newest part came
	Reported rib.Instant // when there was last news of it
	StoryOf  int         // the number of the part whose story was reported
	Score    int         // as of then
	Accepted bool
	Unsaved  bool

	changed bool        // since it was last assessed
	news    *assessment // unless that has been reported
	size    size
}

// Part is a finding as it goes on: one prefix's part in an incident.
type Part struct {
	Group  *Group
	Number int // in order of raising
	Row    rib.Row
	finding.Match
	Shown       bgp.ASN      // the origin to report
	Cover       netip.Prefix // the victims' prefix
	Victims     []bgp.ASN
	First, Last rib.Instant
	Routes      int  // in the table, that it matches
	Peak        int  // peers, where they are not known one by one
	Settled     bool // it has become normal, or was accepted
	Routine     bool // as in its finding
	Assumed     bool // it was recovered, and counts one route too many until a RIB shows its own
	Detail      *Detail
	dirty       bool // to be reported
}

func (p *Part) isOpen() bool { return p.Routes > 0 }

func byNumber(a, b *Part) int { return a.Number - b.Number }

func (g *Group) isOpen() bool { return slices.ContainsFunc(g.Parts, (*Part).isOpen) }

func (g *Group) span() (first, last rib.Instant) {
	first = g.Parts[0].First
	for _, p := range g.Parts {
		first, last = min(first, p.First), max(last, p.Last)
	}
	return first, last
}

func victimsOf(lists ...[]*Part) []bgp.ASN {
	victims := []bgp.ASN{}
	for _, parts := range lists {
		for _, p := range parts {
			victims = append(victims, p.Victims...)
		}
	}
	slices.Sort(victims)
	return slices.Compact(victims)
}

func prefixCount(parts []*Part) int {
	rows := make([]rib.Row, len(parts))
	for i, p := range parts {
		rows[i] = p.Row
	}
	slices.Sort(rows)
	return len(slices.Compact(rows))
}

// AddRule reports whether the rule, which may be nil, is new to g.
func (g *Group) AddRule(rule *watch.Rule) bool {
	return rule != nil && g.addRule(Rule{Subject: rule.Subject(), Description: rule.Description, Groups: rule.Groups})
}

func (g *Group) addRule(rule Rule) bool {
	known := func(r Rule) bool {
		return (r.Subject == rule.Subject || len(g.Rules) >= maxRules) && slices.Equal(r.Groups, rule.Groups)
	}
	if slices.ContainsFunc(g.Rules, known) {
		return false
	}
	g.Rules = append(g.Rules, rule)
	return true
}

// admits reports whether a finding raised now belongs to g. A mass event that is
// over stays over, or one stray route would make it seem to go on.
func (g *Group) admits(now rib.Instant) bool {
	pause := max(now.Since(g.Joined), g.Joined.Since(now))
	return !g.Accepted && pause <= joinSpan && (pause <= rib.Hour || len(g.Parts) < massPrefixes || g.isOpen())
}
