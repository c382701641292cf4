// Package drill answers "would I notice?". It plays each kind of attack on the watched
// prefixes into a real table, in memory, and says how each would rank and what would expose it.
package drill

import (
	"context"
	"errors"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/attack"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/mrt"
)

// Rank is the name of an incident's severity, or [Missed].
type Rank string

// Missed is the rank of an attack that raises no incident.
const Missed Rank = "none"

// Result is how one kind of attack on one watched prefix would go.
type Result struct {
	Prefix   netip.Prefix `json:"prefix"`
	Attack   attack.Kind  `json:"attack"`
	Peers    int          `json:"peers"`
	Severity Rank         `json:"severity"`

	Score    int          `json:"score"`
	Kind     finding.Kind `json:"kind,omitempty"`
	Suspect  bgp.ASN      `json:"suspect_asn,omitempty"`
	Remedies []Remedy     `json:"remedies"`

	Attacker  bgp.ASN      `json:"attacker_asn,omitempty"`
	Announced netip.Prefix `json:"announced"`
	Path      bgp.Path     `json:"path,omitzero"` // as one peer has it
	Tried     int          `json:"attackers"`
	Unseen    int          `json:"attackers_unseen"`
}

// Noticed reports whether the attack would rank medium or high.
func (r Result) Noticed() bool { return r.Score >= score.Medium }

// Drill says what to play.
type Drill struct {
	References *refdata.Data // with a watchlist
	Seed       uint64
	Feed       feed.Options
}

// Run learns the files as a baseline, and returns the results by prefix.
// An attack that cannot be made on a prefix, such as a more-specific of a /24, has none.
func (d Drill) Run(ctx context.Context, files []*feed.File) (results []Result, err error) {
	prefixes, origins := d.watched()
	if len(prefixes) == 0 {
		return nil, errors.New("the watchlist has no prefix to attack; 'bgpscope watch init ASN FILE...' writes one that lists an AS's prefixes")
	}
	engine, state, err := d.learn(ctx, files)
	if err != nil {
		return nil, err
	}
	world := attack.NewWorld(engine.State().Table, d.References.Graph, d.Seed)
	var targets []attack.Target
	for _, prefix := range prefixes {
		targets = append(targets, world.TargetOf(prefix, origins[prefix]))
	}
	for _, kind := range attack.Kinds {
		for _, round := range world.Aim(kind, targets) {
			outcomes, err := d.play(ctx, state, round)
			if err != nil {
				return nil, err
			}
			for i, a := range round {
				results = append(results, resultOf(a, outcomes[i], remedies(a, world.Upstreams(a.Target), d.References)))
			}
		}
	}
	slices.SortStableFunc(results, func(a, b Result) int { return a.Prefix.Compare(b.Prefix) })
	return results, nil
}

// watched returns the prefixes of the rules that are not ignored, and who may originate each.
func (d Drill) watched() (prefixes []netip.Prefix, origins map[netip.Prefix][]bgp.ASN) {
	origins = map[netip.Prefix][]bgp.ASN{}
	for rule := range d.References.Watch.Rules() {
		if rule.Prefix.IsValid() && !rule.Ignore {
			prefixes, origins[rule.Prefix] = append(prefixes, rule.Prefix), append(origins[rule.Prefix], rule.ASNs...)
		}
	}
	return slices.Compact(prefixes), origins
}

// learn returns an engine that has the files as its baseline, and its saved state.
func (d Drill) learn(ctx context.Context, files []*feed.File) (engine *detect.Engine, state [][]byte, err error) {
	engine = detect.New(d.References)
	engine.State().Table.Learning = true
	_, err = feed.Read(ctx, files, d.Feed, feed.Handler{
		Event: func(e *mrt.Event) error { engine.Observe(e); return nil },
		End: func(_ *feed.File, outcome feed.Outcome) error {
			changes := engine.Commit(!outcome.Lost)
			if changes.WholeState {
				state = nil
			}
			state = append(state, changes.State...)
			return nil
		},
	})
	if err == nil && engine.State().Table.Len() == 0 {
		err = errors.New("the files leave no route in the table; give a RIB")
	}
	return engine, state, err
}

// play gives a round an engine of its own, since an attack changes how the next on the same prefix is judged.
func (d Drill) play(ctx context.Context, state [][]byte, round []attack.Aimed) ([]attack.Outcome, error) {
	engine := detect.New(d.References)
	for _, piece := range state {
		if err := errors.Join(ctx.Err(), engine.Restore(piece)); err != nil {
			return nil, err
		}
	}
	attacks := make([]attack.Attack, len(round))
	for i, a := range round {
		attacks[i] = a.Attack
	}
	return attack.Play(engine, attacks), nil
}

func resultOf(a attack.Aimed, o attack.Outcome, remedies []Remedy) Result {
	r := Result{
		Prefix: a.Prefix, Attack: a.Kind, Peers: a.Peers(), Severity: Missed, Score: score.Of(o.Facts), Kind: o.Kind, Suspect: o.Suspect,
		Remedies: remedies, Attacker: a.Attacker, Tried: a.Tried, Unseen: a.Unseen,
	}
	if len(a.Routes) > 0 {
		r.Announced, r.Path = a.Routes[0].Prefix, a.Routes[0].Path
	}
	if len(o.Facts) > 0 {
		r.Severity = Rank(severityOf(r.Score).String())
	}
	return r
}

func severityOf(sum int) anomaly.Severity {
	switch {
	case sum >= score.High:
		return anomaly.High
	case sum >= score.Medium:
		return anomaly.Medium
	case sum >= score.Low:
		return anomaly.Low
	}
	return anomaly.Info
}
