package igp

import "slices"

// Flooding is what it costs to spread link-state advertisements. Each goes over
// every link of its area except back over the one that brought it (RFC 2328
// section 13.3). Hellos, acknowledgements and refreshes are not counted.
type Flooding struct {
	Advertisements int // one for each router in each of its areas, and the summaries of border routers
	Messages       int // each carries one advertisement over one link
}

// Flooding returns the cost of going from earlier to p, or of a cold start if earlier is nil.
func (p *Paths) Flooding(earlier *Paths) (f Flooding) {
	for _, area := range p.topology.areas {
		for r := range area.arcs {
			if !area.has(r) {
				continue
			}
			changed := p.changedAdvertisements(earlier, area.id, r)
			if f.Advertisements += changed; changed > 0 {
				f.Messages += changed * area.floodCost(r)
			}
		}
	}
	return f
}

func (p *Paths) changedAdvertisements(earlier *Paths, area Area, r int) (changed int) {
	links, summaries := p.advertisements(area, r)
	oldLinks, oldSummaries := []arc(nil), allUnreachable(len(summaries))
	if earlier != nil {
		oldLinks, oldSummaries = earlier.advertisements(area, r)
	}
	if !slices.Equal(links, oldLinks) {
		changed++
	}
	for destination, cost := range summaries {
		if cost != oldSummaries[destination] {
			changed++
		}
	}
	return changed
}

// advertisements returns what a router tells an area: its links there and, if
// it is a border router, its cost to each router that it reaches another way.
func (p *Paths) advertisements(id Area, r int) (links []arc, summaries []Cost) {
	t := p.topology
	summaries = allUnreachable(t.Len())
	i := slices.IndexFunc(t.areas, func(g *areaGraph) bool { return g.id == id })
	if i < 0 {
		return nil, summaries
	}
	if t.isBorder(r) && t.areas[i].has(r) {
		for destination, inside := range t.areas[i].shortestPaths(r, nil) {
			if inside.Cost >= Unreachable {
				summaries[destination] = p.summary(r, destination, id == Backbone)
			}
		}
	}
	return t.areas[i].arcs[r], summaries
}

// floodCost counts every arc that origin can reach, less the one back from each other router.
func (g *areaGraph) floodCost(origin int) (messages int) {
	reached := make([]bool, len(g.arcs))
	reached[origin] = true
	for queue := []int{origin}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g.arcs[queue[0]] {
			if reached[next.to] {
				messages++
			} else {
				reached[next.to], queue = true, append(queue, next.to)
			}
		}
	}
	return messages
}
