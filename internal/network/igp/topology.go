// Package igp routes within one network: by link state, as OSPF and IS-IS do,
// and by distance vector, as RIP does. The destinations are the routers themselves.
package igp

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// maxRouters bounds the tables of all pairs, which grow with its square.
const maxRouters = 4096

// Topology is routers and the links between them. Routers are numbered from 0
// in the order given to [New]. A Topology never changes: an edit returns another
// with the same numbers.
type Topology struct {
	names   []string
	numbers map[string]int
	links   []Link
	areas   []*areaGraph // in rising order, so a backbone is first
}

// An areaGraph is the links of one area.
type areaGraph struct {
	id   Area
	arcs [][]arc // by router; none where it is not in the area
}

// An arc is one direction of a link.
type arc struct {
	to   int
	cost Cost
}

// New checks that every link joins two different routers of those named, and that every area touches the backbone.
func New(routers []string, links []Link) (*Topology, error) {
	if len(routers) > maxRouters {
		return nil, fmt.Errorf("the network has %d routers; the limit is %d, so leave out those that carry no transit", len(routers), maxRouters)
	}
	t := &Topology{names: slices.Clone(routers), numbers: make(map[string]int, len(routers))}
	for r, name := range routers {
		if t.numbers[name] = r; len(t.numbers) <= r {
			return nil, fmt.Errorf("two routers are called %s; rename one", textfile.Quote(name))
		}
	}
	for _, l := range links {
		if err := t.checkEnds(l); err != nil {
			return nil, l.Place.Wrap(err)
		}
	}
	t = t.withLinks(slices.Clone(links))
	if err := t.checkAreas(); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *Topology) checkEnds(l Link) error {
	for _, name := range []string{l.A, l.B} {
		if _, ok := t.numbers[name]; !ok {
			return fmt.Errorf("a link ends at router %s, which does not exist%s", textfile.Quote(name),
				cmp.Or(spelling.DidYouMean(name, t.names), "; add it to the routers"))
		}
	}
	if l.A == l.B {
		return fmt.Errorf("a link joins router %s to itself; name two routers", textfile.Quote(l.A))
	}
	return nil
}

// checkAreas enforces RFC 2328 section 3.1. A lone area may have any number.
func (t *Topology) checkAreas() error {
	for _, area := range t.areas {
		if len(t.areas) > 1 && area.id != Backbone && len(t.borders(area)) == 0 {
			first := t.links[slices.IndexFunc(t.links, func(l Link) bool { return l.Area == area.id })]
			return first.Place.Errorf("area %d does not touch the backbone; give one of its routers a link in area 0", area.id)
		}
	}
	return nil
}

// withLinks takes over links.
func (t *Topology) withLinks(links []Link) *Topology {
	areas := map[Area]*areaGraph{}
	for i, l := range links {
		l = l.withDefaults()
		links[i] = l
		if areas[l.Area] == nil {
			areas[l.Area] = &areaGraph{l.Area, make([][]arc, t.Len())}
		}
		arcs, a, b := areas[l.Area].arcs, t.numbers[l.A], t.numbers[l.B]
		arcs[a] = append(arcs[a], arc{b, l.Cost})
		arcs[b] = append(arcs[b], arc{a, l.Reverse})
	}
	sorted := slices.SortedFunc(maps.Values(areas), func(a, b *areaGraph) int { return cmp.Compare(a.id, b.id) })
	return &Topology{t.names, t.numbers, links, sorted}
}

func (g *areaGraph) has(r int) bool { return len(g.arcs[r]) > 0 }

func (t *Topology) onBackbone(r int) bool {
	return len(t.areas) > 0 && t.areas[0].id == Backbone && t.areas[0].has(r)
}

// isBorder reports whether r is in the backbone and in another area (RFC 3509 section 2.1).
func (t *Topology) isBorder(r int) bool {
	return t.onBackbone(r) && slices.ContainsFunc(t.areas[1:], func(g *areaGraph) bool { return g.has(r) })
}

func (t *Topology) borders(area *areaGraph) (routers []int) {
	for r := range t.names {
		if area.has(r) && t.isBorder(r) {
			routers = append(routers, r)
		}
	}
	return routers
}

// Len returns the number of routers.
func (t *Topology) Len() int { return len(t.names) }

// Name returns a router's name.
func (t *Topology) Name(r int) string { return t.names[r] }

// Links returns the links, which must not be changed.
func (t *Topology) Links() []Link { return t.links }

// Find returns the number of the router with that name.
func (t *Topology) Find(name string) (int, error) {
	r, ok := t.numbers[name]
	if !ok {
		return 0, fmt.Errorf("there is no router %s%s", textfile.Quote(name), spelling.DidYouMean(name, t.names))
	}
	return r, nil
}

// FindPair reads "a,b" as two routers. Their names may hold commas, as Rocketfuel's do.
func (t *Topology) FindPair(text string) (a, b int, err error) {
	err = fmt.Errorf("%s is not a pair of routers; write A,B", textfile.Quote(text))
	for i, c := range text {
		if c != ',' {
			continue
		}
		a, errA := t.Find(strings.TrimSpace(text[:i]))
		b, errB := t.Find(strings.TrimSpace(text[i+1:]))
		if errA == nil && errB == nil {
			return a, b, nil
		} else if errA == nil || errB == nil || strings.Count(text, ",") == 1 {
			err = cmp.Or(errA, errB)
		}
	}
	return 0, 0, err
}

// WithoutLink returns t after every link between a and b has failed.
func (t *Topology) WithoutLink(a, b int) (*Topology, error) {
	if err := t.checkJoined(a, b); err != nil {
		return nil, err
	}
	return t.without(func(l Link) bool { return l.joins(t.names[a], t.names[b]) }), nil
}

// WithoutRouter returns t after all of a router's links have failed.
func (t *Topology) WithoutRouter(r int) *Topology {
	return t.without(func(l Link) bool { return l.A == t.names[r] || l.B == t.names[r] })
}

func (t *Topology) without(failed func(Link) bool) *Topology {
	return t.withLinks(slices.DeleteFunc(slices.Clone(t.links), failed))
}

// WithCost returns t with a new cost, both ways, on every link between a and b.
func (t *Topology) WithCost(a, b int, cost Cost) (*Topology, error) {
	if err := t.checkJoined(a, b); err != nil {
		return nil, err
	}
	links := slices.Clone(t.links)
	for i, l := range links {
		if l.joins(t.names[a], t.names[b]) {
			links[i].Cost, links[i].Reverse = cost, cost
		}
	}
	return t.withLinks(links), nil
}

func (t *Topology) checkJoined(a, b int) error {
	var neighbors []string
	for _, next := range t.neighbors(a) {
		if next.to == b {
			return nil
		}
		neighbors = append(neighbors, t.names[next.to])
	}
	return fmt.Errorf("no link joins %s to %s; its neighbours are: %s",
		textfile.Quote(t.names[a]), textfile.Quote(t.names[b]), cmp.Or(strings.Join(neighbors, " "), "none"))
}

// neighbors returns the cheapest arc, of any area, to each neighbour of r in rising order.
func (t *Topology) neighbors(r int) (arcs []arc) {
	for _, area := range t.areas {
		arcs = append(arcs, area.arcs[r]...)
	}
	slices.SortFunc(arcs, func(a, b arc) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.cost, b.cost)) })
	return slices.CompactFunc(arcs, func(a, b arc) bool { return a.to == b.to })
}
