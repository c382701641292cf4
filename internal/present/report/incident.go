package report

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
)

// ErrNoIncident says that the database has no incident of the ID that was asked for.
var ErrNoIncident = errors.New("there is no incident")

// A List is one page of the incidents that a query chooses.
type List struct {
	Incidents  []scandb.Alert           `json:"incidents"`
	BySeverity map[anomaly.Severity]int `json:"by_severity"`
	Page       Paging                   `json:"page"`
}

// List returns a page of the incidents that q chooses.
func (r *Reader) List(ctx context.Context, q scandb.Query, page Paging) (*List, error) {
	if r.Store == nil {
		return &List{[]scandb.Alert{}, map[anomaly.Severity]int{}, page}, nil
	}
	q.Limit, q.Offset = page.Limit, page.Offset
	incidents, err := r.alerts(ctx, q)
	if err != nil {
		return nil, err
	}
	counts, err := r.tables().Count(ctx, q)
	total := 0
	for _, n := range counts {
		total += n
	}
	return &List{append([]scandb.Alert{}, incidents...), counts, page.Of(total)}, err
}

// An Incident is one incident with its story, and one page of its prefixes.
type Incident struct {
	scandb.Alert
	Headline  string           `json:"headline"`
	Lead      string           `json:"lead,omitzero"`
	NextSteps []advice.Step    `json:"next_steps,omitempty"`
	Impact    impact.Impact    `json:"impact,omitzero"`
	Event     *narrative.Event `json:"event,omitempty"`
	SameEvent []scandb.Alert   `json:"same_event,omitempty"`
	Warnings  []string         `json:"warnings,omitempty"`
	Page      Paging           `json:"page"`

	Search string            `json:"-"`
	Course *narrative.Course `json:"-"`
	Paths  *narrative.Paths  `json:"-"`

	VictimsCut, SameEventCut, PrefixesCut Cut `json:"-"`
}

// Explanation returns the path of the page that has the owners and the ROAs, of which the evidence names only a few.
func (v *Incident) Explanation() string {
	if v.Story == nil || !v.Story.Prefix.IsValid() {
		return fmt.Sprint("/incidents/", v.ID, "?all=victims#victims")
	}
	return fmt.Sprint("/prefixes/", v.Story.Prefix)
}

// Introduction returns the paragraphs under the headline.
func (v *Incident) Introduction() []string { return narrative.Introduction(v.Incident) }

// Incident returns an incident with a page of its prefixes: of all, or of those that a search finds.
func (r *Reader) Incident(ctx context.Context, id int64, search string, page Paging) (*Incident, error) {
	found, err := r.alerts(ctx, scandb.Query{IDs: []int64{id}, Stories: true})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("%w %d; it may have been pruned", ErrNoIncident, id)
	}
	latest, err := r.Store.Latest(ctx)
	if err != nil {
		return nil, err
	}
	alert, i := found[0], found[0].Incident
	v := &Incident{
		Alert: alert, Headline: r.Headline(i), Lead: advice.Lead(alert), NextSteps: advice.Steps(alert, r.Data), Warnings: r.RPKIWarnings(i.LastSeen),
		Event: r.Event(i, latest), Course: r.Course(i, latest), Paths: r.Paths(i), Search: search,
	}
	v.Prefixes, v.Page = PageOf(r.search(i.Prefixes, search), page)
	if v.SameEvent, err = r.sameEvent(ctx, i); err != nil {
		return nil, err
	}
	if v.SameEventCut = page.Cut("related", len(v.SameEvent)); v.Event != nil {
		v.VictimsCut = page.Cut("victims", len(v.Event.Victims))
	}
	v.Impact, err = impact.Assess(i, r.Data, r.Network)
	return v, err
}

// search returns the rows that overlap a prefix or an address, or that involve an AS, given by its number or its name.
func (r *Reader) search(rows []anomaly.Affected, text string) []anomaly.Affected {
	if text == "" {
		return rows
	}
	var prefix netip.Prefix
	ases := map[bgp.ASN]bool{}
	if asn, err := bgp.ParseASN(text); err == nil {
		ases[asn] = true
	} else if prefix, err = bgp.ParsePrefix(text); err != nil {
		for _, match := range r.Search(text) {
			ases[match.ASN] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(rows), func(a anomaly.Affected) bool {
		return !a.Prefix.Overlaps(prefix) && !ases[a.Origin] && !slices.ContainsFunc(a.Victims, func(asn bgp.ASN) bool { return ases[asn] })
	})
}

const (
	// eventSpan is how far apart the incidents of one event may begin.
	eventSpan = 15 * time.Minute
	// maxNeighbors is how many of the incidents in that span are looked at, the highest score first.
	maxNeighbors = 1000
)

func (r *Reader) sameEvent(ctx context.Context, i anomaly.Incident) ([]scandb.Alert, error) {
	near, err := r.alerts(ctx, scandb.Query{BeganSince: i.FirstSeen.Add(-eventSpan), Until: i.FirstSeen.Add(eventSpan), Stories: true, MaxPrefixes: 1, Limit: maxNeighbors})
	near = slices.DeleteFunc(near, func(other scandb.Alert) bool { return other.ID == i.ID || !narrative.SameEvent(i, other.Incident) })
	for n := range near {
		near[n].Story = nil
	}
	return near, err
}
