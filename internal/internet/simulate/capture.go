package simulate

import (
	"context"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
)

// Fate is where an AS's packets for the victim's addresses end up.
type Fate string

// The fates.
const (
	Captured    Fate = "captured"
	Safe        Fate = "safe"
	Unreachable Fate = "unreachable"
)

// Capture is the outcome of a hijack or a leak. The two parties count nowhere.
// Its methods are safe for concurrent use.
type Capture struct {
	Captured          Share
	Safe, Unreachable int
	// Deflected counts the captured ASes that do not hold the bad route, but
	// hand their packets to an AS that does.
	Deflected int
	// Spread is set where [Draws.Run] had shares to draw. The rest is then the median draw.
	Spread *Spread

	model  internet.Model
	tables internet.Tables
	contest
}

// ASFate is what becomes of one AS.
type ASFate struct {
	ASN       bgp.ASN  `json:"asn"`
	Fate      Fate     `json:"fate"`
	Path      bgp.Path `json:"path,omitzero"` // the ASes that its packets cross, itself first
	Customers int      `json:"customers"`
}

// A contest is a bad announcement among the good ones.
type contest struct {
	prefixes [][]internet.Announcement // the most specific first
	bad      internet.Delivery
	parties  []internet.Node
}

func (c contest) run(m internet.Model) *Capture {
	result := &Capture{model: m, contest: c, tables: newTables(m, len(c.prefixes))}
	lost, won := result.count(losesAll), result.count(winsAll)
	result.Captured = newShare(result.count(byNeighbor), lost, won, m.Graph.Len()-len(c.parties)) // last, so that its routes stay
	return result
}

func (c *Capture) count(t ties) (captured int) {
	propagateFor(c.tables, c.prefixes, func(at internet.Delivery) bool { return at == c.bad }, t)
	c.Safe, c.Unreachable, c.Deflected = 0, 0, 0
	for n := range internet.Node(c.model.Graph.Len()) {
		switch at, delivered := c.tables.Deliver(n); {
		case slices.Contains(c.parties, n):
		case !delivered:
			c.Unreachable++
		case at != c.bad:
			c.Safe++
		default:
			captured++
			if !c.tables[at.Table].Has(n) {
				c.Deflected++
			}
		}
	}
	return captured
}

// Of returns the fate of one AS.
func (c *Capture) Of(asn bgp.ASN) (ASFate, error) {
	nodes, err := c.model.Nodes(asn)
	if err != nil {
		return ASFate{}, err
	}
	return c.fate(nodes[0]), nil
}

func (c *Capture) fate(n internet.Node) ASFate {
	g := c.model.Graph
	hops, at, delivered := c.tables.Follow(nil, n)
	f := ASFate{ASN: g.ASN(n), Fate: Safe, Path: c.model.Path(hops), Customers: len(g.Customers(n))}
	if !delivered {
		f.Fate = Unreachable
	} else if at == c.bad {
		f.Fate = Captured
	}
	return f
}

// Largest returns the fates of up to limit ASes, those with the most customers first.
func (c *Capture) Largest(limit int) []ASFate {
	var fates []ASFate
	for _, n := range largest(c.model.Graph, limit, func(n internet.Node) bool { return !slices.Contains(c.parties, n) }) {
		fates = append(fates, c.fate(n))
	}
	return fates
}

// An Attack is a [Hijack] or a [Leak].
type Attack interface {
	Run(internet.Model) (*Capture, error)
	contest(internet.Model) (*contest, error)
	withAdoption(defense Defense, share float64) Attack
	withDraw(draw uint64) (_ Attack, matters bool)
}

func runOnce(m internet.Model, attack Attack) (*Capture, error) {
	c, err := attack.contest(m)
	if err != nil {
		return nil, err
	}
	return c.run(m), nil
}

// SweepPoint is the outcome at one level of adoption.
type SweepPoint struct {
	Adoption float64
	*Capture
}

// Sweep runs an attack with a defence at 0%, 10% and so on up to all ASes,
// besides those that the attack lists.
func (d Draws) Sweep(ctx context.Context, m internet.Model, attack Attack, defense Defense) ([]SweepPoint, error) {
	const steps = 10
	var points []SweepPoint
	for step := 0; step <= steps && ctx.Err() == nil; step++ {
		adoption := float64(step) / steps
		capture, err := d.Run(ctx, m, attack.withAdoption(defense, adoption))
		if err != nil {
			return nil, err
		}
		points = append(points, SweepPoint{adoption, capture})
	}
	return points, ctx.Err()
}
