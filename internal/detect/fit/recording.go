// Package fit finds the weights of package score. It records the facts of the incidents in ordinary
// hours and of invented attacks, and fits an additive model that tells the two apart within a budget of noise.
package fit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/attack"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// Recording is what one scan showed. Fitting needs nothing else.
type Recording struct {
	Name    string   `json:"name"` // recordings of one name are pooled
	Hours   float64  `json:"hours"`
	Samples []Sample `json:"samples"`
}

// Sample is an incident of the ordinary hours, or an invented attack.
type Sample struct {
	Attack  attack.Kind `json:"attack,omitempty"`
	IPv6    bool        `json:"ipv6,omitempty"`
	Facts   []fact.Kind `json:"facts,omitempty"` // none if no incident named the attacker
	Summary string      `json:"summary"`         // for whoever looks into a mistake
}

// Scan says what to record.
type Scan struct {
	Name       string
	References *refdata.Data
	Attacks    int // of each kind, in each family
	Seed       uint64
	Feed       feed.Options
}

// Record learns the files that begin in the first stretch of time, judges the
// others as ordinary hours, and then plays attacks into the table that they leave.
func (s Scan) Record(ctx context.Context, files []*feed.File, learn time.Duration) (Recording, error) {
	feed.SortByTime(files)
	learned := 0
	for learned < len(files) && files[learned].Start.Sub(files[0].Start).Round(time.Minute) < learn {
		learned++
	}
	baseline, ordinary := files[:learned], files[learned:]
	engine := detect.New(s.References)
	table, incidents := engine.State().Table, map[int64]Sample{}
	handler := feed.Handler{
		Event: func(e *mrt.Event) error { engine.Observe(e); return nil },
		End: func(_ *feed.File, outcome feed.Outcome) error {
			for _, r := range engine.Commit(!outcome.Lost).Incidents {
				incidents[r.ID] = Sample{Facts: kindsOf(r.Facts), Summary: r.Summary()}
			}
			return nil
		},
	}
	for i, files := range [][]*feed.File{baseline, ordinary} {
		if table.Learning = i == 0; len(files) > 0 {
			if _, err := feed.Read(ctx, files, s.Feed, handler); err != nil {
				return Recording{}, err
			}
		}
	}
	r := Recording{Name: s.Name}
	if len(ordinary) > 0 {
		r.Hours = table.Latest.Time().Sub(ordinary[0].Start).Hours()
	}
	for _, id := range slices.Sorted(maps.Keys(incidents)) {
		r.Samples = append(r.Samples, incidents[id])
	}
	r.Samples = append(r.Samples, s.play(engine)...)
	return r, nil
}

func (s Scan) play(engine *detect.Engine) (samples []Sample) {
	attacks := attack.NewWorld(engine.State().Table, s.References.Graph, s.Seed).Invent(s.Attacks)
	for i, outcome := range attack.Play(engine, attacks) {
		a, first := attacks[i], attacks[i].Routes[0]
		sample := Sample{Attack: a.Kind, IPv6: rib.FamilyOf(first.Prefix) == rib.IPv6}
		sample.Summary = fmt.Sprintf("%v announces %v to %d peers, as in %v.", a.Attacker, first.Prefix, a.Peers(), first.Path)
		if outcome.Suspect == a.Attacker {
			sample.Facts = kindsOf(outcome.Facts)
		} else if outcome.Facts != nil {
			sample.Summary += fmt.Sprintf(" %v was blamed, for %s.", outcome.Suspect, outcome.Kind)
		}
		samples = append(samples, sample)
	}
	return samples
}

func kindsOf(facts fact.List) (kinds []fact.Kind) {
	for _, f := range facts {
		kinds = append(kinds, f.Kind)
	}
	return kinds
}

// Load reads recordings that were saved as JSON, and pools those of one name.
func Load(paths ...string) (all []Recording, err error) {
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		var r Recording
		if err = json.Unmarshal(text, &r); err == nil && len(r.Samples) == 0 {
			err = errors.New("it has no samples")
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w; make it with 'fitweights record'", path, err)
		}
		if i := slices.IndexFunc(all, func(other Recording) bool { return other.Name == r.Name }); i >= 0 {
			all[i].Hours, all[i].Samples = all[i].Hours+r.Hours, append(all[i].Samples, r.Samples...)
		} else {
			all = append(all, r)
		}
	}
	return all, nil
}
