package whatif

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/whatif/prospect"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/policy"
)

// Ranking is the ASes that would take something if we peered with them.
type Ranking struct {
	Prefixes   int            // in the table
	Traffic    *TrafficChange // as it is now, if there is any
	Candidates []Candidate    // the best first
	Warnings   []string
}

// Candidate is what one AS would take as our only new peer.
type Candidate struct {
	ASN      bgp.ASN `json:"asn"`
	Prefixes int     `json:"prefixes"`
	Seen     int     `json:"seen"` // of those, the ones that a path shows it to have; the rest are only in its customer cone

	Load   float64       `json:"mbps,omitzero"` // the mean
	Bill   Pair[float64] `json:"bill,omitzero"`
	Saving float64       `json:"saving,omitzero"`
}

// Candidates ranks the ASes that are not neighbours of q.After, on one reading of the table.
//
// A candidate takes a prefix if its route, with a peer's LOCAL_PREF and no import
// policy, is better by LOCAL_PREF or path length than the choice of every router.
func Candidates(ctx context.Context, q Question, table snapshot.Table) (*Ranking, error) {
	if q.References.Graph == nil {
		return nil, errors.New("candidates are found from AS relationships; " + asgraph.HowToMake)
	}
	intact, err := newIntact(q)
	if err != nil {
		return nil, err
	}
	r := &ranker{intact: intact, graph: q.References.Graph, cones: prospect.NewCones(q.References.Graph, mainAS(q.After))}
	r.excluded = make([]bool, r.graph.Len())
	for _, neighbor := range q.After.Neighbors {
		if node, known := r.graph.Node(neighbor.ASN); known && neighbor.Kind == network.External {
			r.excluded[node] = true
		}
	}
	if err := intact.run(ctx, table, r); err != nil {
		return nil, err
	}
	return r.finish(), nil
}

// A ranker visits each prefix when the network has solved it.
type ranker struct {
	*intact
	graph    *asgraph.Graph
	cones    *prospect.Cones
	excluded []bool // by node

	prefixes   int
	candidates []Candidate // by node
	matches    *matches[contested]
	lists      map[string]*[]asgraph.Node
	takers     []asgraph.Node
	key        []byte
}

// contested is the routes to a prefix, and the candidates that would take their place.
type contested struct {
	forwarding *forwarding
	takers     *[]asgraph.Node // equal ones are the same pointer
}

// Reset implements model.Visitor.
func (r *ranker) Reset() {
	r.prefixes, r.candidates = 0, make([]Candidate, r.graph.Len())
	r.matches, r.lists = newMatches[contested](r.Traffic), make(map[string]*[]asgraph.Node)
}

// Visit implements model.Visitor.
func (r *ranker) Visit(prefix netip.Prefix) error {
	r.prefixes++
	r.takers = r.takers[:0]
	// A default route is no AS's own, whatever its path says.
	if longest := r.longestWinner(); longest > 0 && prefix.Bits() > 0 {
		r.cones.Find(r.prospects.Current())
		for node, offer := range r.cones.Offers() {
			if !r.excluded[node] && offer.Length <= longest {
				r.takers = append(r.takers, node)
				r.candidates[node].Prefixes++
				countIf(&r.candidates[node].Seen, offer.Seen)
			}
		}
	}
	if r.matches.wants(prefix) {
		r.matches.add(prefix, contested{r.gauge.forwarding(), r.sharedTakers()})
	}
	return nil
}

// longestWinner returns the length of the longest path with which a peer's route would win at every router.
func (r *ranker) longestWinner() int {
	longest := 1 << 16
	for _, router := range r.routers {
		if r.model.Chosen(router.index[after]) == ibgp.NoRoute {
			continue
		}
		route, state := r.model.Held(router.index[after])
		switch pref := route.LocalPref.Or(decision.DefaultLocalPref); {
		case state.Weight > 0, pref > policy.Peer.LocalPref(), model.RoleOf(r.model.Choice(router.index[after])) == policy.Self:
			return 0
		case pref == policy.Peer.LocalPref():
			longest = min(longest, route.Path.Len()-1)
		}
	}
	return longest
}

func (r *ranker) sharedTakers() *[]asgraph.Node {
	r.key = r.key[:0]
	for _, node := range r.takers {
		r.key = binary.AppendUvarint(r.key, uint64(node))
	}
	known := r.lists[string(r.key)]
	if known == nil {
		known = new(slices.Clone(r.takers))
		r.lists[string(r.key)] = known
	}
	return known
}

func (r *ranker) finish() *Ranking {
	ranking := &Ranking{Prefixes: r.prefixes, Warnings: r.warnings()}
	if r.Traffic != nil {
		ranking.Traffic = r.weighCandidates()
	}
	for node, candidate := range r.candidates {
		if candidate.ASN = r.graph.ASN(asgraph.Node(node)); candidate.Prefixes > 0 {
			ranking.Candidates = append(ranking.Candidates, candidate)
		}
	}
	slices.SortStableFunc(ranking.Candidates, func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(b.Saving, a.Saving), cmp.Compare(b.Load, a.Load), b.Prefixes-a.Prefixes)
	})
	return ranking
}
