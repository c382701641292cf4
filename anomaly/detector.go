package anomaly

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// Detector turns events into incidents. Give it each file's events in order and
// then call [Detector.Commit]. It is not safe for concurrent use.
type Detector struct {
	refs            *References
	learning        bool
	restoredAnchors map[string]int // as anchorsToSave returned them in the run before

	prefixes lpm.Trie[rib.Row]
	table    *rib.Table
	rows     []rowState
	peers    []peerState
	baseline
	casebook
	vigils map[rib.Row][]*vigil
	clock
	pending

	// The event being observed.
	now     instant
	fromRIB bool
	late    bool

	started bool // this run has had its first event
	value   []byte
	current route
	sighted sighting
	peeked  route
	writer  pieceWriter
	restorer
}

// clock is what the detector knows of time as a whole.
type clock struct {
	latest         instant               // of any event
	commits        int                   // of files with routes
	learned        bool                  // some file was read as a baseline
	firstRIB       [rib.Families]instant // when the first whole dump of each family began
	partialRIB     bool                  // before that, there was a dump that was damaged or came late
	previousCommit instant
	lastReview     instant
	watchlist      uint64 // fingerprint of the one by which the standing routes were judged
}

// pending is what the next commit has to tell.
type pending struct {
	dirtyRows   []rib.Row
	acceptedIDs []int64
	dumpStart   instant
	dumpLags    bool // it is a little older than updates that its peers have sent
	events      int
	lateEvents  int
	journaled   int // bytes of state saved since it was last saved whole
	wholeSize   int
	saveWhole   bool
}

type rowState struct {
	pair  pairID // the first of the row's list
	flags rowFlags
}

type rowFlags uint8

const (
	rowDirty      rowFlags = 1 << iota // to be saved
	rowWatched                         // the watchlist covers it
	rowFollowed                        // findings, timelines or vigils must hear of its changes
	rowPreexisted                      // it was withdrawn before it was ever seen announced
)

// NewDetector returns a detector that has seen nothing. refs may be nil.
func NewDetector(refs *References) *Detector {
	if refs == nil {
		refs = &References{}
	}
	d := &Detector{refs: refs, baseline: newBaseline(), casebook: newCasebook(), vigils: map[rib.Row][]*vigil{}}
	d.table = rib.New(&d.prefixes)
	return d
}

// Learn says whether what follows is a baseline, which is trusted and raises nothing.
func (d *Detector) Learn(on bool) { d.learning = on }

// Observe takes the next event, which is not kept. An event that is older than
// what its peer has already sent is searched for incidents, but changes no route.
func (d *Detector) Observe(e *mrt.Event) {
	if e.Multicast || e.Local {
		return
	}
	switch e.Kind {
	case mrt.PeerTable:
		d.beginDump(e)
	case mrt.RIB, mrt.Announce:
		d.announce(e, d.hear(e))
	case mrt.Withdraw:
		d.withdraw(e, d.hear(e))
	case mrt.StateChange:
		d.changeState(e, d.hear(e))
	}
}

// begin readies the detector for its first event or commit of this run.
func (d *Detector) begin() {
	if d.started {
		return
	}
	d.started = true
	d.finishRestoring()
	d.table.OnChange = d.routeChanged
	d.table.KeepJournal()
	d.now = d.latest
	d.postVigils()
	d.rejudgeByWatchlist()
	d.rejudgeByRPKI()
}

func (d *Detector) beginDump(e *mrt.Event) {
	d.begin()
	d.endDump(true)
	d.now = instantOf(e.Time)
	for _, peer := range e.Peers() {
		if id := d.peerID(peer); !d.peers[id].isLate(d.now, true) {
			d.table.DumpLists(id)
		}
	}
}

func (d *Detector) announce(e *mrt.Event, peer rib.PeerID) {
	row := d.row(e.Prefix)
	d.value = appendValue(d.value[:0], e)
	if d.late {
		d.searchLate(row, peer)
		return
	}
	source := d.table.Source(peer, e.PathID)
	if d.fromRIB {
		d.table.DumpHolds(peer, d.table.Family(row))
		if d.dumpLags && d.table.Has(row, source) {
			return // the updates know better
		}
	}
	d.table.Set(row, source, d.value)
}

func (d *Detector) withdraw(e *mrt.Event, peer rib.PeerID) {
	row := d.row(e.Prefix)
	if d.late {
		d.withdrawLate(row, peer)
		return
	}
	d.table.Remove(row, d.table.Source(peer, e.PathID))
	if state := &d.rows[row]; state.pair == 0 && state.flags&rowPreexisted == 0 && !d.hasRIB(row) {
		state.flags |= rowPreexisted
		d.touch(row)
	}
}

func (d *Detector) row(p netip.Prefix) rib.Row {
	row := d.table.Row(p)
	d.adoptRows()
	return row
}

// adoptRows gives the table's new rows their state.
func (d *Detector) adoptRows() {
	for len(d.rows) < d.table.Rows() {
		var state rowState
		if d.refs.watch != nil && d.refs.watch.Covers(d.table.Prefix(rib.Row(len(d.rows)))) {
			state.flags = rowWatched
		}
		d.rows = append(d.rows, state)
	}
}

// touch has a row's pairs, findings and vigils saved at the next commit.
func (d *Detector) touch(row rib.Row) {
	if d.rows[row].flags&rowDirty == 0 {
		d.rows[row].flags |= rowDirty
		d.dirtyRows = append(d.dirtyRows, row)
	}
}

func (d *Detector) hasRIB(row rib.Row) bool { return d.firstRIB[d.table.Family(row)] != 0 }

// routeChanged is the one place where the table's changes reach the detectors.
func (d *Detector) routeChanged(c rib.Change) {
	// Findings that this change raises count their routes from the table, so
	// only those that stood before it are told.
	if d.rows[c.Row].flags&rowFollowed != 0 {
		d.followFindings(c)
	}
	if c.New != 0 {
		d.routeCame(c)
	}
	if c.Old != 0 {
		d.routeWent(c)
	}
	if d.rows[c.Row].flags&rowFollowed != 0 {
		d.keepVigils(c)
		d.traceTimelines(c.Row)
	}
}

func (d *Detector) routeCame(c rib.Change) {
	id, fresh := d.enter(c.Row, d.originatorOf(c.New))
	routine := !fresh && d.pair(id).standing != unjudged && d.rows[c.Row].flags&rowWatched == 0
	raised := d.raised
	if !routine || note(d.table.Values.Note(c.New))&unremarkable == 0 {
		d.current.decode(d.table.Values.Bytes(c.New))
		s := d.sight(c, id)
		if d.judge(s) {
			d.table.Values.SetNote(c.New, uint32(noteOf(&d.current)|unremarkable))
		}
	}
	if c.Old == 0 && !d.fromRIB && raised == d.raised && d.rows[c.Row].flags&rowFollowed == 0 {
		d.countAddition(c.Peer, c.Row)
	}
}

func (d *Detector) routeWent(c rib.Change) {
	id := d.findPair(c.Row, d.originatorOf(c.Old))
	if d.leave(c.Row, id) && !c.SessionLost {
		d.judgeDeparture(c, id)
	}
}
