package calibrate

import (
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// The features of a candidate path. A tail is an end of it that other vantages
// saw, and a head a start of it that this vantage uses for other origins.
const (
	extraHops         = iota // beyond the shortest candidate
	extraLength              // the same with prepends
	shortest                 // no candidate is shorter, with prepends
	viaCustomer              // the next hop is one
	viaPeer                  // the next hop is one
	valley                   // the path breaks the export rule
	seenWhole                // the tail is the whole path
	seenFromNext             // the tail starts at the next hop or before
	unseenHops               // before the longest tail
	tailSupport              // of the longest tail
	tailShare                // of all tails from the same AS
	seenOtherwise            // ASes before the tail that were seen with other paths
	selfSeenOtherwise        // the vantage was, on another's path
	lastHopShare             // of the vantages that enter the origin this way
	lastHopUnseen            // none does
	unusedHops               // after the longest head
	headPairs                // how many pairs have the longest head
	headShare                // of all that cross its last AS
	usedOtherwise            // how often the vantage reaches an AS after the head by another way
	upstreamShare            // of the pairs through the origin's neighbour that come this way
	upstreamPairs            // how many do
	originShare              // the same for pairs beyond the origin
	nextHopShare             // of all the vantage's pairs
	nextHopTakeUp            // how often it takes the next hop's route when there is one
	featureCount
)

type vector [featureCount]float32

type candidate struct {
	hops     []node
	features vector
}

func (q *question) describeCandidates() []candidate {
	paths := q.candidates()
	described := make([]candidate, len(paths))
	fewestHops, leastLength := float32(math.MaxFloat32), float32(math.MaxFloat32)
	for i, hops := range paths {
		described[i].hops = hops
		f := &described[i].features
		q.describeRelations(hops, f)
		q.describeTail(hops, f)
		q.describeHead(hops, f)
		q.describeNextHop(hops[1], f)
		fewestHops, leastLength = min(fewestHops, f[extraHops]), min(leastLength, f[extraLength])
	}
	const enough = 4 // hops more than the best, after which further ones tell nothing
	for i := range described {
		f := &described[i].features
		f[extraHops], f[extraLength] = min(f[extraHops]-fewestHops, enough), min(f[extraLength]-leastLength, enough)
		f[shortest] = flag(f[extraLength] == 0)
	}
	return described
}

func (q *question) describeRelations(hops []node, f *vector) {
	for i, descending := len(hops)-1, false; i > 0; i-- {
		sender := q.graph.NodeRelation(hops[i-1], hops[i])
		if descending && sender != asgraph.Provider {
			f[valley] = 1
		}
		descending = descending || sender != asgraph.Customer
		f[viaCustomer], f[viaPeer] = flag(sender == asgraph.Customer), flag(sender == asgraph.Peer)
	}
}

func (q *question) describeTail(hops []node, f *vector) {
	start := 0
	for ; q.seen.find(hops[start:]) == nil; start++ { // the origin alone is always a tail
		if start > 0 && q.seen.tails[hops[start]] != nil {
			f[seenOtherwise]++
		}
	}
	t := q.seen.find(hops[start:])
	f[extraHops], f[extraLength] = float32(len(hops)), float32(len(hops)+t.padding)
	f[seenWhole], f[seenFromNext], f[unseenHops] = flag(start == 0), flag(start <= 1), float32(start)
	f[selfSeenOtherwise] = flag(start > 0 && q.seen.tails[q.as] != nil)
	lastHop := q.seen.support(hops[len(hops)-2:])
	if f[lastHopUnseen] = flag(lastHop == 0); lastHop > 0 {
		f[tailSupport], f[tailShare] = magnitude(t.support), ratio(t.support, q.seen.supportAt(hops[start]))
		f[lastHopShare] = ratio(lastHop, q.seen.supportAt(q.seen.origin))
	}
}

func (q *question) describeHead(hops []node, f *vector) {
	for end := 2; end <= len(hops); end++ {
		thisWay, anyWay := q.usage(hops[:end], q.hidden)
		switch {
		case end == len(hops):
			f[originShare] = ratio(thisWay, anyWay)
			continue
		case thisWay > 0:
			f[headPairs], f[headShare] = magnitude(thisWay), ratio(thisWay, anyWay)
		default:
			f[unusedHops]++
			f[usedOtherwise] = max(f[usedOtherwise], magnitude(anyWay))
		}
		f[upstreamShare], f[upstreamPairs] = ratio(thisWay, anyWay), magnitude(thisWay)
	}
}

func (q *question) describeNextHop(next node, f *vector) {
	used, _ := q.usage([]node{q.as, next}, q.hidden)
	f[nextHopShare] = ratio(used, q.pairs)
	if count := q.offers[next]; count != nil && used > 0 {
		offered := q.hidden != nil && q.seen.supportAt(next) > 0
		f[nextHopTakeUp] = ratio(count.taken-oneIf(offered && q.hidden[1] == next), count.made-oneIf(offered))
	}
}

func flag(b bool) float32 { return float32(oneIf(b)) }

// Counts go in as logarithms, halved so that all features are of a like size.
func magnitude[N int | float32](n N) float32 { return float32(math.Log1p(float64(n))) / 2 }

// ratio is the magnitude of a share, smoothed so that none of none says nothing.
func ratio[N int | float32](part, whole N) float32 {
	const prior = 0.25
	return float32(math.Log((float64(part)+prior)/(float64(whole)+prior))) / 2
}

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
	for _, tails := range q.seen.tails {
		for _, t := range tails {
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
