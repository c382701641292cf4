package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func (a *auditor) forwardingFaults() (findings []Finding) {
	hazards := a.Hazards()
	if loop := hazards.Loop; loop != nil {
		names := a.RouterNames(loop)
		findings = append(findings, Finding{
			Kind: ForwardingLoop, Routers: names[:len(names)-1],
			Detail: fmt.Sprintf("Packets go round %s: %s.", strings.Join(names, " > "), a.describeState(loop[:len(loop)-1], a.Chosen)),
			Fixes:  a.fixes(func(s *ibgp.Solver) bool { return s.Hazards().Loop == nil }),
		})
	}
	if hazards.BlackHole != nil {
		names := a.RouterNames(hazards.BlackHole)
		findings = append(findings, Finding{
			Kind: BlackHole, Routers: names,
			Detail: fmt.Sprintf("%s sends packets through %s, which has no route for them.", names[0], names[1]),
			Fixes:  a.fixes(func(s *ibgp.Solver) bool { return s.Hazards().BlackHole == nil }),
		})
	}
	return findings
}

// hiddenRoutes makes one finding for each route and the step at which it would win.
func (a *auditor) hiddenRoutes() (findings []Finding) {
	var causes []ibgp.Hidden
	for _, hidden := range a.Hazards().Hidden {
		i := slices.IndexFunc(causes, func(h ibgp.Hidden) bool { return h.Entry == hidden.Entry && h.Step == hidden.Step })
		if i < 0 {
			i, causes = len(causes), append(causes, hidden)
			findings = append(findings, Finding{
				Kind:   HiddenRoute,
				Detail: fmt.Sprintf("Routers are not told of %s, which would beat their choice at %s.", a.exit(hidden.Entry), hidden.Step),
			})
		}
		findings[i].Routers = append(findings[i].Routers, a.Network.Routers[hidden.Router].Name)
	}
	return findings
}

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
