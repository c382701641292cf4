package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// namedAtMost bounds the lists within a sentence.
const namedAtMost = 6

// sessionFaults finds the sessions that cannot come up, and the routers to which none leads from some exit.
func (a *auditor) sessionFaults() (findings []Finding) {
	for down := range a.DownSessions() {
		findings = append(findings, a.downSession(down))
	}
	for _, exit := range a.exits() {
		if names := a.RouterNames(a.cutOff(exit)); len(names) > 0 {
			findings = append(findings, Finding{Kind: BrokenIBGP, Routers: names, Detail: fmt.Sprintf(
				"No chain of sessions carries the routes of %s to %s; check clients, peers and cluster IDs.",
				a.Network.Routers[exit].Name, phrase.List(names, namedAtMost))})
		}
	}
	return findings
}

func (a *auditor) downSession(down network.DownSession) Finding {
	f := Finding{Kind: BrokenIBGP, Routers: a.RouterNames(down.Routers[:]), File: down.Place.File, Line: down.Place.Line}
	if a.Network.Routers[down.Routers[0]].ASN != a.Network.Routers[down.Routers[1]].ASN {
		f.Kind = BrokenEBGP
	}
	if f.Detail = "The IGP has no path for a session between these routers; link them."; down.Reason != "" {
		f.Detail = fmt.Sprintf("The session of %s cannot come up: %s.", strings.Join(f.Routers, " and "), down.Reason)
	}
	return f
}

// cutOff returns the routers of an exit's AS that its routes do not reach. Configured
// routers may be separate sites of one AS, so only those in its IGP count.
func (a *auditor) cutOff(exit int) (routers []int) {
	for i := range a.Network.Routers {
		router := &a.Network.Routers[i]
		apart := router.ASN != a.Network.Routers[exit].ASN || a.Network.Configured() && a.Cost(exit, i) == igp.Unreachable
		if !router.Down && !apart && !a.Reaches(exit, i) {
			routers = append(routers, i)
		}
	}
	return routers
}

// exits returns the routers at which routes can enter.
func (a *auditor) exits() (routers []int) {
	for _, neighbor := range a.Network.Neighbors {
		routers = append(routers, neighbor.Router)
	}
	for _, own := range a.Network.Originate {
		routers = append(routers, own.Router)
	}
	for i := range a.Network.Routers {
		if speaker := a.Network.Routers[i].BGP(); len(speaker.Networks)+len(speaker.Redistribute)+len(speaker.Aggregates) > 0 {
			routers = append(routers, i)
		}
	}
	slices.Sort(routers)
	return slices.DeleteFunc(slices.Compact(routers), func(router int) bool { return a.Network.Routers[router].Down })
}

func (a *auditor) overflows() (findings []Finding) {
	for _, o := range a.Overflows() {
		findings = append(findings, Finding{
			Kind: MaxPrefixes, Routers: a.RouterNames([]int{o.Neighbor.Router}), Neighbor: o.Neighbor.Name,
			File: o.Place.File, Line: o.Place.Line, Detail: fmt.Sprintf("The %s.", o),
		})
	}
	return findings
}

// LineFindings returns the lines of a network's configurations that are not modelled, or name what is not defined.
func LineFindings(n *network.Network) (findings []Finding) {
	for _, c := range n.Configs {
		for _, f := range c.Findings {
			finding := Finding{Kind: Kind(f.Kind), Routers: []string{c.Name}, File: f.Place.File, Line: f.Place.Line, Detail: f.Text}
			if f.Neighbor.IsValid() {
				finding.Neighbor = f.Neighbor.String()
			}
			findings = append(findings, finding)
		}
	}
	return findings
}
