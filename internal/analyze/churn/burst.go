package churn

import (
	"context"
	"errors"
	"math/big"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// burstRate is the announcements a minute that a peer must keep up for a burst to go on.
const burstRate = 1000

// A burst is a run of minutes in which a peer announced very much. Many collectors
// log no changes of state, and there a burst of a whole table is the only trace of a reset.
type burst struct {
	start, end second
	prefixes   int  // distinct
	logged     bool // a change of state explains it
}

// A burstFinder follows one peer.
type burstFinder struct {
	found []burst
	ever  prefixSet

	run       burst
	inRun     prefixSet
	minute    second
	count     int // in this minute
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
		if finders[e.Peer] == nil {
			finders[e.Peer] = new(burstFinder)
		}
		finders[e.Peer].add(e, ids)
		return nil
	}})
	if errors.Is(err, feed.ErrNoData) {
		err = nil
	}
	for _, f := range finders {
		f.endMinute(0)
	}
	return finders, err
}

func (f *burstFinder) add(e *mrt.Event, ids map[netip.Prefix]int) {
	now := second(e.Time.Unix())
	if e.SessionDown() || isSessionUp(e) {
		f.lastState = now
	}
	if e.Kind != mrt.Announce || e.Multicast {
		return
	}
	if minute := now - now%60; minute > f.minute {
		f.endMinute(minute)
	}
	id, ok := ids[e.Prefix]
	if !ok {
		id = len(ids)
		ids[e.Prefix] = id
	}
	f.count++
	f.ever.add(id)
	f.inRun.add(id)
}

func isSessionUp(e *mrt.Event) bool {
	return e.Kind == mrt.StateChange && e.NewState == mrt.Established
}

// endMinute moves on to the next minute that has announcements. A burst takes
// in a minute at either end, since a transfer does not start on the minute.
func (f *burstFinder) endMinute(next second) {
	busy := f.count >= burstRate
	if busy && f.run.end == 0 {
		f.run.start = max(f.minute, 60) - 60
	}
	if busy {
		f.run.end = f.minute + 120
	}
	if !busy || next != f.minute+60 {
		if f.run.end != 0 {
			f.run.prefixes, f.run.logged = f.inRun.size, f.lastState+transferTime >= f.run.start
			f.found = append(f.found, f.run)
		}
		f.run, f.inRun.size = burst{}, 0
		f.inRun.bits.SetInt64(0)
	}
	f.minute, f.count = next, 0
}
