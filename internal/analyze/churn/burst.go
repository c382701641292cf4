package churn

import (
	"context"
	"errors"
	"math/big"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// A burst takes in a minute at either end, since a transfer does not start on the minute.
var burstRule = rib.TransferRule{Rate: 1000, ClockMinutes: true, Before: rib.Minute, After: 2 * rib.Minute}

// A burst is a run of minutes in which a peer announced very much. Many collectors
// log no changes of state, and there a burst of a whole table is the only trace of a reset.
type burst struct {
	start, end second
	prefixes   int    // distinct
	logged     bool   // a change of state explains it
	funnels    []link // that most of its routes cross
}

// A burstFinder follows one peer.
type burstFinder struct {
	found []burst
	ever  prefixSet

	run       rib.Transfer
	inRun     prefixSet
	ways      funnelFinder
	hops      []bgp.ASN
	minute    second // the latest with announcements
	lastState second
}

// A prefixSet holds prefixes by number.
type prefixSet struct {
	bits big.Int
	size int
}

func (s *prefixSet) add(id int) {
	if s.bits.Bit(id) == 0 {
		s.bits.SetBit(&s.bits, id, 1)
		s.size++
	}
}

// findBursts says nothing of damage, which the second reading meets again.
func findBursts(ctx context.Context, files []*feed.File, reading feed.Options) (map[bgp.Peer]*burstFinder, error) {
	var updates []*feed.File
	for _, f := range files {
		if f.IsRIB {
			continue
		}
		if updates = append(updates, f); f.Size == 0 {
			if _, err := f.Digest(); err != nil { // which keeps a pipe's content
				return nil, err
			}
		}
	}
	finders, ids := map[bgp.Peer]*burstFinder{}, map[netip.Prefix]int{}
	reading.Warn = nil
	_, err := feed.Read(ctx, updates, reading, feed.Handler{Event: func(e *mrt.Event) error {
		entryIn(finders, e.Peer).add(e, ids)
		return nil
	}})
	if errors.Is(err, feed.ErrNoData) {
		err = nil
	}
	for _, f := range finders {
		f.endRun()
	}
	return finders, err
}

func (f *burstFinder) add(e *mrt.Event, ids map[netip.Prefix]int) {
	now := rib.InstantOf(e.Time)
	if e.SessionDown() || isSessionUp(e) {
		f.lastState = now
	}
	if e.Kind != mrt.Announce || e.Multicast {
		return
	}
	if minute := now - now%60; minute > f.minute {
		if f.minute = minute; !f.run.Active(minute) {
			f.endRun()
		}
	}
	id, ok := ids[e.Prefix]
	if !ok {
		id = len(ids)
		ids[e.Prefix] = id
	}
	f.run.Count(now, burstRule)
	f.ever.add(id)
	f.inRun.add(id)
	f.hops = e.Path().AppendHops(f.hops[:0])
	f.ways.add(f.hops)
}

func isSessionUp(e *mrt.Event) bool {
	return e.Kind == mrt.StateChange && e.NewState == mrt.Established
}

func (f *burstFinder) endRun() {
	if f.run.Until != 0 {
		f.found = append(f.found, burst{f.run.From, f.run.Until, f.inRun.size, f.lastState+rib.TransferSpan >= f.run.From, f.ways.funnels()})
	}
	f.run, f.inRun.size, f.ways = rib.Transfer{}, 0, funnelFinder{}
	f.inRun.bits.SetInt64(0)
}
