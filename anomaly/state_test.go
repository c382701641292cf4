package anomaly

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

// Whatever happens, a restored detector equals one that ran on (world checks
// that), and an origin is routed and its findings open exactly when a plain map has its routes.
func TestRandomEventsAgainstANaiveTable(t *testing.T) {
	testenv.Slow(t)
	refs := watching(t, "  requiredUpstreams: [3100]\n", "rpki.json", roas("61.20.0.0/16 16 6200"))
	prefixes := rapid.SampledFrom([]string{block, part, "45.10.8.0/25", "61.20.0.0/16", "61.20.3.0/24", "80.0.0.0/16", "10.0.0.0/8", "2a00:100::/32"})
	paths := rapid.SampledFrom([]string{victim, hijacker, leaked, hijacker + " 5100", victim + " 3", victim + " 9500", hijacker + " 65000", "1000 {1,2}"})
	peers := rapid.SliceOfNDistinct(rapid.IntRange(1, 5), 1, 5, rapid.ID)
	testenv.Check(t, func(t *rapid.T) {
		w := newWorld(t, refs)
		table := map[int]map[string]string{1: {}, 2: {}, 3: {}, 4: {}, 5: {}}
		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			prefix, path, who := prefixes.Draw(t, "prefix"), paths.Draw(t, "path"), peers.Draw(t, "peers")
			action := rapid.SampledFrom([]string{"announce", "announce", "announce", "withdraw", "drop", "dump", "wait", "accept"}).Draw(t, "action")
			switch action {
			case "announce":
				w.announce(prefix, path, who...)
			case "withdraw":
				w.withdraw(prefix, who...)
			case "drop":
				w.session(mrt.Established, mrt.Idle, who...)
			case "dump":
				w.after(time.Minute)
				w.dump(who, prefix, path)
				w.after(time.Minute)
			case "wait":
				w.after(rapid.SampledFrom([]time.Duration{time.Second, time.Hour, 3 * oneDay, 500 * oneDay}).Draw(t, "span"))
				w.withdraw("203.0.113.0/24", 1, 2, 3, 4, 5) // a peer that is silent for long loses its routes
			case "accept":
				if incidents := w.incidents(); len(incidents) > 0 {
					w.accept(incidents[0])
				}
			}
			for _, peer := range who {
				applyNaively(table[peer], action, prefix, path)
			}
		}
		requireAgreement(t, w, table)
	})
}

func applyNaively(routes map[string]string, action, prefix, path string) {
	for other := range routes {
		sameFamily := netip.MustParsePrefix(other).Addr().Is4() == netip.MustParsePrefix(prefix).Addr().Is4()
		if action == "drop" || action == "dump" && sameFamily || action == "withdraw" && other == prefix {
			delete(routes, other)
		}
	}
	if action == "announce" || action == "dump" {
		routes[prefix] = path
	}
}

func requireAgreement(t *rapid.T, w *world, table map[int]map[string]string) {
	routed := map[string]bool{}
	for _, routes := range table {
		for prefix, path := range routes {
			origin, _ := bgp.MustParsePath(path).Origin()
			routed[fmt.Sprint(prefix, " ", origin)] = true
		}
	}
	for _, i := range w.incidents() {
		for _, a := range i.Prefixes {
			if a.State == Open && i.Kind != VisibilityLoss && !routed[fmt.Sprint(a.Prefix, a.Origin)] && i.Kind != ForgedOrigin && i.Kind != RouteLeak {
				t.Fatalf("%+v is open without a route", a)
			}
		}
		if open := slices.ContainsFunc(i.Prefixes, func(a Affected) bool { return a.State == Open }); open != (i.State == Open) {
			t.Fatalf("the prefixes contradict the state of %+v", i)
		}
	}
	for key, o := range w.ledgers[0].origins {
		if o.Routed != routed[key] {
			t.Fatalf("%s: routed is %v", key, o.Routed)
		}
	}
}
