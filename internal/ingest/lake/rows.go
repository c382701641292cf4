package lake

import (
	"errors"
	"math"
	"net/netip"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// A group is the sequence of the rows of one row group.
type group struct {
	*part
	rows   parquet.RowGroup
	opened []*column
	sieve  sieve
	row    int64
	prefix netip.Prefix // of that row

	seq, time, peerASN, originASN, pathID, originated, recordType *column
	multicast, best, startsUpdate                                 *column

	kind               texts[mrt.Kind]
	peerIP, routerID   texts[netip.Addr]
	oldState, newState texts[mrt.State]
	attrs              attrColumns
}

func newGroup(p *part, rows parquet.RowGroup) *group {
	g := &group{part: p, rows: rows}
	g.seq, g.time, g.peerASN, g.originASN = g.column("seq"), g.column("time"), g.column("peer_asn"), g.column("origin_asn")
	g.pathID, g.originated, g.recordType = g.column("path_id"), g.column("originated"), g.column("mrt_type")
	g.multicast, g.best, g.startsUpdate = g.column("multicast"), g.column("best"), g.column("starts_update")
	g.kind = textsOf(g.column("type"), parseKind)
	g.peerIP, g.routerID = textsOf(g.column("peer_ip"), parsePeerIP), textsOf(g.column("router_id"), netip.ParseAddr)
	g.oldState, g.newState = textsOf(g.column("old_state"), parseState), textsOf(g.column("new_state"), parseState)
	g.attrs = newAttrColumns(g)
	return g
}

func parseKind(s string) (mrt.Kind, error) { return parseName(s, mrt.RIB, mrt.StateChange) }

func parseState(s string) (mrt.State, error) { return parseName[mrt.State](s, 0, math.MaxUint16) }

// parsePeerIP allows for a router's table that does not say whom a route came from.
func parsePeerIP(s string) (address netip.Addr, err error) {
	err = address.UnmarshalText([]byte(s))
	return address, err
}

func (g *group) column(name string) *column {
	chunk := g.chunk(g.rows, name)
	if chunk == nil || chunk.NullCount() == chunk.NumValues() {
		return nil
	}
	g.opened = append(g.opened, &column{chunk: chunk, unsealed: g.catalog == nil})
	return g.opened[len(g.opened)-1]
}

func (g *group) close() {
	for _, c := range g.opened {
		c.close()
	}
	g.sieve.close()
}

func (g *group) advance() (Position, bool) {
	for {
		var more bool
		if g.row, g.prefix, more = g.sieve.next(); !more {
			return Position{}, false
		}
		if g.isWanted() {
			return Position{Seq: uint32(g.seq.number(g.row))}, true
		}
	}
}

// isWanted touches only the columns that the filter asks about.
func (g *group) isWanted() bool {
	w := &g.filter.Wanted
	return (w.Kind == nil || w.Kind(g.kind.at(g.row)) || g.filter.Messages && w.Kind(mrt.Message)) &&
		(w.Origin == nil || w.Origin(optional[bgp.ASN](g.originASN, g.row).Get())) &&
		(w.Peer == nil || w.Peer(g.peer())) &&
		(w.Since.IsZero() && w.Until.IsZero() || w.overlaps(g.when(), g.when()))
}

func (g *group) peer() bgp.Peer {
	return bgp.Peer{Addr: g.peerIP.at(g.row), ASN: bgp.ASN(g.peerASN.number(g.row))}
}

func (g *group) when() time.Time { return time.UnixMicro(g.time.number(g.row)).UTC() }

var errNoPrefix = errors.New("a route has no prefix")

func (g *group) emit(out *batch) {
	row, e := g.row, out.blank
	e.Time, e.Peer = g.when(), g.peer()
	e.SetRecordType(uint16(g.recordType.number(row)))
	if g.filter.Messages && g.startsUpdate.flag(row) {
		update := e
		update.SetMessage(mrt.Update, nil)
		out.Events = append(out.Events, update)
	}
	e.Kind, e.Prefix, e.PathID = g.kind.at(row), g.prefix, optional[uint32](g.pathID, row)
	e.Multicast, e.Best, e.RouterID = g.multicast.flag(row), g.best.flag(row), g.routerID.at(row)
	switch {
	case e.Kind == mrt.StateChange:
		e.OldState, e.NewState = g.oldState.at(row), g.newState.at(row)
	case !e.Prefix.IsValid():
		check(errNoPrefix)
	case e.HasRoute():
		e.SetOriginated(time.Unix(g.originated.number(row), 0))
		start := len(out.arena)
		out.arena = g.attrs.appendWire(out.arena, row)
		check(e.ViewAttrs(out.arena[start:]))
	}
	out.Events = append(out.Events, e)
}
