package stats

import (
	"cmp"
	"encoding/binary"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// counter builds a Report. It remembers the last prefix, peer and origin,
// since events come in runs and the maps are the cost.
type counter struct {
	Report
	messages [256]int64
	filtered bool // but a peer table passes any filter, so its time must not count

	peers    map[session]*peerCounter
	lastPeer *peerCounter
	snapshot int // tells one RIB from the next

	ipv4        map[uint64]struct{}
	ipv6        map[[17]byte]struct{}
	lastPrefix  netip.Prefix
	ipv4Lengths [33]int
	ipv6Lengths [129]int

	origins    map[bgp.ASN]struct{}
	lastOrigin bgp.Optional[bgp.ASN]
}

type session struct {
	bgp.Peer
	collector string
}

type peerCounter struct {
	Peer
	ipv4, ipv6 tableCounter
}

// tableCounter counts the entries of the latest snapshot.
type tableCounter struct {
	snapshot int
	start    time.Time
	size     int64
}

func (t *tableCounter) count(snapshot int, at time.Time) {
	if t.snapshot != snapshot && !at.Before(t.start) {
		*t = tableCounter{snapshot: snapshot, start: at}
	}
	if t.snapshot == snapshot {
		t.size++
	}
}

func newCounter() *counter {
	return &counter{
		peers: map[session]*peerCounter{}, origins: map[bgp.ASN]struct{}{},
		ipv4: map[uint64]struct{}{}, ipv6: map[[17]byte]struct{}{},
	}
}

func (c *counter) begin(*feed.File) error {
	c.snapshot++
	return nil
}

func (c *counter) count(e *mrt.Event) error {
	if e.Kind == mrt.PeerTable {
		if c.snapshot++; c.filtered {
			return nil
		}
	}
	if c.First.IsZero() || e.Time.Before(c.First) {
		c.First = e.Time
	}
	if e.Time.After(c.Last) {
		c.Last = e.Time
	}
	switch {
	case e.Kind == mrt.PeerTable:
	case e.Kind == mrt.Message:
		typ, _ := e.Message()
		c.messages[typ]++
		c.peer(e)
	case e.Kind == mrt.StateChange:
		c.StateChanges++
		if peer := c.peer(e); e.SessionDown() {
			peer.SessionDrops++
		}
	case e.Local:
		c.Sent++
	default:
		c.countRoute(e, c.peer(e))
	}
	return nil
}

func (c *counter) peer(e *mrt.Event) *peerCounter {
	id := session{e.Peer, e.Collector}
	if last := c.lastPeer; last != nil && last.IP == id.Addr && last.ASN == id.ASN && last.Collector == id.collector {
		return last
	}
	if c.lastPeer = c.peers[id]; c.lastPeer == nil {
		c.lastPeer = &peerCounter{Peer: Peer{IP: id.Addr, ASN: id.ASN, Collector: id.collector}}
		c.peers[id] = c.lastPeer
	}
	return c.lastPeer
}

func (c *counter) countRoute(e *mrt.Event, peer *peerCounter) {
	switch {
	case e.Multicast:
		c.Multicast++
	case e.Kind == mrt.RIB && e.Prefix.Addr().Is4():
		peer.ipv4.count(c.snapshot, e.Time)
	case e.Kind == mrt.RIB:
		peer.ipv6.count(c.snapshot, e.Time)
	}
	if e.Prefix != c.lastPrefix {
		c.countPrefix(e.Prefix)
	}
	switch e.Kind {
	case mrt.Withdraw:
		peer.Withdrawals++
		return
	case mrt.Announce:
		peer.Announcements++
	default:
		peer.Routes++
	}
	c.countPath(e.Path())
}

func (c *counter) countPrefix(prefix netip.Prefix) {
	c.lastPrefix = prefix
	address := prefix.Addr().As16()
	if prefix.Addr().Is4() {
		c.ipv4Lengths[prefix.Bits()] += add(c.ipv4, binary.BigEndian.Uint64(address[8:])<<8|uint64(prefix.Bits()))
		return
	}
	key := [17]byte{16: byte(prefix.Bits())}
	copy(key[:], address[:])
	c.ipv6Lengths[prefix.Bits()] += add(c.ipv6, key)
}

// add puts key in set, and returns by how much that has grown.
func add[K comparable](set map[K]struct{}, key K) int {
	before := len(set)
	set[key] = struct{}{}
	return len(set) - before
}

func (c *counter) countPath(path bgp.Path) {
	if origin, has := path.Origin(); has && bgp.Some(origin) != c.lastOrigin {
		c.lastOrigin, c.origins[origin] = bgp.Some(origin), struct{}{}
	}
	var kinds [bgp.ConfedSet + 1]int64
	for segment := range path.Segments() {
		kinds[segment.Kind] = 1
	}
	u := &c.UnusualPaths
	u.Set += kinds[bgp.Set]
	u.Confederation += kinds[bgp.ConfedSequence] | kinds[bgp.ConfedSet]
	if path.IsZero() {
		u.Empty++
	} else if path.Contains(0) {
		u.AS0++
	}
}

func (c *counter) report(summary feed.Summary) *Report {
	r := c.Report
	r.Files, r.Origins = summary.Files, len(c.origins)
	r.IPv4Prefixes, r.IPv6Prefixes, r.Prefixes = len(c.ipv4), len(c.ipv6), len(c.ipv4)+len(c.ipv6)
	r.IPv4Lengths, r.IPv6Lengths = lengths(c.ipv4Lengths[:]), lengths(c.ipv6Lengths[:])
	r.Messages = map[string]int64{}
	for typ, n := range c.messages {
		if n > 0 {
			r.Messages[mrt.MessageType(typ).String()] = n
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(summary.Damage)) {
		r.Damage = append(r.Damage, Damage{kind.String(), summary.Damage[kind], kind.LosesRoutes()})
	}
	for _, peer := range c.peers {
		peer.IPv4Table, peer.IPv6Table = peer.ipv4.size, peer.ipv6.size
		r.addPeer(peer.Peer)
	}
	slices.SortFunc(r.PeerList, func(a, b Peer) int {
		return cmp.Or(cmp.Compare(b.activity(), a.activity()), a.IP.Compare(b.IP), cmp.Compare(a.ASN, b.ASN), cmp.Compare(a.Collector, b.Collector))
	})
	return &r
}

func (p Peer) activity() int64 { return p.Routes + p.Announcements + p.Withdrawals }

func (r *Report) addPeer(p Peer) {
	r.PeerList = append(r.PeerList, p)
	r.Routes += p.Routes
	r.Announcements += p.Announcements
	r.Withdrawals += p.Withdrawals
	if p.activity() > 0 {
		r.Peers++
	}
}

func lengths(counts []int) (list []Length) {
	for length, n := range counts {
		if n > 0 {
			list = append(list, Length{length, n})
		}
	}
	return list
}
