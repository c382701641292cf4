// Package internet propagates announcements over the whole AS graph by the
// rules of Gao and Rexford. Each AS prefers a customer's route to a peer's and
// a peer's to a provider's, then the shortest path, then the lowest neighbour
// ASN, and tells only its customers of routes that are not its customers'.
//
// Under these rules a route climbs to providers, crosses at most one peering
// and descends to customers, so three passes in order of length settle every
// AS. No pass needs the hierarchy to be free of cycles.
package internet

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Node is an AS's index in the graph.
type Node = asgraph.Node

// Model is an Internet to simulate. It never changes, and is safe for concurrent use.
type Model struct {
	Graph       *asgraph.Graph
	Calibration Calibration // nil for the plain rules

	untried []asgraph.Link // added by Edit, so that no known path speaks against them
}

// Calibration is how ASes were seen to depart from the plain rules.
type Calibration interface {
	// Paths returns at most one path to origin for each AS. Every AS on one,
	// but for the origin, has a path of its own among them.
	Paths(origin Node) []KnownPath
	// Preference says how readily an AS uses a neighbour. The higher wins a tie.
	Preference(as, neighbor Node) int
}

// KnownPath is the path of Hops[0] to the origin, which is last.
type KnownPath struct {
	Hops     []Node
	Observed bool // rather than predicted
}

// Edit returns the model with links dropped and added, as [asgraph.Graph.Edit] does.
func (m Model) Edit(drop func(asgraph.Link) bool, add ...asgraph.Link) Model {
	m.Graph, m.untried = m.Graph.Edit(drop, add...), append(add[:len(add):len(add)], m.untried...)
	return m
}

// UnknownASError says that the graph has no link of an AS.
type UnknownASError struct{ ASN bgp.ASN }

func (e *UnknownASError) Error() string {
	return fmt.Sprintf("%s is not in the AS graph; check the number, or use relationships from a time when it was routed", e.ASN)
}

// Nodes returns the nodes of ASes, or an [*UnknownASError].
func (m Model) Nodes(asns ...bgp.ASN) ([]Node, error) {
	nodes := make([]Node, len(asns))
	for i, asn := range asns {
		var known bool
		if nodes[i], known = m.Graph.Node(asn); !known {
			return nil, &UnknownASError{asn}
		}
	}
	return nodes, nil
}

// Path returns hops as an AS path.
func (m Model) Path(hops []Node) bgp.Path {
	asns := make([]bgp.ASN, 0, 16)
	for _, n := range hops {
		asns = append(asns, m.Graph.ASN(n))
	}
	return bgp.NewPath(asns...)
}

// EachOrigin spreads origins over workers, or over all cores if that is not
// positive. Each worker gets a state of its own from newState; they are
// returned for the caller to add up.
func EachOrigin[O, S any](ctx context.Context, origins []O, workers int, newState func() S, visit func(S, O)) ([]S, error) {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	states := make([]S, max(1, min(workers, len(origins))))
	var taken atomic.Int64
	var running sync.WaitGroup
	for w := range states {
		states[w] = newState()
		running.Go(func() {
			for i := taken.Add(1) - 1; i < int64(len(origins)) && ctx.Err() == nil; i = taken.Add(1) - 1 {
				visit(states[w], origins[i])
			}
		})
	}
	running.Wait()
	return states, ctx.Err()
}
