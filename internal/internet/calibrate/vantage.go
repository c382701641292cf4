package calibrate

import "slices"

// A vantage is an AS whose own table is in the data.
type vantage struct {
	as      node
	pairs   int
	through map[node]*transit // by the ASes that its paths cross on the way to an origin
	// offers counts, for each next hop, the origins to which other vantages saw
	// it have a path, and how often this one then went through it.
	offers  map[node]*offerCount
	weights vector // added to the shared ones
	bias    map[node]float32
}

type offerCount struct{ made, taken int }

// transit is how a vantage gets to one AS.
type transit struct {
	pairs int
	ways  []way // the commonest first
}

type way struct {
	hops  []node
	pairs int
}

func newVantage(as node) *vantage {
	return &vantage{as: as, through: make(map[node]*transit), offers: make(map[node]*offerCount), bias: make(map[node]float32)}
}

func (v *vantage) add(hops []node) {
	v.pairs++
	if v.offers[hops[1]] == nil {
		v.offers[hops[1]] = new(offerCount)
	}
	for i := 1; i < len(hops); i++ {
		if v.through[hops[i]] == nil {
			v.through[hops[i]] = new(transit)
		}
		v.through[hops[i]].add(hops[:i+1])
	}
}

func (t *transit) add(hops []node) {
	t.pairs++
	i := t.find(hops)
	if i < 0 {
		i, t.ways = len(t.ways), append(t.ways, way{hops: hops})
	}
	for t.ways[i].pairs++; i > 0 && t.ways[i].pairs > t.ways[i-1].pairs; i-- {
		t.ways[i], t.ways[i-1] = t.ways[i-1], t.ways[i]
	}
}

func (t *transit) find(hops []node) int {
	return slices.IndexFunc(t.ways, func(w way) bool { return slices.Equal(w.hops, hops) })
}

// usage returns how many of v's paths start with hops, and how many cross the last of them at all, apart from the path hidden.
func (v *vantage) usage(hops, hidden []node) (thisWay, anyWay int) {
	t := v.through[last(hops)]
	if t == nil {
		return 0, 0
	}
	if i := t.find(hops); i >= 0 {
		thisWay = t.ways[i].pairs
	}
	return thisWay - oneIf(startsWith(hidden, hops)), t.pairs - oneIf(slices.Contains(hidden, last(hops)))
}

func startsWith(path, hops []node) bool {
	return len(path) >= len(hops) && slices.Equal(path[:len(hops)], hops)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (h *calibration) countOffers() {
	const several = nobody
	seenBy := make(map[node]node) // by AS: the one vantage that saw it on a path to the origin
	for _, traces := range h.byOrigin {
		clear(seenBy)
		for _, t := range traces {
			for _, as := range t.hops {
				if by, seen := seenBy[as]; !seen {
					seenBy[as] = t.hops[0]
				} else if by != t.hops[0] {
					seenBy[as] = several
				}
			}
		}
		for _, t := range traces {
			if !t.commonest {
				continue
			}
			for as, by := range seenBy {
				if count := h.vantages[t.hops[0]].offers[as]; count != nil && by != t.hops[0] {
					count.made++
					count.taken += oneIf(as == t.hops[1])
				}
			}
		}
	}
}
