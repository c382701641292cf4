package churn

import (
	"cmp"
	"hash/crc32"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/paged"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// A meter takes the events in order. It keeps routes of its own, not a [rib.Table], because an update
// is judged against what that table forgets: routes that were withdrawn, or lost with their session.
type meter struct {
	Options
	bursts map[bgp.Peer]*burstFinder

	peers    rib.Directory
	sessions []*session // by peer ID
	index    map[netip.Prefix]*prefixState
	latest   *prefixState // a RIB names each prefix many times in a row
	prefixes paged.List[prefixState]
	unstable paged.List[history]

	first, last second
	inDump      bool // the file being read is a RIB
	minutes     map[second]*tally
	origins     map[bgp.ASN]*tally
	resets      []*Reset
	events      eventLog
	damper      damper
	scratch     []byte
}

type prefixState struct {
	prefix  netip.Prefix
	routes  []route // by source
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
	stale // was live when its session reset, or before the RIB being read
	gone
)

// A route keeps checksums in place of its attributes, so one change in four billion is taken for a duplicate.
type route struct {
	source      rib.Source
	attrs, path uint32
	history     uint32 // 0 until it changes
	state       routeState
}

// history is what only a route that has changed needs.
type history struct {
	event     uint32 // the number of the prefix's event in which it last changed
	onNewPath bool   // its path was announced in that event
	damping   dampingState
}

func newMeter(opts Options, bursts map[bgp.Peer]*burstFinder) *meter {
	opts.Gap = cmp.Or(opts.Gap, DefaultGap)
	m := &meter{
		Options: opts, bursts: bursts, peers: rib.NewDirectory(), index: map[netip.Prefix]*prefixState{},
		minutes: map[second]*tally{}, origins: map[bgp.ASN]*tally{}, events: newEventLog(opts),
	}
	m.unstable.Append(history{})
	return m
}

func (m *meter) begin(*feed.File) error {
	m.inDump = false
	for _, s := range m.sessions {
		clear(s.inDump[:])
	}
	return nil
}

// end takes what a whole RIB lacks for gone.
func (m *meter) end(_ *feed.File, outcome feed.Outcome) error {
	if !m.inDump || outcome.Lost {
		return nil
	}
	for i := range uint32(m.prefixes.Len()) {
		p := m.prefixes.At(i)
		for j := range p.routes {
			r := &p.routes[j]
			if s := m.sessionOf(r); r.state == stale && s.inDump[rib.FamilyOf(p.prefix)] {
				p.setState(s, r, gone, m.last)
			}
		}
	}
	return nil
}

func (m *meter) add(e *mrt.Event) error {
	if e.Kind == mrt.PeerTable || e.Multicast {
		return nil
	}
	now, s := rib.InstantOf(e.Time), m.session(e.Peer)
	m.first, m.last = min(cmp.Or(m.first, now), now), max(m.last, now)
	switch e.Kind {
	case mrt.StateChange:
		m.changeState(s, e, now)
		return nil
	case mrt.RIB:
		m.noteDump(s, rib.FamilyOf(e.Prefix), now)
	case mrt.Announce:
		m.watchTransfers(s, now)
	}
	if m.Keep == nil || m.Keep(e.Prefix) {
		m.addRoute(s, e, now)
	}
	return nil
}

// noteDump lets a RIB replace what was known of the peers and families that it holds.
func (m *meter) noteDump(s *session, family rib.Family, now second) {
	if !s.inDump[family] {
		if !slices.Contains(s.inDump[:], true) {
			s.dumped = 0
		}
		m.inDump, s.inDump[family], s.down = true, true, false
		m.markStale(s, family, now)
	}
	s.dumped++
}

func (m *meter) addRoute(s *session, e *mrt.Event, now second) {
	p := m.prefix(e.Prefix)
	r := p.route(m.peers.Source(s.id, e.PathID))
	old, state := *r, gone
	if e.HasRoute() {
		path := e.Path()
		m.scratch = e.AppendAttrs(m.scratch[:0])
		r.attrs, r.path, state = checksum(m.scratch), checksum(path.Wire()), live
		p.origin, _ = path.Origin()
	}
	if e.Kind != mrt.RIB {
		v := s.judge(old, *r, state, now)
		if m.count(s, p, v, now); v < duplicate {
			m.addChange(s, p, r, v, now)
			p.event.reachedAfter = state == live || p.holders > 1 || p.holders == 1 && old.state != live
		}
	}
	p.setState(s, r, state, now)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func (s *session) judge(old, next route, state routeState, now second) verdict {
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
	tallyIn(m.minutes, now-now%60)[v]++
	tallyIn(m.origins, p.origin)[v]++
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
		m.damper.add(&h.damping, p.prefix, s.peer, v, now)
	}
}

func (m *meter) session(peer bgp.Peer) *session {
	id := m.peers.PeerID(peer)
	if int(id) == len(m.sessions) {
		s := &session{id: id, peer: peer}
		if f := m.bursts[peer]; f != nil {
			s.bursts, s.ever = f.found, f.ever.size
		}
		m.sessions = append(m.sessions, s)
	}
	return m.sessions[id]
}

func (m *meter) sessionOf(r *route) *session { return m.sessions[m.peers.PeerOf(r.source)] }

func (m *meter) prefix(prefix netip.Prefix) *prefixState {
	if m.latest != nil && m.latest.prefix == prefix {
		return m.latest
	}
	p := m.index[prefix]
	if p == nil {
		p = m.prefixes.At(m.prefixes.Append(prefixState{prefix: prefix}))
		if m.latest != nil { // neighbours have about as many routes
			p.routes = make([]route, 0, len(m.latest.routes))
		}
		m.index[prefix] = p
	}
	m.latest = p
	return p
}

func (p *prefixState) route(source rib.Source) *route {
	i, found := slices.BinarySearchFunc(p.routes, source, func(r route, source rib.Source) int { return cmp.Compare(r.source, source) })
	if !found {
		p.routes = slices.Insert(p.routes, i, route{source: source})
	}
	return &p.routes[i]
}

func (p *prefixState) setState(s *session, r *route, state routeState, now second) {
	family := rib.FamilyOf(p.prefix)
	if r.state == live {
		p.holders--
		s.live[family]--
	}
	if r.state = state; state == live {
		p.holders++
		s.live[family]++
	}
	if p.holders > 0 {
		state = live
	}
	p.reach.set(state, now)
}
