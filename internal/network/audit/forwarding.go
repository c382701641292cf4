package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/ibgp"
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
