package internet

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Reason says why an AS chose its route over another.
type Reason string

// The reasons. The last three arise only from [Calibration].
const (
	Originates        Reason = "originates"
	OnlyRoute         Reason = "only-route"
	LocalPref         Reason = "local-pref"
	ASPath            Reason = "as-path"
	NeighborASN       Reason = "neighbor-asn"
	LearnedPreference Reason = "learned-preference"
	Observed          Reason = "observed"
	Predicted         Reason = "predicted"
)

// Alternative is a route that an AS was offered and did not choose.
type Alternative struct {
	Neighbor Node
	Relation asgraph.Relation
	LostAt   Reason

	route route
}

// NextHop returns the neighbour that n, which has a route, learned it from. An origin is its own.
func (r *Routes) NextHop(n Node) Node { return r.best[n].via() }

// Explain says what removed the last rival of n's route, which must exist, and
// overwrites others with the rivals, the best first. It is for a lone announcement.
func (r *Routes) Explain(n Node, others []Alternative) (Reason, []Alternative) {
	others = others[:0]
	if r.best[n].relation() == own {
		return Originates, others
	}
	for relation := asgraph.Customer; relation <= asgraph.Provider; relation++ {
		for _, neighbor := range r.model.Graph.Neighbors(n, relation) {
			if offered, ok := r.rival(n, neighbor, relation); ok {
				others = append(others, Alternative{neighbor, relation, r.beats(n, offered), offered})
			}
		}
	}
	slices.SortFunc(others, func(a, b Alternative) int { return cmp.Compare(a.route, b.route) })
	if len(others) == 0 {
		return cmp.Or(r.knownPathReason(n), OnlyRoute), others
	}
	return others[0].LostAt, others
}

func (r *Routes) rival(n, neighbor Node, relation asgraph.Relation) (route, bool) {
	held := r.best[neighbor]
	if held == noRoute || !held.goesTo(relation.Reverse()) || neighbor == r.NextHop(n) {
		return noRoute, false
	}
	offered := held.passedOn(neighbor, relation)
	r.scratch = r.AppendPath(r.scratch[:0], neighbor)
	return offered, !slices.Contains(r.scratch, n) && r.accepts(n, offered, nil)
}

func (r *Routes) beats(n Node, loser route) Reason {
	switch winner, calibration := r.best[n], r.model.Calibration; {
	case r.knownPathReason(n) != "":
		return r.knownPathReason(n)
	case winner.relation() != loser.relation():
		return LocalPref
	case winner.length() != loser.length():
		return ASPath
	case calibration != nil && calibration.Preference(n, winner.via()) != calibration.Preference(n, loser.via()):
		return LearnedPreference
	}
	return NeighborASN
}

func (r *Routes) knownPathReason(n Node) Reason {
	switch known := r.knownPathInUse(n); {
	case known == nil:
		return ""
	case known.Observed:
		return Observed
	}
	return Predicted
}
