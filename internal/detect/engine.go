// Package detect wires the parts of the detector together:
//
//	events ─► routes ─► changes ─► detectors ─► findings ─► incident ─► score
//	                       │            ▲
//	                       └─► baseline ┘◄─ reference data
//
// It decides which detectors see a change, and what the baseline learns from it.
package detect

import (
	"errors"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/checkpoint"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// Engine turns events into incidents. Package anomaly is its public face.
type Engine struct {
	checkpoint checkpoint.Checkpoint
	judge      judge
	accepted   []int64
	started    bool // this run has had its first event
	ended      bool // nothing has happened since the last file ended
	reviewed   bool // there has been a daily review since the last commit
	ending     Ending
	value      []byte
	preparers  preparers
}

// Changes is all that has changed since the previous commit.
type Changes struct {
	Clock      rib.Clock // as of the last file's end
	Incidents  []incident.Report
	Origins    iter.Seq[baseline.History]
	Accepted   []int64
	State      [][]byte
	WholeState bool
}

// Ending is how a file ended.
type Ending struct {
	Clock     rib.Clock
	Escalated []int64 // the incidents that it has made more severe
}

// New returns an engine that has seen nothing.
func New(refs *refdata.Data) *Engine {
	view := detectors.NewView(refs)
	state := &checkpoint.State{View: view, Visibility: detectors.NewVisibility(view), Incidents: incident.NewTracker(view.Table, view.Origins, refs)}
	return &Engine{checkpoint: checkpoint.Checkpoint{State: state}, judge: judge{State: state, reviewer: reviewer{state}}}
}

// State returns the parts.
func (e *Engine) State() *checkpoint.State { return e.checkpoint.State }

// Restore takes the pieces of [Changes.State], oldest first, before any event.
func (e *Engine) Restore(piece []byte) error {
	if e.started {
		return errors.New("the detector is already at work")
	}
	return e.checkpoint.Restore(piece)
}

// Restored reports whether the pieces so far make a whole state.
func (e *Engine) Restored() bool { return e.checkpoint.Complete() }

// begin readies the engine for a change, also for the first of this run, and returns its table.
func (e *Engine) begin() *routes.Table {
	j := &e.judge
	if e.ended = false; !e.started {
		e.started = true
		e.checkpoint.Finish()
		j.Table.OnChange, j.Table.OnDumpEnd, j.Table.OnRowsAhead = j.routeChanged, j.dumpEnded, j.Origins.Prefetch
		j.Table.KeepJournal()
		j.Visibility.Start()
		j.rejudgeByWatchlist()
		j.rejudgeByRPKI()
	}
	return j.Table
}

// Observe takes the next event, which is not kept.
func (e *Engine) Observe(event *mrt.Event) { e.observe(e.begin(), new(rib.StepOf(event))) }

// ObserveAll is [Engine.Observe], but faster, for the steps of [Engine.Prepare].
func (e *Engine) ObserveAll(steps []rib.Step) {
	t := e.begin()
	for group := range t.Ahead(steps) {
		for i := range group {
			e.observe(t, &group[i])
		}
	}
}

func (e *Engine) observe(t *routes.Table, step *rib.Step) {
	switch peer, applied := t.Take(step); {
	case !applied || step.Kind == mrt.StateChange:
	case t.Late && step.HasRoute():
		e.value = routes.AppendValue(e.value[:0], step.Event)
		e.judge.searchLate(t.RowOf(step), peer, e.value)
	case t.Late:
		e.judge.Incidents.WithdrawLate(t.RowOf(step), peer)
	case step.Kind == mrt.Withdraw:
		if row := t.RowOf(step); !t.HasRIBFor(row) && !e.judge.Origins.Knows(row) && !t.Is(row, routes.Preexisted) {
			t.Mark(row, routes.Preexisted, true)
			t.Touch(row)
		}
	}
}

// EndFile ends a file, or any stretch of a live feed. whole is false if routes were lost from it.
// Incidents are merged and scored here, so they are the same however many files one commit holds.
func (e *Engine) EndFile(whole bool) Ending {
	t, s := e.begin(), e.State()
	t.EndFile(whole)
	t.Now, t.Late, t.FromRIB = t.Latest, false, false
	e.judge.reviewer.dropTransferEchoes()
	s.Incidents.MergeCauses()
	e.reviewed = e.judge.reviewer.reviewDaily() || e.reviewed
	e.judge.reviewer.settleOld()

	e.ending, e.ended = Ending{Clock: t.Clock, Escalated: s.Incidents.Review(s.PreviousCommit)}, true
	t.Learned, s.PreviousCommit = t.Learned || t.Learning && t.Events > 0, t.Now
	t.Advance()
	t.ForgetLeakCounts()
	return e.ending
}

// Commit returns what has changed. It calls [Engine.EndFile] first, unless that has just been done.
func (e *Engine) Commit(whole bool) Changes {
	if !e.ended {
		e.EndFile(whole)
	}
	s := e.State()
	c := Changes{Clock: e.ending.Clock, Incidents: s.Incidents.Report(), Origins: s.Origins.Changed(), Accepted: e.accepted}
	if anchors := s.Refs.RPKI.TrustAnchors(); len(anchors) > 0 {
		s.Anchors = anchors
	}
	c.State, c.WholeState = e.checkpoint.Save(e.reviewed)
	e.accepted, e.ended, e.reviewed = nil, false, false
	return c
}

// Accept ends an incident and makes its routes normal. It reports false if that
// ended too long ago for them to be known; give each to [Engine.AcceptRoute] then.
func (e *Engine) Accept(id int64) bool {
	e.begin()
	e.accepted = append(e.accepted, id)
	return e.judge.reviewer.accept(id)
}

// AcceptRoute allows the suspect of an incident its part in the routes to prefix from origin.
func (e *Engine) AcceptRoute(cause incident.Cause, prefix netip.Prefix, origin bgp.ASN) {
	e.judge.reviewer.acceptRoute(cause, e.judge.Table.Row(prefix), origin)
}

// Explain returns an explanation for each origin of the prefix and, after those, of the prefixes that cover it.
func (e *Engine) Explain(prefix netip.Prefix) (all []baseline.Explanation) {
	t, s := e.begin(), e.State()
	for row := range t.Covering(prefix) {
		for _, p := range slices.Backward(slices.Collect(s.Origins.Of(row))) {
			if all = append(all, s.Origins.Explain(row, p)); p.Owns(t.Now) {
				all[len(all)-1].Reason += s.Visibility.Explain(row)
			}
		}
	}
	return all
}

// Warnings says what is doubtful in the references and the state.
func (e *Engine) Warnings(dataTime time.Time) []string {
	s := e.State()
	warnings := slices.Concat(s.Refs.RPKI.Warnings(s.Anchors), s.Refs.Watch.Warnings(), s.Refs.RPKI.AgeWarnings(dataTime), s.Refs.Graph.Warnings())
	if s.Table.RebuiltAt != 0 && !s.Table.HasRIB() {
		warnings = append(warnings, "the detector's saved state was damaged, and is rebuilt from the database and the next whole RIB; no incident or history is lost, but open incidents stay open until that RIB is scanned")
	}
	return warnings
}
