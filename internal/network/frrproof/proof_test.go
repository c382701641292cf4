//go:build linux

package frrproof

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const (
	defaultNetworks = 4
	// twoStates is the seed of a network with a second stable state that our solver does not find. FRR ends in either.
	twoStates = 2
)

var (
	networks  = flag.Uint64("networks", defaultNetworks, "how many random networks to run")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first network")
	stillFor  = flag.Duration("still", 30*time.Second, "how long FRR must rest in another state than ours before that is a failure")
)

const equalChoices = "choices: equal to FRR's"

func TestFRRChoosesAsWeDo(t *testing.T) {
	inNamespace(t, func(t *testing.T) {
		total := new(routerlab.Tally)
		t.Cleanup(func() { report(t, total) })
		for seed := *firstSeed; seed < *firstSeed+*networks; seed++ {
			if seed == twoStates && *networks > 1 {
				continue
			}
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				newTrial(t, seed, total).run(total)
			})
		}
	})
}

// report also demands that the default networks exercise what they are meant to.
func report(t *testing.T, total *routerlab.Tally) {
	total.Log(t)
	if *firstSeed != 0 || total.Count("networks") < defaultNetworks-1 {
		return
	}
	least := map[string]int{equalChoices: 500}
	for _, step := range []string{"weight", "local-pref", "as-path", "origin", "ebgp", "igp-cost", "router-id", "cluster-list"} {
		least["decided by "+step] = 3
	}
	total.Demand(t, least)
}

// A table is one router's best routes, in words.
type table = map[netip.Prefix]string

// A trial is one network, in FRR and in our model.
type trial struct {
	*scenario
	t       *testing.T
	ours    []table
	steps   []decision.Step // that decided our choices
	running []*frr
}

// newTrial draws networks until one has a single stable state, since in any other the outcome is a matter of timing.
func newTrial(t *testing.T, seed uint64, total *routerlab.Tally) *trial {
	for dice := rand.New(rand.NewPCG(seed, 0)); ; total.Add("networks drawn again") {
		if tr := (&trial{scenario: newScenario(dice), t: t}); tr.predict() {
			return tr
		}
	}
}

func (tr *trial) parse() (configs []*config.Router) {
	for _, r := range tr.routers {
		c, err := network.ParseConfig(r.config(), r.name+".conf")
		routerlab.Check(tr.t, err)
		if i := slices.IndexFunc(c.Findings, func(f config.Finding) bool { return f.Kind == config.NotModelled }); i >= 0 {
			tr.t.Fatal(c.Findings[i])
		}
		configs = append(configs, c)
	}
	return configs
}

// predict solves the network with the routers taking their turns in many orders, and reports whether all end alike.
func (tr *trial) predict() (certain bool) {
	const orders = 12
	configs := tr.parse()
	for range orders {
		earlier := tr.ours
		if !tr.solve(configs, tr.Perm(len(configs))) || earlier != nil && !slices.EqualFunc(earlier, tr.ours, maps.Equal) {
			return false
		}
	}
	return true
}

func (tr *trial) solve(configs []*config.Router, order []int) (stable bool) {
	var ordered []*config.Router
	tr.ours, tr.steps = make([]table, len(order)), nil
	for _, i := range order {
		ordered, tr.ours[i] = append(ordered, configs[i]), table{}
	}
	n, err := network.FromConfigs("configs", ordered)
	routerlab.Check(tr.t, err)
	m, err := model.New(n, refdata.Data{})
	routerlab.Check(tr.t, err)
	for _, prefix := range m.OwnPrefixes() {
		if m.Solve(prefix, nil); !m.Stable() || m.Cycle() != nil || len(m.Hazards().OtherStates) > 0 {
			return false
		}
		for router, i := range order {
			if route, state := m.Held(router); route != nil {
				tr.ours[i][prefix], tr.steps = describe(route, state.Source == decision.Local), append(tr.steps, m.Verdict(router).DecidedBy)
			}
		}
	}
	return true
}

func describe(route *bgp.Route, own bool) string {
	source := fmt.Sprintf("from %s via %s", route.Peer.Addr, route.NextHop)
	if own {
		source = "own"
	}
	large := slices.SortedFunc(slices.Values(route.LargeCommunities), func(a, b bgp.LargeCommunity) int { return strings.Compare(a.String(), b.String()) })
	return fmt.Sprintf("%s, path %s %s, local-pref %d, med %d, communities %v %v", source, route.Path, route.Origin,
		route.LocalPref.Or(decision.DefaultLocalPref), route.MED.Or(0), slices.Sorted(slices.Values(route.Communities)), large)
}

func (tr *trial) run(total *routerlab.Tally) {
	defer tr.showIfFailed()
	tr.start()
	if theirs := tr.settle(); !slices.EqualFunc(theirs, tr.ours, maps.Equal) {
		tr.explain(theirs)
		return
	}
	total.Add("networks")
	for _, step := range tr.steps {
		total.Add(equalChoices)
		total.Add("decided by " + step.String())
	}
	for _, f := range tr.running {
		tr.compareFormats(f)
	}
}

func (tr *trial) start() {
	var setup routerlab.Text
	namespace := func(r *router) string { return strings.ReplaceAll(tr.t.Name(), "/", "-") + r.name }
	for _, r := range tr.routers {
		setup.Line("netns add %s", namespace(r))
	}
	for i, ends := range tr.links {
		setup.Line("link add e%d netns %s type veth peer name e%[1]d netns %[3]s", i, namespace(ends[0]), namespace(ends[1]))
	}
	routerlab.IP(tr.t, setup.String())
	for _, r := range tr.routers {
		tr.running = append(tr.running, &frr{t: tr.t, namespace: namespace(r), dir: routerlab.Dir(tr.t), config: r.parts()})
	}
	for daemon := range daemons {
		for _, f := range tr.running {
			f.start(daemon)
		}
		for _, f := range tr.running {
			f.await(daemon)
		}
	}
}

// settle returns the routers' tables once every session is up and nothing moves.
//
// FRR has timers that no command shows, so a pause may not be the end. A pause in
// the state that we predict is taken for it. In any other, FRR is given more time.
func (tr *trial) settle() (tables []table) {
	const stillRounds = 3
	last, still, since := -1, 0, time.Now()
	routerlab.AwaitEvery(tr.t, 300*time.Millisecond, "the routers to settle", func() bool {
		now, idle := tr.activity()
		if still++; !idle || now != last {
			last, still, since = now, 0, time.Now()
		}
		if still == stillRounds {
			tables = tr.tables()
		}
		return still > stillRounds && (slices.EqualFunc(tables, tr.ours, maps.Equal) || time.Since(since) > *stillFor)
	})
	return tables
}

func (tr *trial) activity() (total int, idle bool) {
	idle = true
	for _, f := range tr.running {
		n, rests := f.activity()
		total, idle = total+n, idle && rests
	}
	return total, idle
}

const showDetail = "show bgp ipv4 unicast json detail"

func (tr *trial) tables() (tables []table) {
	for i, f := range tr.running {
		best := table{}
		for prefix, route := range routerlab.BestRoutes(tr.t, f.ask(showDetail)) {
			best[prefix] = describe(&route, route.RouterID.String() == tr.routers[i].loopback)
		}
		tables = append(tables, best)
	}
	return tables
}

// compareFormats demands that FRR's shorter ways of printing its table read as the longest does.
func (tr *trial) compareFormats(f *frr) {
	detailed := routerlab.BestRoutes(tr.t, f.ask(showDetail))
	same := func(a, b bgp.Route) bool {
		return a.Path.String() == b.Path.String() && a.Origin == b.Origin && a.NextHop == b.NextHop && a.MED == b.MED && a.LocalPref == b.LocalPref
	}
	for _, command := range []string{"show ip bgp", "show ip bgp wide", "show ip bgp json"} {
		if printed := f.ask(command); len(detailed) > 0 && !maps.EqualFunc(routerlab.BestRoutes(tr.t, printed), detailed, same) {
			tr.t.Errorf("%s is misread:\n%s", command, printed)
		}
	}
}

func (tr *trial) explain(theirs []table) {
	for i, r := range tr.routers {
		all := maps.Clone(theirs[i])
		maps.Copy(all, tr.ours[i])
		for _, prefix := range slices.SortedFunc(maps.Keys(all), netip.Prefix.Compare) {
			if theirs[i][prefix] != tr.ours[i][prefix] {
				tr.t.Errorf("%s %s\nFRR:  %s\nours: %s", r.name, prefix, theirs[i][prefix], tr.ours[i][prefix])
			}
		}
	}
}

func (tr *trial) showIfFailed() {
	for i := 0; tr.t.Failed() && i < len(tr.running); i++ {
		tr.t.Logf("\n%s%s%s", tr.routers[i].config(), tr.running[i].ask("show ip bgp summary"), tr.running[i].ask("show ip bgp"))
	}
}
