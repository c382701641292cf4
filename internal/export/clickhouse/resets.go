package clickhouse

import (
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/mrt"
)

// A dump is what a table dump speaks for. If it is whole, its peers have no
// other routes in its families: the rule of lpm.RIB.
type dump struct {
	start    time.Time
	peers    map[bgp.Peer]bool
	families [7]bool // by export.Family
}

func (d *dump) list(peer bgp.Peer) {
	if d.peers == nil {
		d.peers = map[bgp.Peer]bool{}
	}
	d.peers[peer] = true
}

func (d *dump) hold(e *mrt.Event) {
	if d.start.IsZero() || e.Time.Before(d.start) {
		d.start = e.Time
	}
	d.families[export.Family(e.Prefix)] = true
	d.list(e.Peer)
}

// dumpResets writes a reset for each of d's peers, placed before all of d's own rows.
func (e *encoder) dumpResets(d *dump) {
	for family, held := range d.families {
		for peer := range d.peers {
			if held {
				e.reset(uint8(family), &export.Row{Event: &mrt.Event{Kind: mrt.RIB, Peer: peer, Time: d.start}})
			}
		}
	}
}

func (e *encoder) sessionResets(down *export.Row) {
	e.reset(4, down)
	e.reset(6, down)
}

func (e *encoder) reset(family uint8, r *export.Row) {
	e.uint8(family)
	e.string(r.Peer.Addr.String())
	e.uint32(uint32(r.Peer.ASN))
	e.time(r.Time)
	e.string(r.Kind.String())
	e.time(r.FileStart)
	e.uint32(r.Seq)
}
