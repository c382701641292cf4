package anomaly

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	// joinSpan is how long after an incident's newest prefix another may join it.
	// Later it is news of its own, though the suspect is the same.
	joinSpan = 6 * hour
	// reopenSpan is how long an ended incident is reopened by its routes' return.
	reopenSpan = 48 * hour
	// massVictims is how many victims make a re-origination one event, whatever the kinds of its parts.
	massVictims = 10
)

// casebook is the incidents that can still change.
type casebook struct {
	groups   []*group // oldest first
	joinable map[groupKey]*group
	findings map[rib.Row][]*finding
	tracers  map[rib.Row][]*finding // the leads whose timelines show a row
	raised   int
	lastID   int64
}

func newCasebook() casebook {
	return casebook{joinable: map[groupKey]*group{}, findings: map[rib.Row][]*finding{}, tracers: map[rib.Row][]*finding{}}
}

type groupKey struct {
	kind    Kind
	suspect bgp.ASN
	victim  bgp.ASN // only where there is no suspect
}

// group is the working state of an incident.
type group struct {
	id int64 // 0 until its first commit
	groupKey
	findings []*finding
	leads    []*finding
	peers    peerSet
	rules    []Rule
	joined   instant // when its newest finding came
	stirred  instant // when it was last told
	told     int     // the number of the finding whose story that was
	score    int     // as last told
	accepted bool
	dirty    bool
}

func (g *group) isOpen() bool {
	return slices.ContainsFunc(g.findings, func(f *finding) bool { return f.carriers > 0 })
}

func (g *group) span() (first, last instant) {
	first = g.findings[0].first
	for _, f := range g.findings {
		first, last = min(first, f.first), max(last, f.last)
	}
	return first, last
}

func victimsOf(groups ...*group) (victims []bgp.ASN) {
	for _, g := range groups {
		for _, f := range g.findings {
			victims = append(victims, f.victims...)
		}
	}
	slices.Sort(victims)
	return slices.Compact(victims)
}

// maxRules bounds the rules listed with an incident. One with a new group is always listed.
const maxRules = 20

// addRule reports whether the rule, which may be nil, is new to g.
func (g *group) addRule(rule *watch.Rule) bool {
	return rule != nil && g.addListedRule(Rule{Subject: rule.Subject(), Description: rule.Description, Groups: rule.Groups})
}

func (g *group) addListedRule(rule Rule) bool {
	known := func(r Rule) bool {
		return (r.Subject == rule.Subject || len(g.rules) >= maxRules) && slices.Equal(r.Groups, rule.Groups)
	}
	if slices.ContainsFunc(g.rules, known) {
		return false
	}
	g.rules = append(g.rules, rule)
	return true
}

// admits reports whether a finding raised now belongs to g. A mass event that is
// over stays over, or one stray route would make it seem to go on.
func (g *group) admits(now instant) bool {
	pause := max(now.since(g.joined), g.joined.since(now))
	return !g.accepted && pause <= joinSpan && (pause <= hour || len(g.findings) < massPrefixes || g.isOpen())
}

// file puts a new finding into its incident, which it opens if need be.
func (d *Detector) file(f *finding, c charge) {
	key := groupKey{kind: c.kind, suspect: c.suspect}
	if c.suspect == 0 && len(f.victims) > 0 {
		key.victim = f.victims[0]
	}
	g := d.joinable[key]
	if g == nil || !g.admits(d.now) {
		g = &group{groupKey: key}
		d.groups, d.joinable[key] = append(d.groups, g), g
	}
	g.joined = max(g.joined, d.now)
	d.attach(f, g)
}

func (d *Detector) attach(f *finding, g *group) {
	f.incident = g
	g.findings = append(g.findings, f)
	d.findings[f.row] = append(d.findings[f.row], f)
	d.rows[f.row].flags |= rowFollowed
}

// forget drops an incident and its findings.
func (d *Detector) forget(g *group) {
	for _, f := range g.findings {
		d.dropLead(f)
		removeFrom(d.findings, f.row, f)
		d.unfollow(f.row)
		d.touch(f.row)
	}
	g.findings = nil
}

func removeFrom(lists map[rib.Row][]*finding, row rib.Row, f *finding) {
	if lists[row] = slices.DeleteFunc(lists[row], func(other *finding) bool { return other == f }); len(lists[row]) == 0 {
		delete(lists, row)
	}
}

func (d *Detector) unfollow(row rib.Row) {
	if len(d.findings[row])+len(d.tracers[row])+len(d.vigils[row]) == 0 {
		d.rows[row].flags &^= rowFollowed
	}
}

// tidyGroups removes the incidents that have lost their findings.
func (d *Detector) tidyGroups() {
	d.groups = slices.DeleteFunc(d.groups, func(g *group) bool { return len(g.findings) == 0 })
	clear(d.joinable)
	for _, g := range d.groups {
		d.joinable[g.groupKey] = g
	}
}

// dropTransferEchoes takes back the new incidents that were seen only in the
// first moments of table transfers, before those were recognised.
func (d *Detector) dropTransferEchoes() {
	for _, g := range d.groups {
		if g.id != 0 || len(g.rules) > 0 || !d.isEcho(g) {
			continue
		}
		for _, f := range g.findings {
			if id := d.findPair(f.row, f.originator); id != 0 && f.test == byOriginator {
				d.pair(id).standing = unjudged
			} else if f.test == byHops {
				d.makeNormal(f, earned)
			}
		}
		d.forget(g)
	}
}

func (d *Detector) isEcho(g *group) bool {
	first, _ := g.span()
	for id := range g.peers.all {
		peer := &d.peers[id]
		if !peer.isTransferring(first) || peer.hasRIB[d.table.Family(g.findings[0].row)] {
			return false
		}
	}
	return !slices.ContainsFunc(g.leads, func(f *finding) bool { return f.lead.switched })
}

// foldMassEvents merges a suspect's new incidents of taking others' space into one, once they are many.
func (d *Detector) foldMassEvents() {
	kinds := []Kind{OriginChange, MoreSpecific, Misconfiguration}
	for _, g := range d.groups {
		if g.id != 0 || len(g.findings) == 0 || !slices.Contains(kinds, g.kind) {
			continue
		}
		for _, kind := range kinds[:2] {
			into := d.joinable[groupKey{kind: kind, suspect: g.suspect}]
			if into == nil || into == g || into.accepted || into.id == 0 && len(into.findings) < len(g.findings) || g.joined.since(into.joined) > joinSpan {
				continue
			}
			if len(victimsOf(g)) > 0 && len(victimsOf(g, into)) >= massVictims {
				d.merge(g, into)
				break
			}
		}
	}
}

func (d *Detector) merge(g, into *group) {
	for _, f := range g.findings {
		f.incident = into
	}
	for id := range g.peers.all {
		into.peers.add(id)
	}
	for _, rule := range g.rules {
		into.addListedRule(rule)
	}
	into.findings, into.leads = append(into.findings, g.findings...), append(into.leads, g.leads...)
	slices.SortFunc(into.findings, byNumber)
	d.trimLeads(into)
	into.joined, into.dirty, g.findings = max(into.joined, g.joined), true, nil
}

func byNumber(a, b *finding) int { return a.number - b.number }
