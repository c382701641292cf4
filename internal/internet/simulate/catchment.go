package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Catchment is one prefix announced in several places.
//
// Without an Origin it is anycast: each site's AS originates the prefix. With
// one it is multihoming: each site is a neighbour that the origin tells, and
// becomes its provider if the two have no link. Each provider that is not given
// is a site too. Its other peers and customers make up one more site.
type Catchment struct {
	Origin bgp.ASN
	Sites  []Site
}

// SiteShare is the ASes whose packets arrive at one site.
type SiteShare struct {
	Site
	Share Share
}

// ASSite is where one AS's packets arrive.
type ASSite struct {
	ASN  bgp.ASN  `json:"asn"`
	Site string   `json:"site"`
	Path bgp.Path `json:"path"`
}

// Division is the outcome of a catchment. The ASes that originate the prefix count nowhere.
type Division struct {
	Sites       []SiteShare
	Unreachable int

	model    internet.Model
	prefixes [2][]internet.Announcement // the prefix, with an announcement for each site, and the aggregates
	siteOf   [2][]int                   // by the same indexes
	origins  []internet.Node
	tables   internet.Tables
}

// Run divides the Internet among the sites.
func (c Catchment) Run(ctx context.Context, m internet.Model) (*Division, error) {
	d, err := c.plan(m)
	if err != nil {
		return nil, err
	}
	lost, won := make([]int, len(d.Sites)), make([]int, len(d.Sites))
	for i := range d.Sites {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !d.Sites[i].Withdrawn {
			lost[i], won[i] = d.count(i, losesAll)[i], d.count(i, winsAll)[i]
		}
	}
	of := m.Graph.Len() - len(d.origins)
	d.Unreachable = of
	for i, count := range d.count(0, byNeighbor) {
		d.Sites[i].Share = newShare(count, lost[i], won[i], of)
		d.Unreachable -= count
	}
	return d, nil
}

func (c Catchment) plan(m internet.Model) (d *Division, err error) {
	if c.Origin != 0 {
		if c.Sites, m, err = c.connect(m); err != nil {
			return nil, err
		}
	} else if len(c.Sites) == 0 {
		return nil, errors.New("a catchment needs an origin or sites")
	}
	if len(c.Sites) >= internet.MaxAnnouncements {
		return nil, fmt.Errorf("a catchment has room for %d sites", internet.MaxAnnouncements-1)
	}
	d = &Division{model: m, tables: newTables(m, 2)}
	for _, site := range c.Sites {
		if err := d.addSite(site, cmp.Or(c.Origin, site.AS)); err != nil {
			return nil, err
		}
	}
	if c.Origin != 0 {
		d.addOtherNeighbors(c.Origin)
	}
	return d, nil
}

// connect returns the origin's sites, and the model with a link to each.
func (c Catchment) connect(m internet.Model) ([]Site, internet.Model, error) {
	origin, err := m.Nodes(c.Origin)
	if err != nil {
		return nil, m, err
	}
	var missing []asgraph.Link
	for _, site := range c.Sites {
		if site.AS == c.Origin {
			return nil, m, fmt.Errorf("%s is the origin; its sites are the neighbours that it announces to", site.AS)
		}
		if m.Graph.Relation(c.Origin, site.AS) == asgraph.Unknown {
			missing = append(missing, asgraph.Link{A: c.Origin, B: site.AS, Relation: asgraph.Provider})
		}
	}
	if len(missing) > 0 {
		m = m.Edit(nil, missing...)
	}
	for _, provider := range m.Graph.Providers(origin[0]) {
		if asn := m.Graph.ASN(provider); !slices.ContainsFunc(c.Sites, func(s Site) bool { return s.AS == asn }) {
			c.Sites = append(slices.Clip(c.Sites), Site{AS: asn})
		}
	}
	return c.Sites, m, nil
}

func (d *Division) addSite(site Site, originASN bgp.ASN) error {
	nodes, err := d.model.Nodes(site.AS, originASN)
	if err != nil {
		return err
	}
	at, origin := nodes[0], nodes[1]
	exports, err := site.exports(d.model, at)
	if err != nil {
		return err
	}
	site.Name = cmp.Or(site.Name, site.AS.String())
	if slices.ContainsFunc(d.Sites, func(other SiteShare) bool { return other.Name == site.Name }) {
		return fmt.Errorf("two sites are called %q; tell them apart with name=", site.Name)
	}
	d.Sites = append(d.Sites, SiteShare{Site: site})
	d.announce(0, origin, site.Prepend, func(o internet.Offer) bool {
		if o.From == origin && origin != at {
			return o.To == at && !site.Withdrawn
		}
		return !site.Aggregate && exports(o)
	})
	if site.Aggregate {
		d.announce(1, at, 0, exports)
	}
	return nil
}

func (d *Division) addOtherNeighbors(asn bgp.ASN) {
	g := d.model.Graph
	origin, _ := g.Node(asn)
	others := slices.DeleteFunc(slices.Concat(g.Customers(origin), g.Peers(origin)), func(n internet.Node) bool {
		return slices.ContainsFunc(d.Sites, func(s SiteShare) bool { return s.AS == g.ASN(n) })
	})
	if len(others) > 0 {
		d.Sites = append(d.Sites, SiteShare{Site: Site{Name: "peers and customers"}})
		d.announce(0, origin, 0, func(o internet.Offer) bool { return o.From != origin || slices.Contains(others, o.To) })
	}
}

// announce adds an announcement for the latest site.
func (d *Division) announce(table int, origin internet.Node, prepend int, filter func(internet.Offer) bool) {
	a := internet.Announcement{Origin: origin, Tail: slices.Repeat([]internet.Node{origin}, max(prepend, 0)), Filter: filter}
	d.prefixes[table], d.siteOf[table] = append(d.prefixes[table], a), append(d.siteOf[table], len(d.Sites)-1)
	if table == 0 && !slices.Contains(d.origins, origin) {
		d.origins = append(d.origins, origin)
	}
}

func (d *Division) site(at internet.Delivery) int { return d.siteOf[at.Table][at.Source] }

// count returns the size of each site's catchment, with ties going for or against one site.
func (d *Division) count(subject int, t ties) []int {
	propagateFor(d.tables, d.prefixes[:], func(at internet.Delivery) bool { return d.site(at) == subject }, t)
	counts := make([]int, len(d.Sites))
	for n := range internet.Node(d.model.Graph.Len()) {
		if at, delivered := d.tables.Deliver(n); delivered && !slices.Contains(d.origins, n) {
			counts[d.site(at)]++
		}
	}
	return counts
}

// ASes returns where the packets of each AS with a route arrive, in order of ASN.
func (d *Division) ASes() (ases []ASSite) {
	for n := range internet.Node(d.model.Graph.Len()) {
		if hops, at, delivered := d.tables.Follow(nil, n); delivered && !slices.Contains(d.origins, n) {
			ases = append(ases, ASSite{d.model.Graph.ASN(n), d.Sites[d.site(at)].Name, d.model.Path(hops)})
		}
	}
	return ases
}
