package churn

import (
	"flag"
	"math"
	"net/netip"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/mrt"
)

var (
	naiveFiles = flag.String("files", "data/routeviews-2008/updates.20080224.1[89]*", "the updates to compare on")
	naiveEvery = flag.Int("every", 16, "compare on one prefix in so many")
)

// An update has no attrs if it withdraws.
type update struct {
	at          int
	peer        bgp.Peer
	path, attrs string
	verdict     verdict
	first       bool
}

// judgeNaively looks back through all earlier updates of the prefix for each.
func judgeNaively(updates []update) {
	for i := range updates {
		u, j := &updates[i], i-1
		for j >= 0 && updates[j].peer != u.peer {
			j--
		}
		u.first = j < 0
		switch {
		case !u.first && updates[j].attrs == u.attrs:
			u.verdict = duplicate
		case u.attrs == "":
			u.verdict = withdrawn
		case u.first || updates[j].attrs == "":
			u.verdict = announced
		case updates[j].path != u.path:
			u.verdict = newPath
		default:
			u.verdict = newAttributes
		}
	}
}

// naiveDowntime asks of each moment whether any peer's last word was a route.
func naiveDowntime(updates []update, end int) (down int) {
	has := map[bgp.Peer]bool{}
	for i, u := range updates {
		if has[u.peer] = true; u.attrs == "" {
			delete(has, u.peer)
		}
		next := end
		if i+1 < len(updates) {
			next = updates[i+1].at
		}
		if len(has) == 0 {
			down += next - u.at
		}
	}
	return down
}

func naiveEvents(changes []update) (events [][3]int) {
	for len(changes) > 0 {
		n := 1
		for n < len(changes) && changes[n].at-changes[n-1].at <= 120 {
			n++
		}
		explored := 0
		for i, u := range changes[:n] {
			replaces := func(later update) bool { return later.peer == u.peer && later.verdict != newAttributes }
			if (u.verdict == announced || u.verdict == newPath) && slices.ContainsFunc(changes[i+1:n], replaces) {
				explored++
			}
		}
		events, changes = append(events, [3]int{changes[0].at, changes[n-1].at - changes[0].at, explored}), changes[n:]
	}
	return events
}

// naiveSuppression steps through one route's life a second at a time, with Cisco's defaults.
func naiveSuppression(changes []update) (seconds int) {
	penalty, suppressed, decay := 0.0, false, math.Pow(.5, 1./900)
	for now := changes[0].at; len(changes) > 0 || suppressed; now++ {
		suppressed = suppressed && penalty > 750+1e-6 // the ceiling decays to just 750 in the hour that is the limit
		if !suppressed && len(changes) > 0 {          // nothing to count until the next change
			next := max(now, changes[0].at)
			penalty, now = penalty*math.Pow(decay, float64(next-now)), next
		}
		for ; len(changes) > 0 && changes[0].at <= now; changes = changes[1:] {
			penalty = min(12000, penalty+map[verdict]float64{withdrawn: 1000, newPath: 500, newAttributes: 500}[changes[0].verdict])
			suppressed = suppressed || penalty > 2000
		}
		if suppressed {
			seconds++
		}
		penalty *= decay
	}
	return seconds
}

// The naive side knows nothing of sessions. So each prefix is compared with a meter that
// is told of none, and each peer with the whole measurement as far as its resets allow.
func TestEqualsNaiveOnRealUpdates(t *testing.T) {
	files, err := feed.Find(testenv.SharedGlob(t, *naiveFiles), feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var chosen filter.Filter
	for second := 1; second < 256; second += *naiveEvery {
		for first := range 256 {
			block := netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(first), byte(second)}), 16)
			chosen.Within.Wanted = append(chosen.Within.Wanted, filter.Prefix{Prefix: block})
		}
	}
	keep := chosen.PrefixTest()
	whole, err := Measure(t.Context(), files, feed.Options{}, Options{Filter: chosen, Only: Peers})
	if err != nil {
		t.Fatal(err)
	}
	m, byPrefix := newMeter(Options{}, nil), map[netip.Prefix][]update{}
	_, err = feed.Read(t.Context(), files, feed.Options{Keep: keep}, feed.Handler{Event: func(e *mrt.Event) error {
		if e.Kind == mrt.StateChange || e.Multicast {
			return nil
		}
		u := update{at: int(e.Time.Unix()), peer: e.Peer}
		if e.HasRoute() {
			u.path, u.attrs = e.Path().String(), string(e.AppendAttrs(nil))
		}
		byPrefix[e.Prefix] = append(byPrefix[e.Prefix], u)
		return m.add(e)
	}})
	if err != nil {
		t.Fatal(err)
	}
	r := m.finish()
	got, byPeer := index(r), map[bgp.Peer]*tally{}
	for prefix, updates := range byPrefix {
		compareWithNaive(t, prefix, updates, got, int(r.Last.Unix()))
		for _, u := range updates {
			entryIn(byPeer, u.peer)[u.verdict]++
		}
	}
	for _, p := range whole.Peers {
		want := entryIn(byPeer, bgp.Peer{Addr: p.PeerIP, ASN: p.PeerASN}).counts()
		if p.Resets == 0 && p.Counts != want || p.Updates != want.Updates || p.Withdrawn != want.Withdrawn || p.Path != want.Path {
			t.Errorf("%v, with %d resets: %+v, not %+v", p.PeerIP, p.Resets, p.Counts, want)
		}
	}
	t.Logf("%d updates, %d prefixes, %d peers with %d resets, %d events, %d prefixes with outages, %d suppressed routes",
		r.Updates, r.PrefixCount, len(whole.Peers), whole.ResetCount, len(r.Events), r.OutageCount, r.Damping[0].Routes)
	if r.Updates < 1000 || r.OutageCount == 0 || r.Damping[0].Routes == 0 {
		t.Error("the sample is too thin to prove anything")
	}
}

type indexed struct {
	counts     map[netip.Prefix]Counts
	downtime   map[netip.Prefix]int
	events     map[netip.Prefix][][3]int
	suppressed map[[2]string]Suppression
}

func index(r *Report) indexed {
	x := indexed{map[netip.Prefix]Counts{}, map[netip.Prefix]int{}, map[netip.Prefix][][3]int{}, map[[2]string]Suppression{}}
	for _, p := range r.Prefixes {
		x.counts[p.Prefix] = p.Counts
	}
	for _, a := range r.Availability {
		x.downtime[a.Prefix] = a.Downtime
	}
	slices.SortStableFunc(r.Events, func(a, b Event) int { return a.Start.Compare(b.Start) })
	for _, e := range r.Events {
		x.events[e.Prefix] = append(x.events[e.Prefix], [3]int{int(e.Start.Unix()), e.Convergence, e.Explored})
	}
	for _, s := range r.Suppressed {
		if s.Scheme == "cisco" {
			x.suppressed[[2]string{s.Prefix.String(), s.PeerIP.String()}] = s
		}
	}
	return x
}

func compareWithNaive(t *testing.T, prefix netip.Prefix, updates []update, got indexed, end int) {
	t.Helper()
	judgeNaively(updates)
	var counts tally
	var changes []update
	byPeer := map[bgp.Peer][]update{}
	for _, u := range updates {
		if counts[u.verdict]++; u.verdict != duplicate {
			changes, byPeer[u.peer] = append(changes, u), append(byPeer[u.peer], u)
		}
	}
	if want := counts.counts(); got.counts[prefix] != want {
		t.Fatalf("%v: %+v, not %+v", prefix, got.counts[prefix], want)
	}
	if want := naiveDowntime(updates, end); got.downtime[prefix] != want {
		t.Fatalf("%v: down for %d s, not %d", prefix, got.downtime[prefix], want)
	}
	if want := naiveEvents(changes); !slices.Equal(got.events[prefix], want) {
		t.Fatalf("%v: events %v, not %v", prefix, got.events[prefix], want)
	}
	for peer, own := range byPeer {
		s := got.suppressed[[2]string{prefix.String(), peer.Addr.String()}]
		if want := naiveSuppression(own); max(want-s.Seconds, s.Seconds-want) > s.Times { // each interval ends within a second
			t.Errorf("%v from %v: suppressed for %d s, not %d", prefix, peer, s.Seconds, want)
		}
	}
}
