package audit

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// namedAtMost bounds the lists within a sentence.
const namedAtMost = 6

// sessionFaults finds the sessions that cannot come up, and the routers to which none leads from some exit.
func (a *auditor) sessionFaults() (findings []Finding) {
	for _, pair := range a.DownSessions() {
		names := a.RouterNames(pair[:])
		findings = append(findings, Finding{Kind: BrokenIBGP, Routers: names, Detail: "The IGP has no path for a session between these routers; link them."})
	}
	for _, exit := range a.exits() {
		var cutOff []int
		for router := range a.Network.Routers {
			if !a.Network.Routers[router].Down && !a.Reaches(exit, router) {
				cutOff = append(cutOff, router)
			}
		}
		if names := a.RouterNames(cutOff); len(names) > 0 {
			findings = append(findings, Finding{Kind: BrokenIBGP, Routers: names, Detail: fmt.Sprintf(
				"No chain of sessions carries the routes of %s to %s; check clients, peers and cluster IDs.",
				a.Network.Routers[exit].Name, phrase.List(names, namedAtMost))})
		}
	}
	return findings
}

// exits returns the routers at which routes can enter.
func (a *auditor) exits() (routers []int) {
	for _, neighbor := range a.Network.Neighbors {
		routers = append(routers, neighbor.Router)
	}
	for _, own := range a.Network.Originate {
		routers = append(routers, own.Router)
	}
	slices.Sort(routers)
	return slices.DeleteFunc(slices.Compact(routers), func(router int) bool { return a.Network.Routers[router].Down })
}
