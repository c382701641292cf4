package simulate

import (
	"iter"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
)

// Choice is a route of an AS to an origin.
type Choice struct {
	ASN  bgp.ASN  `json:"asn"`
	Path bgp.Path `json:"path"`                   // from that AS to the origin
	From string   `json:"learned_from,omitempty"` // customer, peer or provider
	// DecidedBy is set on the route that the AS chose, and LostAt on the others.
	DecidedBy internet.Reason `json:"decided_by,omitempty"`
	LostAt    internet.Reason `json:"lost_at,omitempty"`
}

// Paths is how every AS reaches one origin. It is not safe for concurrent use.
type Paths struct {
	model  internet.Model
	routes *internet.Routes
	hops   []internet.Node
	others []internet.Alternative
}

// PathsTo propagates an announcement of origin.
func PathsTo(m internet.Model, origin bgp.ASN) (*Paths, error) {
	nodes, err := m.Nodes(origin)
	if err != nil {
		return nil, err
	}
	return &Paths{model: m, routes: m.NewRoutes().Propagate(internet.Announcement{Origin: nodes[0]})}, nil
}

// All yields the chosen route of each AS that has one, in order of ASN.
func (p *Paths) All() iter.Seq[Choice] {
	return func(yield func(Choice) bool) {
		for n := range internet.Node(p.model.Graph.Len()) {
			if p.routes.Has(n) && !yield(p.chosen(n)) {
				return
			}
		}
	}
}

// Of returns the routes that one AS hears, the chosen one first.
func (p *Paths) Of(asn bgp.ASN) ([]Choice, error) {
	nodes, err := p.model.Nodes(asn)
	if err != nil || !p.routes.Has(nodes[0]) {
		return nil, err
	}
	choices := []Choice{p.chosen(nodes[0])}
	for _, other := range p.others {
		path := p.model.Path(p.routes.AppendPath(nodes[:1:1], other.Neighbor))
		choices = append(choices, Choice{ASN: asn, Path: path, From: other.Relation.String(), LostAt: other.LostAt})
	}
	return choices, nil
}

func (p *Paths) chosen(n internet.Node) Choice {
	p.hops = p.routes.AppendPath(p.hops[:0], n)
	c := Choice{ASN: p.model.Graph.ASN(n), Path: p.model.Path(p.hops)}
	if c.DecidedBy, p.others = p.routes.Explain(n, p.others); c.DecidedBy != internet.Originates {
		c.From = p.model.Graph.NodeRelation(n, p.routes.NextHop(n)).String()
	}
	return c
}
