package calibrate

import "slices"

const nobody node = -1

// A view is what the vantages saw of the ways to one origin.
type view struct {
	origin node
	tails  map[node][]tail // by the AS at which they start
}

// A tail is the part of a path from some AS to the origin.
type tail struct {
	hops    []node
	padding int     // the prepends in it
	support float32 // how many vantages use it, each split over its routes
}

// viewOf leaves out what the vantage without saw.
func (h *calibration) viewOf(origin, without node) *view {
	v := &view{origin: origin, tails: make(map[node][]tail)}
	v.add([]node{origin}, 0, 0)
	for _, t := range h.byOrigin[origin] {
		for i, padding := len(t.hops)-1, 0; i >= 0 && t.hops[0] != without; i-- {
			padding += int(t.copies[i]) - 1
			v.add(t.hops[i:], padding*oneIf(i < len(t.hops)-1), t.share)
		}
	}
	return v
}

func (v *view) add(hops []node, padding int, share float32) {
	if t := v.find(hops); t != nil {
		t.support += share
		return
	}
	v.tails[hops[0]] = append(v.tails[hops[0]], tail{hops, padding, share})
}

func (v *view) find(hops []node) *tail {
	tails := v.tails[hops[0]]
	if i := slices.IndexFunc(tails, func(t tail) bool { return slices.Equal(t.hops, hops) }); i >= 0 {
		return &tails[i]
	}
	return nil
}

func (v *view) support(hops []node) float32 {
	if t := v.find(hops); t != nil {
		return t.support
	}
	return 0
}

// supportAt returns the support of all tails that start at an AS.
func (v *view) supportAt(as node) (support float32) {
	for _, t := range v.tails[as] {
		support += t.support
	}
	return support
}
