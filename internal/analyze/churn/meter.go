package churn

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/paged"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// A meter takes the events in order. The table has the live routes; the meter remembers those
// that were withdrawn or lost with their session, since an update is judged against them too.
type meter struct {
	Options
	bursts map[bgp.Peer]*burstFinder

	keepsPrefix           func(netip.Prefix) bool // these three are nil if all pass
	keepsPeer, keepsRoute filter.Test
	early                 bool // the period has yet to begin

	table    *rib.Applier
	rows     lpm.Trie[rib.Row]
	sessions []*session              // by peer ID
	prefixes paged.List[prefixState] // by row
	unstable paged.List[history]

	now         second
	first, last second
	latest      checksums // of the event being applied
	minutes     map[second]*tally
	origins     map[bgp.ASN]*tally
	resets      []*Reset
	events      eventLog
	damper      damper
	scratch     []byte
}

type prefixState struct {
	prefix  netip.Prefix
	changed []route // by source: those that are not live, or have a history
	origin  bgp.ASN // the latest
	holders int32   // live routes
	tally   tally
	event   event
	reach   reach
}

type routeState uint8

const (
	unheard routeState = iota
	live
	stale // was live when its session reset
	gone
)

type route struct {
	checksums
	source  rib.Source
	history uint32 // 0 until it changes
	state   routeState
}

// checksums stand for a route's attributes, so one change in four billion is taken for a duplicate.
type checksums struct{ attrs, path uint32 }

// history is what only a route that has changed needs.
type history struct {
	event     uint32 // the number of the prefix's event in which it last changed
	onNewPath bool   // its path was announced in that event
	damping   dampingState
}

func newMeter(opts Options, bursts map[bgp.Peer]*burstFinder) *meter {
	opts.Gap = cmp.Or(opts.Gap, DefaultGap)
	m := &meter{Options: opts, bursts: bursts, minutes: map[second]*tally{}, origins: map[bgp.ASN]*tally{}, events: newEventLog(opts)}
	m.keepsPrefix, m.keepsPeer, m.keepsRoute, m.early = m.Filter.PrefixTest(), m.Filter.PeerTest(), m.Filter.RouteTest(), !m.Filter.Since.IsZero()
	m.table = rib.NewApplier(&m.rows, func(b []byte, _ *mrt.Event) []byte { return m.latest.append(b) })
	m.table.OnChange = m.routeChanged
	m.unstable.Append(history{})
	return m
}

// end takes what a whole RIB lacks for gone, also where it was lost with its session.
func (m *meter) end(_ *feed.File, outcome feed.Outcome) error {
	m.now = m.last
	wholeDump := m.table.DumpStart != 0 && !outcome.Lost
	m.table.EndFile(wholeDump)
	for i := 0; wholeDump && i < m.prefixes.Len(); i++ {
		p := m.prefixes.At(uint32(i))
		for j := range p.changed {
			if r := &p.changed[j]; r.state == stale && m.sessions[m.table.PeerOf(r.source)].inDump[rib.FamilyOf(p.prefix)] {
				p.setState(r, gone, m.now)
			}
		}
	}
	for _, s := range m.sessions {
		clear(s.inDump[:])
	}
	return nil
}

func (m *meter) add(e *mrt.Event) error {
	if e.Kind == mrt.PeerTable || e.Multicast || e.Local || m.keepsPeer != nil && !m.keepsPeer(e) {
		return nil
	}
	if until := m.Filter.Until; !until.IsZero() && !e.Time.Before(until) {
		return nil
	}
	if m.early && !e.Time.Before(m.Filter.Since) {
		m.beginPeriod(rib.InstantOf(m.Filter.Since))
	}
	now, s := rib.InstantOf(e.Time), m.session(e.Collector, e.Peer)
	m.now, m.first, m.last = now, max(min(cmp.Or(m.first, now), now), rib.InstantOf(m.Filter.Since)), max(m.last, now)
	switch e.Kind {
	case mrt.StateChange:
		m.changeState(s, e, now)
		return nil
	case mrt.RIB:
		m.noteDump(s, rib.FamilyOf(e.Prefix))
	case mrt.Announce:
		m.watchTransfers(s, now)
	}
	if e.HasRoute() {
		s.links.add(e.Path(), s.bursts)
	}
	switch {
	case m.keepsPrefix != nil && !m.keepsPrefix(e.Prefix):
	case m.keepsRoute == nil || m.keepsRoute(e):
		m.addRoute(s, e, now)
	case e.Kind != mrt.RIB && m.holds(s, e): // the route that passed is gone, whatever takes its place
		withdrawal := *e
		withdrawal.Kind = mrt.Withdraw
		m.addRoute(s, &withdrawal, now)
	}
	return nil
}

func (m *meter) holds(s *session, e *mrt.Event) bool {
	row, known := m.rows.Get(e.Prefix)
	return known && m.table.Has(row, m.table.Source(s.id, e.PathID))
}

// beginPeriod forgets the outages before the time asked for.
func (m *meter) beginPeriod(start second) {
	m.early = false
	for i := range uint32(m.prefixes.Len()) {
		r := &m.prefixes.At(i).reach
		state := r.state
		*r = reach{}
		r.set(state, start)
	}
}

// noteDump lets a RIB replace what was known of the peers and families that it holds.
func (m *meter) noteDump(s *session, family rib.Family) {
	if !slices.Contains(s.inDump[:], true) {
		s.dumped = 0
	}
	s.inDump[family], s.down = true, false
	s.dumped++
	m.table.DumpHolds(s.id, family) // even if none of its prefixes is kept
}

func (m *meter) addRoute(s *session, e *mrt.Event, now second) {
	row := m.table.Row(e.Prefix)
	if int(row) == m.prefixes.Len() {
		m.prefixes.Append(prefixState{prefix: e.Prefix})
	}
	p, state := m.prefixes.At(uint32(row)), gone
	if e.HasRoute() {
		path := e.Path()
		m.scratch = e.AppendAttrs(m.scratch[:0])
		m.latest, state = checksums{checksum(m.scratch), checksum(path.Wire())}, live
		p.origin, _ = path.Origin()
	}
	if e.Kind != mrt.RIB && !e.Time.Before(m.Filter.Since) {
		r := p.route(m.table.Source(s.id, e.PathID))
		if value := m.table.Get(row, r.source); value != 0 {
			r.checksums, r.state = checksumsIn(m.table.Values.Bytes(value)), live
		}
		v := s.judge(*r, m.latest, state, now)
		if m.count(s, p, v, now); v < duplicate {
			m.addChange(s, p, r, v, now)
			p.event.reachedAfter = state == live || p.holders > 1 || p.holders == 1 && r.state != live
		}
		p.setState(r, state, now)
	}
	m.table.Apply(e)
}

// routeChanged remembers a route that goes. If it goes with its session, that says nothing of the prefix.
func (m *meter) routeChanged(c rib.Change) {
	p := m.prefixes.At(uint32(c.Row))
	if p.holders = int32(len(m.table.Entries(c.Row))); c.New != 0 {
		p.reach.set(live, m.now)
		if i, found := p.find(c.Source); found {
			p.changed[i].state = live
		}
		return
	}
	r, state := p.route(c.Source), gone
	if r.checksums = checksumsIn(m.table.Values.Bytes(c.Old)); c.SessionLost {
		state = stale
	}
	p.setState(r, state, m.now)
}

func (c checksums) append(b []byte) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, c.attrs), c.path)
}

func checksumsIn(b []byte) checksums {
	return checksums{binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[4:])}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func (s *session) judge(old route, next checksums, state routeState, now second) verdict {
	absent := old.state == gone || old.state == unheard && s.dumped > 0
	switch {
	case state == gone && absent:
		return duplicate
	case state == gone:
		return withdrawn
	case absent:
		return announced
	case old.state != live && s.transferring(now) && (old.state == unheard || old.attrs == next.attrs):
		return resent
	case old.state == unheard:
		return announced
	case old.path != next.path:
		return newPath
	case old.attrs != next.attrs:
		return newAttributes
	}
	return duplicate
}

func (m *meter) count(s *session, p *prefixState, v verdict, now second) {
	s.tally[v]++
	p.tally[v]++
	entryIn(m.minutes, now-now%60)[v]++
	entryIn(m.origins, p.origin)[v]++
	if v == resent {
		s.reset.Resent++
	} else if v < duplicate && s.transferring(now) {
		s.reset.Changes++
	}
}

func (m *meter) addChange(s *session, p *prefixState, r *route, v verdict, now second) {
	returns := r.history != 0
	if !returns {
		r.history = m.unstable.Append(history{})
	}
	h := m.unstable.At(r.history)
	m.events.add(p, h, v, now)
	if v != announced || returns { // a route's first appearance is no flap
		m.damper.add(&h.damping, p.prefix, s, v, now)
	}
}

func (m *meter) session(collector string, peer bgp.Peer) *session {
	id := m.table.PeerAt(collector, peer)
	if int(id) == len(m.sessions) {
		s := &session{id: id, peer: peer, collector: collector}
		if f := m.bursts[peer]; f != nil {
			s.bursts, s.ever = f.found, f.ever.size
		}
		m.sessions = append(m.sessions, s)
	}
	return m.sessions[id]
}

func (p *prefixState) find(source rib.Source) (int, bool) {
	return slices.BinarySearchFunc(p.changed, source, func(r route, source rib.Source) int { return cmp.Compare(r.source, source) })
}

func (p *prefixState) route(source rib.Source) *route {
	i, found := p.find(source)
	if !found {
		p.changed = slices.Insert(p.changed, i, route{source: source})
	}
	return &p.changed[i]
}

func (p *prefixState) setState(r *route, state routeState, now second) {
	if r.state = state; p.holders == 0 {
		p.reach.set(state, now)
	}
}
