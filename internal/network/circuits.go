package network

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Circuits is what routers' configurations do not say: how much links and sessions carry, and at what price.
type Circuits struct {
	Neighbors []neighborCircuit `yaml:"neighbors"`
	Links     []linkCircuit     `yaml:"links"`
}

type neighborCircuit struct {
	Place    textfile.Place
	Name     string               `yaml:"name,required"`
	Capacity igp.Capacity         `yaml:"capacity"`
	Price    yamlfile.At[float64] `yaml:"price"`
	Commit   yamlfile.At[float64] `yaml:"commit"`
}

type linkCircuit struct {
	Place    textfile.Place
	Between  []string     `yaml:"between,required"`
	Capacity igp.Capacity `yaml:"capacity,required"`
}

// LoadCircuits reads a file of circuits.
func LoadCircuits(path string) (*Circuits, error) {
	content, err := textfile.ReadText(path, textfile.Format{Name: "file of circuits", MaxBytes: format.MaxBytes})
	if err != nil {
		return nil, err
	}
	c := new(Circuits)
	if err := yamlfile.DecodeYAML(content, path, c); err != nil {
		return nil, err
	}
	if len(c.Neighbors)+len(c.Links) == 0 {
		return nil, textfile.Place{File: path}.Errorf("describes no circuit; give it neighbors or links")
	}
	return c, nil
}

// Apply returns two versions of a network with the file's figures. Each circuit must be in one of them.
func (c *Circuits) Apply(before, after *Network) (_, _ *Network, err error) {
	before, after = before.Clone(), after.Clone()
	inEither := func(place textfile.Place, apply func(*Network) error) {
		if errBefore, errAfter := apply(before), apply(after); errBefore != nil && errAfter != nil {
			err = cmp.Or(err, place.Wrap(errBefore))
		}
	}
	for _, neighbor := range c.Neighbors {
		err = cmp.Or(err, (&neighborEntry{Price: neighbor.Price, Commit: neighbor.Commit}).checkTariff())
		inEither(neighbor.Place, neighbor.apply)
	}
	for _, link := range c.Links {
		inEither(link.Place, link.apply)
	}
	return before, after, err
}

func (c neighborCircuit) apply(n *Network) error {
	found, err := n.FindNeighbors(c.Name)
	for _, i := range found {
		neighbor := &n.Neighbors[i]
		neighbor.Capacity = cmp.Or(float64(c.Capacity), neighbor.Capacity)
		if c.Price.Place.Line > 0 {
			neighbor.Price = c.Price.Value
		}
		if c.Commit.Place.Line > 0 {
			neighbor.Commit = c.Commit.Value
		}
	}
	return err
}

func (c linkCircuit) apply(n *Network) error {
	if len(c.Between) != 2 {
		return fmt.Errorf("a link joins two routers, not %d; write between: [a, b]", len(c.Between))
	}
	a, b, err := n.IGP.FindPair(strings.Join(c.Between, ","))
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(n.Links(), func(l Link) bool { return unordered(l.Routers[0], l.Routers[1]) == unordered(a, b) }) {
		return fmt.Errorf("no link joins %s to %s", textfile.Quote(c.Between[0]), textfile.Quote(c.Between[1]))
	}
	capacities := map[[2]int]float64{}
	maps.Copy(capacities, n.linkCapacities)
	capacities[unordered(a, b)], n.linkCapacities = float64(c.Capacity), capacities
	return nil
}
