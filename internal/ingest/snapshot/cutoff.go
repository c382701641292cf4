package snapshot

import (
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// longestDump is more than a collector takes to write a RIB, and less than it
// waits between two. It parts the dumps of formats that have no peer table.
const longestDump = 30 * time.Minute

// cutoff tells the events that had happened by some time. A RIB's entries are
// stamped as they are written, but it counts as a whole from its first moment.
type cutoff struct {
	at        time.Time // zero for no limit
	dumpStart time.Time
}

func isLate(t, at time.Time) bool { return !at.IsZero() && t.After(at) }

func (c *cutoff) begin(file *feed.File) {
	if c.dumpStart = (time.Time{}); file.IsRIB {
		c.dumpStart = file.Start
	}
}

func (c *cutoff) admits(e *mrt.Event) bool {
	switch {
	case c.at.IsZero():
		return true
	case e.Kind != mrt.RIB && e.Kind != mrt.PeerTable:
		return !isLate(e.Time, c.at)
	case e.Kind == mrt.PeerTable || e.Time.After(c.dumpStart.Add(longestDump)):
		c.dumpStart = e.Time
	}
	return !isLate(c.dumpStart, c.at)
}
