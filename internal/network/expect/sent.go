package expect

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
)

// A sentRule says which prefixes some sessions are sent.
type sentRule struct {
	neighbors []string
	allowed   []routemap.PrefixRule
	index     lpm.Trie[[]int] // into allowed
	required  bool            // each of allowed must be sent, and of a range at least one prefix
}

func newSentRule(e *entry, n *network.Network) (_ rule, err error) {
	r := &sentRule{allowed: *cmp.Or(e.Sent, e.SentOnly), required: e.Sent != nil}
	for i, allowed := range r.allowed {
		others, _ := r.index.Get(allowed.Prefix)
		r.index.Insert(allowed.Prefix, append(others, i))
	}
	r.neighbors, err = sessionNames(n, e.Neighbor)
	return r, err
}

func (r *sentRule) blocks() []netip.Prefix { return blocksOf(routemap.EveryPrefix()) }

func blocksOf(rules []routemap.PrefixRule) (blocks []netip.Prefix) {
	for _, r := range rules {
		blocks = append(blocks, r.Prefix)
	}
	return blocks
}

// fitting returns the indexes of the rules that allow a prefix.
func (r *sentRule) fitting(prefix netip.Prefix) (indexes []int) {
	for _, some := range r.index.Covering(prefix) {
		for _, i := range some {
			if r.allowed[i].Fits(prefix) {
				indexes = append(indexes, i)
			}
		}
	}
	return indexes
}

func (r *sentRule) watch(t *trial) watcher {
	var all watchers
	for i := range t.Network.Neighbors {
		if to := &t.Network.Neighbors[i]; slices.Contains(r.neighbors, to.Name) && (!t.failed || t.IsUp(to)) {
			all = append(all, &sentWatcher{sentRule: r, trial: t, to: to, sent: make([]bool, len(r.allowed)), withheld: map[int]model.Export{}})
		}
	}
	return all
}

type watchers []watcher

func (all watchers) visit(prefix netip.Prefix) {
	for _, w := range all {
		w.visit(prefix)
	}
}

func (all watchers) findings() (findings []audit.Finding) {
	for _, w := range all {
		findings = append(findings, w.findings()...)
	}
	return findings
}

// A sentWatcher follows one session.
type sentWatcher struct {
	*sentRule
	*trial
	to       *network.Neighbor
	sent     []bool               // by rule
	withheld map[int]model.Export // a route that fits the rule, and that its router has
	extra    []audit.Finding
	extras   int
}

func (w *sentWatcher) visit(prefix netip.Prefix) {
	_, refusal, hasRoute := w.Send(w.to, nil)
	if !hasRoute || !w.IsUp(w.to) {
		return
	}
	fitting := w.fitting(prefix)
	for _, i := range fitting {
		if _, known := w.withheld[i]; refusal == "" {
			w.sent[i] = true
		} else if !known {
			w.withheld[i] = w.export()
		}
	}
	if len(fitting) > 0 || refusal != "" {
		return
	}
	if w.extras++; w.extras <= shownAtMost {
		f, export := w.about(w.to, w.to.Name+" is sent prefixes that it should not be."), w.export()
		if f.Show(&export.Route, export.Terms); w.Choice(w.to.Router) != nil {
			f.Routes[0] = fmt.Sprintf("from %s: %s", w.Exit(w.Choice(w.to.Router)), f.Routes[0])
		}
		w.extra = append(w.extra, f)
	}
}

func (w *sentWatcher) export() model.Export {
	export, _ := w.Export(w.to)
	export.Route = export.Route.Clone()
	return export
}

func (w *sentWatcher) findings() []audit.Finding {
	findings := w.extra
	if w.extras > shownAtMost {
		findings = append(findings, w.about(w.to, fmt.Sprintf("%s is sent %s in all that it should not be.", w.to.Name, phrase.Plural(w.extras, "prefix"))))
	}
	for i, allowed := range w.allowed {
		if w.required && !w.sent[i] && !w.leavesToOthers(allowed.Prefix) {
			findings = append(findings, w.missing(i))
		}
	}
	return findings
}

// leavesToOthers reports whether another of the rule's sessions carries a prefix's family, and this one does not.
func (w *sentWatcher) leavesToOthers(prefix netip.Prefix) bool {
	return w.to.Family(prefix) == nil && (w.failed || slices.ContainsFunc(w.sessions(w.neighbors), func(n *network.Neighbor) bool { return n.Family(prefix) != nil }))
}

func (w *sentWatcher) missing(i int) audit.Finding {
	f := w.about(w.to, fmt.Sprintf("%s should be sent %s, but ", w.to.Name, describeRule(w.allowed[i])))
	f.Prefix = w.allowed[i].Prefix
	switch export, hasRoute := w.withheld[i]; {
	case !w.IsUp(w.to):
		f.Detail += "the session is down."
	case hasRoute:
		f.Detail += fmt.Sprintf("the route is withheld (%s).", export.Refusal)
		f.Show(&export.Route, export.Terms)
	default:
		f.Detail += "its router has no route."
		f.Routes = w.contest(f.Prefix, w.to.Router, nil)
	}
	return f
}
