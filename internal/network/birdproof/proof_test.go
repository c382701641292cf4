//go:build linux

package birdproof

import (
	"flag"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

var (
	networks  = flag.Uint64("networks", 28, "how many random networks to run")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first network")
)

// BIRD is taken to oscillate on a prefix when its routers have handled that many updates for it.
// The prefixes that settle must do with a tenth of it on average.
const restlessUpdates = 5000

const (
	equalChoices = "choices: equal to BIRD's"
	otherChoices = "choices: BIRD is in another stable state"
	oneState     = "prefixes: one stable state"
	manyStates   = "prefixes: several stable states"
	noState      = "prefixes: no stable state, and BIRD oscillates too"
	mayCycle     = "prefixes: settle or oscillate by timing"
)

func TestBIRDChoosesAsWeDo(t *testing.T) {
	inNamespace(t, func(t *testing.T) {
		total := new(routerlab.Tally)
		t.Cleanup(func() { report(t, total) })
		for seed := *firstSeed; seed < *firstSeed+*networks; seed++ {
			s := newScenario(seed)
			t.Run(fmt.Sprint(seed, "-", s.name), func(t *testing.T) {
				t.Parallel()
				newTrial(t, s, total).run()
			})
		}
	})
}

// report also demands that the default networks exercise what they are meant to.
func report(t *testing.T, total *routerlab.Tally) {
	total.Log(t)
	if f := flag.Lookup("networks"); *firstSeed != 0 || f.Value.String() != f.DefValue || total.Count("networks") < int(*networks) {
		return
	}
	least := map[string]int{equalChoices: 5000, manyStates: 1, noState: 1}
	for _, step := range []string{"local-pref", "as-path", "origin", "med", "ebgp", "igp-cost", "router-id", "cluster-list", "peer-address"} {
		least["decided by "+step] = 10
	}
	total.Demand(t, least)
}

// A trial is one network, in BIRD and in our model.
type trial struct {
	*lab
	ours  *model.Model
	total *routerlab.Tally
}

func newTrial(t *testing.T, s *scenario, total *routerlab.Tally) trial {
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("the network:\n" + s.networkFile())
		}
	})
	n, err := network.Parse([]byte(s.networkFile()), "network.yaml")
	routerlab.Check(t, err)
	vrps, err := rpki.New(s.vrps, nil)
	routerlab.Check(t, err)
	ours, err := model.New(n, refdata.Data{RPKI: vrps})
	routerlab.Check(t, err)
	total.Add("networks")
	return trial{startLab(t, s, n.IGP.ShortestPaths()), ours, total}
}

// run gives each prefix that we say can oscillate a turn alone, since it would keep the rest from being seen at rest.
func (tr trial) run() {
	var calm []netip.Prefix
	for _, prefix := range tr.prefixes {
		if tr.ours.Solve(prefix, tr.routes[prefix]); tr.ours.Stable() && tr.ours.Cycle() == nil {
			calm = append(calm, prefix)
		} else {
			tr.tryRestless(prefix)
		}
	}
	tr.send(speaker.announce, calm...)
	tables := tr.settle(len(calm) * restlessUpdates / 10)
	if tables == nil {
		tr.t.Fatal("BIRD oscillates on a prefix that we say settles")
	}
	if tr.stale > 0 {
		tr.total.Add("networks in which BIRD had kept a stale choice")
	}
	for _, prefix := range calm {
		if tr.ours.Solve(prefix, tr.routes[prefix]); len(tr.ours.Hazards().OtherStates) > 0 {
			tr.total.Add(manyStates)
			tr.compareOrHold(prefix, tables)
		} else {
			tr.total.Add(oneState)
			tr.compare(prefix, tables)
		}
	}
}

func (tr trial) tryRestless(prefix netip.Prefix) {
	tr.send(speaker.announce, prefix)
	switch tables := tr.settle(restlessUpdates); {
	case tr.ours.Stable():
		if tr.total.Add(mayCycle); tables != nil {
			tr.compareOrHold(prefix, tables)
		}
	case tables != nil:
		tr.t.Errorf("%s: BIRD settles, but we find no stable state\n%s", prefix, tr.explain(prefix, tables))
	default:
		tr.total.Add(noState)
	}
	if tr.send(speaker.withdraw, prefix); !tr.rests(tr.activity() + 100*restlessUpdates) {
		tr.t.Fatalf("%s: BIRD does not settle after it is withdrawn", prefix)
	}
}

func (tr trial) ourChoice(router int) choice {
	if entry := tr.ours.Choice(router); entry != nil {
		return choiceOf(entry.Route)
	}
	return choice{}
}

func (tr trial) agrees(prefix netip.Prefix, tables []table) bool {
	for router, best := range tables {
		if best[prefix] != tr.ourChoice(router) {
			return false
		}
	}
	return true
}

func (tr trial) compare(prefix netip.Prefix, tables []table) {
	if !tr.agrees(prefix, tables) {
		tr.t.Errorf("%s: BIRD chooses otherwise (stable by our rules: %v)\n%s", prefix, tr.holds(prefix, tables), tr.explain(prefix, tables))
		return
	}
	for router := range tables {
		if tr.ours.Choice(router) == nil {
			tr.total.Add("choices: no route, as in BIRD")
			continue
		}
		tr.total.Add(equalChoices)
		tr.total.Add("decided by " + tr.ours.Verdict(router).DecidedBy.String())
	}
}

// compareOrHold lets timing lead BIRD to another state than ours, if that is stable by our rules too.
func (tr trial) compareOrHold(prefix netip.Prefix, tables []table) {
	if tr.agrees(prefix, tables) || !tr.holds(prefix, tables) {
		tr.compare(prefix, tables)
		return
	}
	for range tables {
		tr.total.Add(otherChoices)
	}
}

func (tr trial) holds(prefix netip.Prefix, tables []table) bool {
	entries := make([]int, len(tables))
	for router, best := range tables {
		entries[router] = slices.IndexFunc(tr.ours.Entries(), func(e ibgp.Entry) bool { return choiceOf(e.Route) == best[prefix] })
		if _, has := best[prefix]; has && entries[router] == ibgp.NoRoute {
			return false
		}
	}
	return tr.ours.Holds(func(router int) int { return entries[router] })
}

func (tr trial) explain(prefix netip.Prefix, tables []table) string {
	var t routerlab.Text
	for _, route := range tr.routes[prefix] {
		t.Line("  sent: %v, origin %s", choiceOf(&route), route.Origin)
	}
	for i, best := range tables {
		t.Line("  %s: BIRD %v", tr.routers[i], best[prefix])
		if best[prefix] != tr.ourChoice(i) {
			t.Line("      ours %v", tr.ourChoice(i))
			t.WriteString(tr.birds[i].ask(fmt.Sprint("show route table master4 where net = ", prefix)))
		}
	}
	return t.String()
}

func (c choice) String() string { return fmt.Sprintf("from %s, %s", c.entry, c.attrs) }
