package attack

import (
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/mrt"
)

const (
	spacing     = time.Second      // between the starts of two attacks
	convergence = 30               // seconds, over which the peers hear of one
	flapSpan    = 45 * time.Second // before and after the start
	commitSpan  = 15 * time.Minute // as in an archive's files
)

// Outcome is the incident that an attack raised. It has no facts if there was none.
type Outcome struct {
	Kind    finding.Kind
	Suspect bgp.ASN
	Facts   fact.List
}

// Play shows the attacks to an engine, just after all that it has seen, and returns an outcome for each:
// the highest incident about its prefixes among those that name the attacker, or else among the others.
func Play(engine *detect.Engine, attacks []Attack) []Outcome {
	w := witness{engine: engine, attackOn: map[netip.Prefix]int{}, incidents: map[int64]Outcome{}, raised: make([][]int64, len(attacks))}
	var script []step
	start := engine.State().Table.Latest.Time().Add(time.Minute)
	for i, a := range attacks {
		script = append(script, a.steps(start.Add(time.Duration(i)*spacing))...)
		for _, r := range a.Routes {
			w.attackOn[r.Prefix] = i
		}
	}
	slices.SortStableFunc(script, func(a, b step) int { return a.at.Compare(b.at) })
	for _, s := range script {
		if s.at.Sub(start) > commitSpan {
			w.commit()
			start = s.at
		}
		engine.Observe(s.event())
	}
	w.commit()
	outcomes := make([]Outcome, len(attacks))
	for i, a := range attacks {
		outcomes[i] = w.outcome(i, a.Attacker)
	}
	return outcomes
}

// step is an announcement or, without a path, a withdrawal.
type step struct {
	at     time.Time
	prefix netip.Prefix
	peer   bgp.Peer
	path   bgp.Path
}

func (s step) event() *mrt.Event {
	e := &mrt.Event{Kind: mrt.Withdraw, Time: s.at, Peer: s.peer, Prefix: s.prefix}
	if !s.path.IsZero() {
		e.Kind = mrt.Announce
		e.SetAttrs(&bgp.Attrs{Path: s.path, Origin: bgp.OriginIGP})
	}
	return e
}

func (a *Attack) steps(start time.Time) (all []step) {
	add := func(after time.Duration, r Route, path bgp.Path) {
		delay := time.Duration(r.Peer.ASN%convergence) * time.Second
		all = append(all, step{start.Add(after + delay), r.Prefix, r.Peer, path})
	}
	for _, r := range slices.Concat(a.Routes, a.Others) {
		if add(0, r, r.Path); a.Lasts > 0 {
			add(a.Lasts, r, r.Usual)
		}
	}
	for _, r := range a.Flaps {
		add(-flapSpan, r, bgp.Path{})
		add(flapSpan, r, r.Path)
	}
	for _, r := range a.Answer {
		add(max(a.Lasts/2, shortest/2), r, r.Path)
	}
	return all
}

// witness follows the incidents about the attacked prefixes.
type witness struct {
	engine    *detect.Engine
	attackOn  map[netip.Prefix]int
	incidents map[int64]Outcome
	raised    [][]int64 // by each attack
}

func (w *witness) commit() {
	for _, r := range w.engine.Commit(true).Incidents {
		w.incidents[r.ID] = Outcome{r.Kind, r.Suspect, slices.Clone(r.Facts)}
		for _, part := range r.Changed {
			if i, attacked := w.attackOn[w.engine.State().Table.Prefix(part.Row)]; attacked && !slices.Contains(w.raised[i], r.ID) {
				w.raised[i] = append(w.raised[i], r.ID)
			}
		}
	}
}

func (w *witness) outcome(attack int, attacker bgp.ASN) (best Outcome) {
	for _, id := range w.raised[attack] {
		o := w.incidents[id]
		named, wasNamed := o.Suspect == attacker, best.Suspect == attacker
		if best.Facts == nil || named && !wasNamed || named == wasNamed && score.Of(o.Facts) > score.Of(best.Facts) {
			best = o
		}
	}
	return best
}
