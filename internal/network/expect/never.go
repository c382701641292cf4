package expect

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/probe"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// A neverRule says that some sessions accept no route of a description, whether or not anybody announces one.
type neverRule struct {
	prefixes  []routemap.PrefixRule
	neighbors []string
	probe     probe.Probe
	anyRoute  bool // the description is the prefixes alone, so routes from the files fit it too
}

func newNeverRule(e *entry, n *network.Network) (_ rule, err error) {
	r := &neverRule{prefixes: e.Prefix, probe: probe.Probe{Direction: probe.Import, Communities: e.Community}}
	if r.anyRoute = e.Path == nil && len(e.Community.Words()) == 0; e.Path != nil {
		r.probe.Path = *e.Path
	}
	if len(r.prefixes) == 0 {
		r.prefixes = routemap.EveryPrefix()
	}
	r.neighbors, err = sessionNames(n, e.Neighbor)
	for i := 0; len(e.Neighbor) == 0 && i < len(n.Neighbors); i++ {
		if n.Neighbors[i].Kind == network.External {
			r.neighbors = append(r.neighbors, n.Neighbors[i].Name)
		}
	}
	return r, err
}

func (r *neverRule) blocks() []netip.Prefix {
	if !r.anyRoute {
		return nil
	}
	return blocksOf(r.prefixes)
}

func (r *neverRule) watch(t *trial) watcher {
	if t.failed { // no failure changes what a session accepts
		return watchers{}
	}
	return &neverWatcher{r, t, map[*network.Neighbor]audit.Finding{}}
}

type neverWatcher struct {
	*neverRule
	*trial
	accepted map[*network.Neighbor]audit.Finding // of the routes in the files
}

func (w *neverWatcher) visit(prefix netip.Prefix) {
	if !w.anyRoute || !slices.ContainsFunc(w.prefixes, func(r routemap.PrefixRule) bool { return r.Fits(prefix) }) {
		return
	}
	for _, a := range w.Admissions(w.routes(prefix)) {
		if _, known := w.accepted[a.Neighbor]; a.Refusal == "" && !known {
			w.accepted[a.Neighbor] = w.finding(a.Neighbor, &a.Route, a.Terms)
		}
	}
}

func (w *neverWatcher) finding(from *network.Neighbor, route *bgp.Route, terms routemap.Terms) audit.Finding {
	f := w.about(from, "The session accepts a route that it never should.")
	f.Show(route, terms)
	return f
}

func (w *neverWatcher) findings() (findings []audit.Finding) {
	for _, from := range w.sessions(w.neighbors) {
		if f, inFiles := w.accepted[from]; inFiles {
			findings = append(findings, f)
		} else if result, accepted := w.try(from); accepted {
			findings = append(findings, w.finding(from, &result.Route, result.Terms))
		}
	}
	return findings
}

// try returns the first made-up route that the session accepts.
func (w *neverWatcher) try(from *network.Neighbor) (result probe.Result, accepted bool) {
	p := w.probe
	for _, within := range w.prefixes {
		settings := from.Family(within.Prefix)
		if settings == nil {
			continue
		}
		for _, p.Prefix = range settings.Import.Samples(within) {
			if result = p.Try(&w.Rules, from); result.Accepted() {
				return result, true
			}
		}
	}
	return result, false
}
