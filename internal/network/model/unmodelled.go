package model

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A gap is a line that is not modelled, and that could change a route.
type gap = *config.Finding

func (m *Model) findGaps() {
	m.gaps = make(map[*config.Router][]gap)
	for _, c := range m.Network.Configs {
		for i := range c.Findings {
			if f := &c.Findings[i]; f.Kind == config.NotModelled && !f.Unused {
				m.gaps[c] = append(m.gaps[c], f)
			}
		}
	}
}

// meet notes a line of unknown effect that a route to the prefix at hand has met on its way in.
func (m *Model) meet(line *textfile.Place) {
	if line != nil && !slices.Contains(m.met, *line) {
		m.met = append(m.met, *line)
	}
}

// RestsOn returns the lines that are not modelled and could change a router's
// choice for the last prefix: those that any route to it has met in a policy,
// and those of the routers and sessions that the choice has come through.
func (m *Model) RestsOn(router int) []textfile.Place {
	if len(m.gaps) == 0 {
		return nil
	}
	lines := slices.Concat(m.met, m.Unmodelled())
	if chosen := m.Chosen(router); chosen != ibgp.NoRoute {
		for _, session := range m.Trail(router) {
			lines = m.appendGaps(m.appendGaps(lines, &session.In), &session.Out)
		}
		entry := &m.entries[chosen]
		if lines = m.appendGaps(lines, &network.End{Router: entry.Router}); entry.Neighbor != nil {
			lines = m.appendGaps(lines, &entry.Neighbor.End)
		}
	}
	slices.SortFunc(lines, func(a, b textfile.Place) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	return slices.Compact(lines)
}

// appendGaps adds the gaps of an end's whole router, and of its session.
func (m *Model) appendGaps(lines []textfile.Place, end *network.End) []textfile.Place {
	for _, g := range m.gaps[m.Network.Routers[end.Router].Config] {
		if g.Policy == "" && (!g.Neighbor.IsValid() || g.Neighbor == end.Address) {
			lines = append(lines, g.Place)
		}
	}
	return lines
}

// gapWarnings names the lines that could change what has been answered so far, a route that is missing too.
func (m *Model) gapWarnings() []string {
	var lines []textfile.Place
	for _, c := range m.Network.Configs {
		if len(m.gaps[c]) == 0 {
			continue
		}
		idle := m.idleParts(c)
		for _, g := range m.gaps[c] {
			if !idle.policies[g.Policy] && !idle.neighbors[g.Neighbor] {
				lines = append(lines, g.Place)
			}
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the answer rests on %s that bgpscope does not model (%s); bgpscope check lists them",
		phrase.Plural(len(lines), "line"), phrase.List(lines, m.namedAtMost()))}
}

// idleParts are the sessions of a router that no route has crossed, and the policies that only they run.
type idleParts struct {
	policies  map[string]bool
	neighbors map[netip.Addr]bool
}

func (m *Model) idleParts(c *config.Router) idleParts {
	idle := idleParts{make(map[string]bool), make(map[netip.Addr]bool)}
	heard, outside := make(map[*config.Session]bool), make(map[*config.Session]bool)
	for i := range m.Network.Neighbors {
		neighbor := &m.Network.Neighbors[i]
		heard[neighbor.Config], outside[neighbor.Config] = m.counts[i].Routes > 0, !neighbor.Inside
	}
	for _, vrf := range c.VRFs {
		if vrf.BGP == nil {
			continue
		}
		for _, s := range vrf.BGP.Sessions {
			noImport, noExport := outside[s] && !heard[s], outside[s] && !m.exported[s]
			if s.Address.IsValid() {
				markIdle(idle.neighbors, s.Address, noImport && noExport)
			}
			for _, f := range (&network.End{Config: s}).Families() {
				idle.mark(f.Import, noImport)
				idle.mark(f.Export, noExport)
			}
		}
		for _, chain := range vrf.Chains() {
			idle.mark(chain, false)
		}
	}
	return idle
}

func (p idleParts) mark(chain routemap.Chain, idle bool) {
	for _, policy := range chain.Reachable() {
		markIdle(p.policies, policy.Name(), idle)
	}
}

// markIdle keeps a key idle only while every use of it is.
func markIdle[K comparable](marks map[K]bool, key K, idle bool) {
	if was, seen := marks[key]; was || !seen {
		marks[key] = idle
	}
}
