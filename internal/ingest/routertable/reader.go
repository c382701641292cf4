// Package routertable reads a router's BGP table as the router prints it: the columns of
// "show ip bgp" and its kin, the JSON of EOS, FRR and Junos, and BIRD's "show route all".
package routertable

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// Time is that of every route, since a printed table has none. It lies before any dump.
var Time = time.Unix(1, 0).UTC()

const (
	// HeadLen is how much of a file [Recognize] needs.
	HeadLen    = 4096
	maxLineLen = 1 << 20
	batchLen   = 512
)

// A Format is one way of printing a table.
type Format struct {
	mark  *regexp.Regexp
	parse func(*parser, io.Reader) error
}

var formats = []Format{
	{regexp.MustCompile(`"(route-information|bgpRouteEntries|tableVersion|vrfId)"\s*:|"vrfs"\s*:\s*\{`), parseJSON},
	{regexp.MustCompile(`(?m)Network +Next Hop|^(BGP table version is|For address family:|Address Family:|BGP routing table (information|entry) for|BGP router identifier)`), parseColumns},
	{regexp.MustCompile(`(?m)^BIRD v?\d\S* ready|^Table \S+:\r?$|^\t(BGP\.|bgp_)origin: `), parseBIRD},
}

// Recognize returns the format of the file that starts with head, or nil if it is no router's table.
func Recognize(head []byte) *Format {
	for i, format := range formats {
		if format.mark.Match(head) {
			return &formats[i]
		}
	}
	return nil
}

// Reader gives a table's routes as RIB events. It must be closed.
type Reader struct {
	next   func() (*parser, bool)
	stop   func()
	damage map[mrt.DamageKind]int64
}

// NewReader reads text in that format. keep, if set, chooses the prefixes.
func (f *Format) NewReader(text io.Reader, keep func(netip.Prefix) bool) *Reader {
	r := &Reader{damage: map[mrt.DamageKind]int64{}}
	r.next, r.stop = iter.Pull(func(yield func(*parser) bool) {
		p := &parser{keep: keep, deliver: yield, pathIDs: map[bgp.Peer]uint32{}}
		if err := f.parse(p, text); err != nil && !p.stopped {
			p.lose(mrt.BrokenStream, fmt.Errorf("%w, so the rest is lost", err))
		}
		p.flush()
	})
	return r
}

// ReadBatch is as [mrt.Reader.ReadBatch].
func (r *Reader) ReadBatch(b *mrt.Batch) error {
	b.Events, b.Damage = b.Events[:0], b.Damage[:0]
	p, more := r.next()
	if !more {
		return io.EOF
	}
	b.Events, b.Damage = append(b.Events, p.events...), append(b.Damage, p.damage...)
	for _, d := range b.Damage {
		r.damage[d.Kind]++
	}
	return nil
}

// Counts is as [mrt.Reader.Counts].
func (r *Reader) Counts() map[mrt.DamageKind]int64 { return r.damage }

// Close ends the parsing.
func (r *Reader) Close() error {
	r.stop()
	return nil
}

// A route is one entry of a table. What the table does not tell is zero.
type route struct {
	prefix   netip.Prefix
	peer     bgp.Peer
	routerID netip.Addr
	attrs    bgp.Attrs
	best     bool
	internal bool // it came over iBGP
}

// A parser turns routes into batches of events.
type parser struct {
	keep    func(netip.Prefix) bool
	deliver func(*parser) bool
	stopped bool

	// What the headings so far say of the routes that follow.
	vrf         string
	localAS     bgp.ASN
	multicast   bool
	otherFamily bool // they are not plain IP

	line    int   // of a text
	offset  int64 // in JSON
	routes  int64
	prefix  netip.Prefix
	pathIDs map[bgp.Peer]uint32 // how many routes each peer has to that prefix
	events  []mrt.Event
	damage  []*mrt.Damage
}

func (p *parser) setVRF(name string) {
	if p.vrf, p.prefix = name, (netip.Prefix{}); name == "default" {
		p.vrf = ""
	}
}

// add takes a route. Where the table does not name its peer, the next hop and the path's first AS stand for it.
func (p *parser) add(r *route) {
	if p.routes++; p.keep != nil && !p.keep(r.prefix) {
		return
	}
	e := mrt.Event{Kind: mrt.RIB, Time: Time, Prefix: r.prefix, RouterID: r.routerID, Best: r.best, VRF: p.vrf, Multicast: p.multicast}
	e.Peer = bgp.Peer{Addr: cmp.Or(r.peer.Addr, r.attrs.NextHop, netip.IPv4Unspecified()), ASN: cmp.Or(r.peer.ASN, p.senderOf(r))}
	if r.prefix != p.prefix {
		p.prefix = r.prefix
		clear(p.pathIDs)
	}
	if earlier := p.pathIDs[e.Peer]; earlier > 0 { // two reflectors can offer one next hop
		e.PathID = bgp.Some(earlier)
	}
	p.pathIDs[e.Peer]++
	e.SetAttrs(&r.attrs)
	if p.events = append(p.events, e); len(p.events) == batchLen {
		p.flush()
	}
}

func (p *parser) senderOf(r *route) bgp.ASN {
	if first, has := r.attrs.Path.Neighbor(); has && !r.internal {
		return first
	}
	return p.localAS
}

func (p *parser) lose(kind mrt.DamageKind, err error) {
	if p.damage = append(p.damage, &mrt.Damage{Kind: kind, Line: p.line, Offset: p.offset, Routes: p.routes, Err: err}); len(p.damage) == batchLen {
		p.flush()
	}
}

func (p *parser) loseRoute(err error) {
	p.lose(mrt.BadTableEntry, fmt.Errorf("%w, so a route is lost", err))
}

func (p *parser) flush() {
	p.stopped = p.stopped || !p.deliver(p)
	p.events, p.damage = p.events[:0], p.damage[:0]
}

// eachLine calls use with each line, less the blanks at its end.
func (p *parser) eachLine(text io.Reader, use func(line string)) error {
	lines := bufio.NewScanner(text)
	for lines.Buffer(nil, maxLineLen); !p.stopped && lines.Scan(); {
		p.line++
		use(strings.TrimRight(lines.Text(), " \t\r"))
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return errors.New("a line is longer than 1 MiB")
	}
	return lines.Err()
}
