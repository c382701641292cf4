package calibrate

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// waysTried is how many of a vantage's ways to an AS are joined to the tails there.
const waysTried = 3

// A question asks for one vantage's path to one origin.
type question struct {
	*vantage
	graph *asgraph.Graph
	seen  *view
	// hidden is the answer while weights are fitted. It is taken out of every
	// count, so that the question looks like one whose answer is unknown.
	hidden []node

	paths [][]node
}

// candidates returns the paths worth considering.
func (q *question) candidates() [][]node {
	for _, as := range q.seen.ases {
		for _, t := range q.seen.tails[as] {
			q.joinWays(t.hops)
		}
	}
	for _, provider := range q.graph.Providers(q.seen.origin) {
		q.joinWays([]node{provider, q.seen.origin})
	}
	slices.SortFunc(q.paths, slices.Compare)
	return slices.CompactFunc(q.paths, slices.Equal)
}

func (q *question) joinWays(tail []node) {
	if tail[0] == q.as {
		q.paths = append(q.paths, tail)
		return
	}
	if q.graph.NodeRelation(q.as, tail[0]) != asgraph.Unknown {
		q.join([]node{q.as}, tail)
	}
	t, tried := q.through[tail[0]], 0
	for i := 0; t != nil && i < len(t.ways) && tried < waysTried; i++ {
		if w := t.ways[i]; w.pairs > oneIf(startsWith(q.hidden, w.hops)) {
			q.join(w.hops[:len(w.hops)-1], tail)
			tried++
		}
	}
}

func (q *question) join(head, tail []node) {
	if !slices.ContainsFunc(head, func(as node) bool { return slices.Contains(tail, as) }) {
		q.paths = append(q.paths, slices.Concat(head, tail))
	}
}
