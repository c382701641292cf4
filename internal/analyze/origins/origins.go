// Package origins maps prefixes and addresses to the ASes that originate them.
package origins

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// FormatPfx2AS is the format of CAIDA's prefix-to-AS files.
const FormatPfx2AS output.Format = "pfx2as"

// Entry is who originates one prefix. A router counts as one peer, however many paths or collectors it has.
type Entry struct {
	Prefix      netip.Prefix `json:"prefix"`
	Origins     []bgp.ASN    `json:"origin_asns,omitempty"`  // the most widely seen first
	Peers       int          `json:"peers"`                  // with any route
	OriginPeers []int32      `json:"origin_peers,omitempty"` // with a route of each origin
	Set         []bgp.ASN    `json:"as_set,omitempty"`       // the members of the AS_SETs in which paths end
}

// Table is entries in order of prefix.
type Table []*Entry

// Collect returns the origins of all prefixes that have a route.
func Collect(ctx context.Context, source snapshot.Source) (t Table, err error) {
	var routes snapshot.Table = source
	if len(source.Files) > 1 { // a single dump streams
		if routes, err = snapshot.Replay(ctx, source, newPathEnds); err != nil {
			return nil, err
		}
	}
	var c counter
	err = routes.Each(ctx, snapshot.Handler{
		Routes:  func(routes []bgp.Route) error { t = append(t, c.entryOf(routes)); return nil },
		Restart: func() { t = nil },
	})
	slices.SortFunc(t, func(a, b *Entry) int { return a.Prefix.Compare(b.Prefix) })
	return t, err
}

// Load reads prefix-to-AS files, which do not tell of peers. keep, if set, chooses the prefixes.
func Load(paths []string, keep func(netip.Prefix) bool) (Table, error) {
	listed, err := registry.LoadPrefixOrigins(paths...)
	t := make(Table, 0, len(listed))
	for _, entry := range listed {
		if keep == nil || keep(entry.Prefix) {
			t = append(t, &Entry{Prefix: entry.Prefix, Origins: entry.Origins, Set: entry.Set})
		}
	}
	return t, err
}

// A counter has the scratch space for one prefix.
type counter struct{ seen []seenOrigin }

type seenOrigin struct {
	asn      bgp.ASN
	peers    int32
	lastPeer int
}

func (c *counter) entryOf(routes []bgp.Route) *Entry {
	// A peer's routes must be together. Those from a table are; in a single dump, only ADD-PATH repeats a peer.
	if slices.ContainsFunc(routes, func(r bgp.Route) bool { return !r.PathID.IsZero() }) {
		slices.SortFunc(routes, func(a, b bgp.Route) int { return a.Peer.Compare(b.Peer) })
	}
	e := &Entry{Prefix: routes[0].Prefix}
	c.seen = c.seen[:0]
	for i := range routes {
		if i == 0 || routes[i].Peer != routes[i-1].Peer {
			e.Peers++
		}
		if origin, has := routes[i].Path.Origin(); has {
			c.count(origin, e.Peers)
		} else {
			e.Set = appendFinalSet(e.Set, routes[i].Path)
		}
	}
	slices.SortFunc(c.seen, func(a, b seenOrigin) int { return cmp.Or(cmp.Compare(b.peers, a.peers), cmp.Compare(a.asn, b.asn)) })
	for _, seen := range c.seen {
		e.Origins, e.OriginPeers = append(e.Origins, seen.asn), append(e.OriginPeers, seen.peers)
	}
	return e
}

func (c *counter) count(origin bgp.ASN, peer int) {
	i := slices.IndexFunc(c.seen, func(s seenOrigin) bool { return s.asn == origin })
	if i < 0 {
		i, c.seen = len(c.seen), append(c.seen, seenOrigin{asn: origin})
	}
	if seen := &c.seen[i]; seen.lastPeer != peer {
		seen.peers, seen.lastPeer = seen.peers+1, peer
	}
}

// appendFinalSet adds the members of the set in which path ends, if it does, to a sorted list.
func appendFinalSet(members []bgp.ASN, path bgp.Path) []bgp.ASN {
	var last bgp.Segment
	for last = range path.Segments() {
		continue
	}
	for i := 0; last.Kind == bgp.Set && i < last.Len(); i++ {
		if at, found := slices.BinarySearch(members, last.At(i)); !found {
			members = slices.Insert(members, at, last.At(i))
		}
	}
	return members
}

// MOAS cuts t down to the prefixes that have more than one origin.
func (t Table) MOAS() Table {
	return slices.DeleteFunc(t, func(e *Entry) bool { return len(e.Origins) < 2 })
}

// Print writes the table as rows, or in CAIDA's format.
func (t Table) Print(out io.Writer, layout output.Layout, names *registry.Names) error {
	if layout.Format == FormatPfx2AS {
		return t.printPfx2AS(out)
	}
	return output.NewWriterFor(out, layout,
		output.TextColumn("PREFIX", func(e *Entry) string { return e.Prefix.String() }),
		output.CountColumn("PEERS", func(e *Entry) int { return e.Peers }),
		output.TextColumn("ORIGINS", func(e *Entry) string { return e.label(names) }),
	).WriteAll(t)
}

// label lists the origins, with the peers of each if there are several and those are known.
func (e *Entry) label(names *registry.Names) string {
	if len(e.Origins) == 1 && len(e.Set) == 0 {
		return names.Label(e.Origins[0])
	}
	var parts []string
	for i, origin := range e.Origins {
		if parts = append(parts, names.Label(origin)); len(e.OriginPeers) > 1 {
			parts[i] += " (" + phrase.Count(e.OriginPeers[i]) + ")"
		}
	}
	if len(e.Set) > 0 {
		parts = append(parts, "{"+string(appendJoined(nil, e.Set, ','))+"}")
	}
	return cmp.Or(strings.Join(parts, ", "), "-")
}

// printPfx2AS leaves out a prefix whose paths are all empty, for which the format has no line.
func (t Table) printPfx2AS(to io.Writer) error {
	out := bufio.NewWriter(to)
	for _, e := range t {
		if len(e.Origins)+len(e.Set) == 0 {
			continue
		}
		b := append(e.Prefix.Addr().AppendTo(out.AvailableBuffer()), '\t')
		b = appendJoined(append(strconv.AppendInt(b, int64(e.Prefix.Bits()), 10), '\t'), e.Origins, '_')
		if len(e.Origins) > 0 && len(e.Set) > 0 {
			b = append(b, '_')
		}
		_, _ = out.Write(append(appendJoined(b, e.Set, ','), '\n')) // a bufio.Writer keeps its error for Flush
	}
	return out.Flush()
}

func appendJoined(b []byte, asns []bgp.ASN, separator byte) []byte {
	for i, asn := range asns {
		if i > 0 {
			b = append(b, separator)
		}
		b = strconv.AppendUint(b, uint64(asn), 10)
	}
	return b
}
