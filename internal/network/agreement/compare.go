package agreement

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Outcome is how far the routers and the model agree. It counts each prefix once for each router.
type Outcome struct {
	Agree    int
	Findings []audit.Finding // one for each that differs
}

// Compare runs a model on routes, and holds each router's choice against its table.
func (t *Tables) Compare(ctx context.Context, m *model.Model, routes snapshot.Table) (Outcome, error) {
	c := &comparison{Tables: t, Model: m, views: slices.SortedFunc(maps.Keys(t.shown), func(a, b view) int {
		return cmp.Or(a.router-b.router, cmp.Compare(a.family, b.family))
	})}
	if err := model.Run(ctx, routes, c, m); err != nil {
		return Outcome{}, err
	}
	for _, v := range c.views {
		for _, prefix := range slices.SortedFunc(maps.Keys(t.shown[v].chosen), netip.Prefix.Compare) {
			if chosen := t.shown[v].chosen[prefix]; !c.solved[prefix] && len(chosen) > 0 {
				c.differs(v, unpredicted, &chosen[0], nil)
			}
		}
	}
	return c.Outcome, nil
}

type comparison struct {
	*Tables
	*model.Model
	Outcome
	views  []view
	solved map[netip.Prefix]bool
}

// Reset implements model.Visitor.
func (c *comparison) Reset() { c.Outcome, c.solved = Outcome{}, map[netip.Prefix]bool{} }

// Visit implements model.Visitor.
func (c *comparison) Visit(prefix netip.Prefix) error {
	c.solved[prefix] = true
	for _, v := range c.views {
		if v.family == config.FamilyOf(prefix.Addr()) {
			c.compare(v, prefix)
		}
	}
	return nil
}

const unpredicted = "The router has chosen a route where none is predicted."

func (c *comparison) compare(v view, prefix netip.Prefix) {
	shown := c.shown[v]
	chosen := shown.chosen[prefix]
	predicted, state := c.Held(v.router)
	switch {
	case predicted == nil && len(chosen) == 0:
	case predicted == nil:
		c.differs(v, unpredicted, &chosen[0], nil)
	case len(chosen) == 0 && c.isUnlisted(v.router, prefix, &state):
	case len(chosen) == 0:
		c.differs(v, "The router has chosen no route where one is predicted.", nil, predicted)
	case slices.ContainsFunc(chosen, func(route bgp.Route) bool { return shown.difference(&route, predicted, &state) == "" }):
		c.Agree++
	default:
		c.differs(v, fmt.Sprintf("The router's choice has another %s than is predicted.", shown.difference(&chosen[0], predicted, &state)), &chosen[0], predicted)
	}
}

// isUnlisted reports whether a table marks no BGP route as chosen although BGP has one: on
// Junos, what a router originates is another protocol's route, and the mark goes to the active route.
func (c *comparison) isUnlisted(router int, prefix netip.Prefix, state *peering.State) bool {
	if !c.Network.Routers[router].Defaults.ExportsTable {
		return false
	}
	active, found := c.Rules.Tables.Active(router, prefix)
	return state.Source == decision.Local || found && active.Distance < c.Rules.Distance(router, state)
}

// difference names the first attribute that the table shows, and in which a route differs from the prediction.
func (t *table) difference(chosen, predicted *bgp.Route, state *peering.State) string {
	learned := state.Source != decision.Local // vendors show their own routes in too many ways
	switch {
	case !chosen.Path.Equal(predicted.Path):
		return "path"
	case !learned:
	case !chosen.LocalPref.IsZero() && chosen.LocalPref != predicted.LocalPref:
		return "LOCAL_PREF"
	case chosen.NextHop.IsGlobalUnicast() && predicted.NextHop.IsValid() && chosen.NextHop != predicted.NextHop:
		return "next hop"
	case !chosen.MED.IsZero() && chosen.MED.Or(0) != predicted.MED.Or(0):
		return "MED"
	case t.communities && !slices.Equal(slices.Sorted(slices.Values(chosen.Communities)), slices.Sorted(slices.Values(predicted.Communities))):
		return "set of communities"
	}
	return ""
}

// differs adds a finding. Either route may be nil.
func (c *comparison) differs(v view, detail string, chosen, predicted *bgp.Route) {
	f := audit.Finding{
		Kind: audit.TableDiffers, Prefix: cmp.Or(chosen, predicted).Prefix, Routers: c.RouterNames([]int{v.router}), File: c.shown[v].file, Detail: detail,
	}
	if chosen != nil {
		f.Routes = append(f.Routes, fmt.Sprintf("%s has %s", f.Routers[0], describe(chosen)))
	}
	if predicted != nil {
		text := fmt.Sprintf("%s is predicted to have %s, from %s", f.Routers[0], describe(predicted), c.Exit(c.Choice(v.router)))
		if c.Verdict(v.router).OrderDependent {
			text += "; another order of arrival could make another route win"
		}
		if lines := c.RestsOn(v.router); len(lines) > 0 {
			text += "; not modelled: " + phrase.List(lines, 3)
		}
		f.Routes = append(f.Routes, text)
	}
	c.Findings = append(c.Findings, f)
}

func describe(route *bgp.Route) string {
	text := audit.DescribeRoute(route)
	if med, has := route.MED.Get(); has {
		text += fmt.Sprint(", med ", med)
	}
	if route.NextHop.IsValid() {
		text += ", next hop " + route.NextHop.String()
	}
	return text
}
