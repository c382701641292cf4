package scandb

import (
	"cmp"
	"context"
	"database/sql"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// An Alert is an incident as the person on call sees it. Its watched prefixes,
// or those that [Query.Overlaps] chose, come before the others.
type Alert struct {
	anomaly.Incident
	// Watched is how many of its prefixes fall under its rules.
	Watched int  `json:"watched_count,omitzero"`
	Muted   bool `json:"muted,omitzero"`
	// Actions are read with the story.
	Actions []Action `json:"actions,omitempty"`
}

// Alerts returns the incidents that q chooses, highest score first.
func (s *Store) Alerts(ctx context.Context, q Query) (alerts []Alert, err error) {
	err = s.db.View(ctx, func(tx *sql.Tx) error {
		if err := q.resolve(ctx, tx); err != nil {
			return err
		}
		condition, args := q.where()
		incidents, err := readIncidents(ctx, tx, q, condition, args)
		if err != nil {
			return err
		}
		alerts = make([]Alert, len(incidents))
		ids := make([]int64, len(incidents))
		for i, incident := range incidents {
			alerts[i].Incident, ids[i] = incident, incident.ID
		}
		muted, err := readMuted(ctx, tx, ids)
		for i := 0; i < len(alerts) && err == nil; i++ {
			alerts[i].Muted = muted[ids[i]]
			err = alerts[i].complete(ctx, tx, q)
		}
		return err
	})
	return alerts, err
}

// Alert returns one incident, with its story, its actions and all its prefixes.
func (s *Store) Alert(ctx context.Context, id int64) (Alert, error) {
	found, err := s.Alerts(ctx, Query{IDs: []int64{id}, Stories: true})
	if err != nil || len(found) == 0 {
		return Alert{}, cmp.Or(err, s.missing(id))
	}
	return found[0], nil
}

func (a *Alert) complete(ctx context.Context, tx *sql.Tx, q Query) error {
	watched, err := watchedPrefixes(ctx, tx, a.ID, a.Rules)
	if a.Watched = len(watched); err == nil && q.MaxPrefixes >= 0 {
		first := watched
		if q.Overlaps.IsValid() {
			first = q.overlapping[a.ID]
		}
		a.Prefixes, err = readPrefixes(ctx, tx, a.ID, q, first)
	}
	if err == nil && q.Stories {
		a.Actions, err = readActions(ctx, tx, a.ID)
	}
	return err
}

// listedRules is the number of rules from which on an incident may fall under more than it lists.
const listedRules = 20

// watchedPrefixes returns those of an incident's prefixes that lie in the prefix of a rule, or belong to the AS of one.
func watchedPrefixes(ctx context.Context, tx *sql.Tx, id int64, rules []anomaly.Rule) ([]netip.Prefix, error) {
	var found []anomaly.Affected
	var owners []bgp.ASN
	for _, rule := range rules {
		if block, err := netip.ParsePrefix(rule.Subject); err == nil {
			stem := PrefixStem(block)
			near, err := selectAffected(ctx, tx, `incident_id = ? AND prefix BETWEEN ? AND ?`, id, stem, stem+"~")
			if err != nil {
				return nil, err
			}
			found = append(found, slices.DeleteFunc(near, func(a anomaly.Affected) bool { return !within(a.Prefix, block) })...)
		} else if asn, err := bgp.ParseASN(rule.Subject); err == nil {
			owners = append(owners, asn)
		}
	}
	if len(rules) >= listedRules { // the rules that are left out are most likely about the same networks
		for _, a := range found {
			owners = append(owners, a.Victims...)
		}
	}
	if len(owners) > 0 {
		owned, err := selectAffected(ctx, tx, `incident_id = ?1 AND (origin_asn IN (SELECT value FROM json_each(?2))
			OR EXISTS (SELECT 1 FROM json_each(victim_asns) WHERE value IN (SELECT value FROM json_each(?2))))`, id, database.ListToJSON(owners))
		if err != nil {
			return nil, err
		}
		found = append(found, owned...)
	}
	prefixes := make([]netip.Prefix, len(found))
	for i, a := range found {
		prefixes[i] = a.Prefix
	}
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	return slices.Compact(prefixes), nil
}

func within(p, block netip.Prefix) bool { return block.Bits() <= p.Bits() && block.Contains(p.Addr()) }
