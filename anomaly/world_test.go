package anomaly

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/mrt"
)

// The test Internet. Its peers are AS101 to AS108, all customers of the tier-1 AS1000.
// AS2000 is the other tier 1. The stub 5100 buys from 3100; the stubs 6200 and 7300 from 4200.
const relationships = `1000|2000|0
1000|3100|-1
2000|4200|-1
3100|5100|-1
4200|6200|-1
4200|7300|-1
1000|8400|-1
2000|8400|-1
5100|9500|-1
1000|101|-1
1000|102|-1
1000|103|-1
1000|104|-1
1000|105|-1
1000|106|-1
1000|107|-1
1000|108|-1
`

const (
	victim   = "1000 3100 5100"
	hijacker = "1000 2000 4200 6200"
	block    = "45.10.0.0/16"
	part     = "45.10.8.0/24"
)

var (
	everyone = []int{1, 2, 3, 4, 5, 6, 7, 8}
	start    = time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
)

type fataler interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

// ledger is what a database would hold.
type ledger struct {
	state     [][]byte
	incidents map[int64]Incident
	origins   map[string]Origin
}

func (l *ledger) apply(c *Changes) {
	if c.WholeState {
		l.state = nil
	}
	l.state = append(l.state, c.State...)
	for o := range c.Origins {
		l.origins[fmt.Sprint(o.Prefix, o.ASN)] = o
	}
	for _, i := range c.Incidents {
		old := l.incidents[i.ID]
		for _, a := range old.Prefixes {
			if !slices.ContainsFunc(i.Prefixes, func(b Affected) bool { return a.Prefix == b.Prefix && a.Origin == b.Origin }) {
				i.Prefixes = append(i.Prefixes, a)
			}
		}
		i.Story = cmp.Or(i.Story, old.Story)
		l.incidents[i.ID] = i
	}
}

func (l *ledger) String() string {
	text, _ := json.MarshalIndent([]any{l.incidents, l.origins}, "", " ")
	return string(text)
}

// world feeds every event to two detectors: one that lives on, and one that is
// restored from its saved state after each commit. They must always agree.
type world struct {
	t         fataler
	refs      *References
	learning  bool
	now       time.Time
	detectors [2]*Detector
	ledgers   [2]*ledger
}

func newWorld(t fataler, refs *References) *world {
	w := &world{t: t, refs: refs, now: start}
	for i := range w.detectors {
		w.detectors[i], w.ledgers[i] = NewDetector(refs), &ledger{incidents: map[int64]Incident{}, origins: map[string]Origin{}}
	}
	return w
}

// references loads the test Internet and other files, given as pairs of a kind and a content.
func references(t *testing.T, files ...string) *References {
	t.Helper()
	names := ReferenceFiles{Relationships: testenv.File(t, "as-rel.txt", relationships)}
	for pair := range slices.Chunk(files, 2) {
		switch path := testenv.File(t, pair[0], pair[1]); pair[0] {
		case "as-rel.txt":
			names.Relationships = path
		case "rpki.json":
			names.RPKI = []string{path}
		case "watch.yml":
			names.Watch = []string{path}
		case "orgs.txt":
			names.Orgs = path
		case "delegated.txt":
			names.Delegations = []string{path}
		}
	}
	refs, err := LoadReferences(names)
	if err != nil {
		t.Fatal(err)
	}
	return refs
}

// settled returns a world whose first RIB has the victim's block, and the given pairs of prefix and path.
func settled(t *testing.T, refs *References, more ...string) *world {
	t.Helper()
	w := newWorld(t, refs)
	w.rib(append([]string{block, victim, "61.20.0.0/16", hijacker}, more...)...)
	return w
}

func peerNumbered(n int) bgp.Peer {
	return bgp.Peer{Addr: netip.AddrFrom4([4]byte{192, 0, 2, byte(n)}), ASN: bgp.ASN(100 + n)}
}

func (w *world) observe(e *mrt.Event) {
	e.Time = w.now
	for _, d := range w.detectors {
		d.Learn(w.learning)
		d.Observe(e)
	}
}

func (w *world) send(kind mrt.Kind, prefix string, attrs bgp.Attrs, peers []int) {
	if len(peers) == 0 {
		peers = everyone
	}
	for _, n := range peers {
		e, a := &mrt.Event{Kind: kind, Prefix: netip.MustParsePrefix(prefix), Peer: peerNumbered(n)}, attrs
		a.Path = attrs.Path.Prepend(bgp.Sequence, e.Peer.ASN)
		e.SetAttrs(&a)
		w.observe(e)
	}
}

// announce has the peers, or all, announce prefix with their own AS before path.
func (w *world) announce(prefix, path string, peers ...int) {
	w.send(mrt.Announce, prefix, bgp.Attrs{Path: bgp.MustParsePath(path)}, peers)
}

func (w *world) sendEmptyPath(prefix string, peer int) {
	e := &mrt.Event{Kind: mrt.Announce, Prefix: netip.MustParsePrefix(prefix), Peer: peerNumbered(peer)}
	e.SetAttrs(&bgp.Attrs{})
	w.observe(e)
}

func (w *world) withdraw(prefix string, peers ...int) {
	w.send(mrt.Withdraw, prefix, bgp.Attrs{}, peers)
}

func (w *world) session(from, to mrt.State, peers ...int) {
	for _, n := range peers {
		w.observe(&mrt.Event{Kind: mrt.StateChange, Peer: peerNumbered(n), OldState: from, NewState: to})
	}
}

func (w *world) dump(peers []int, routes ...string) {
	for pair := range slices.Chunk(routes, 2) {
		w.send(mrt.RIB, pair[0], bgp.Attrs{Path: bgp.MustParsePath(pair[1])}, peers)
	}
}

// rib commits a dump of pairs of prefix and path, and lets some hours pass.
func (w *world) rib(routes ...string) {
	w.t.Helper()
	w.dump(everyone, routes...)
	w.after(3 * time.Hour)
}

// after ends a file and moves the clock on.
func (w *world) after(d time.Duration) {
	w.t.Helper()
	w.commit(true)
	w.now = w.now.Add(d)
}

// idle lets the data's time pass with nothing but a harmless announcement.
func (w *world) idle(d time.Duration) {
	w.t.Helper()
	w.after(d)
	w.announce("61.20.0.0/16", hijacker, 1)
}

func (w *world) commit(whole bool) {
	w.t.Helper()
	for i, d := range w.detectors {
		w.ledgers[i].apply(d.Commit(whole))
	}
	if a, b := w.ledgers[0].String(), w.ledgers[1].String(); a != b {
		w.t.Fatalf("a restored detector differs from one that ran on:\n%s", gocmp.Diff(a, b))
	}
	w.restart(1)
}

func (w *world) restart(i int) {
	w.t.Helper()
	w.detectors[i] = NewDetector(w.refs)
	for _, piece := range w.ledgers[i].state {
		if err := w.detectors[i].Restore(piece); err != nil {
			w.t.Fatal(err)
		}
	}
}

// use starts a new run with other references.
func (w *world) use(refs *References) {
	w.commit(true)
	w.refs = refs
	w.restart(0)
	w.restart(1)
}

func (w *world) incidents() []Incident {
	w.t.Helper()
	w.commit(true)
	return slices.SortedFunc(maps.Values(w.ledgers[0].incidents), func(a, b Incident) int { return int(a.ID - b.ID) })
}

// expect requires incidents such as "high more-specific AS6200 open", in order of ID.
func (w *world) expect(want ...string) []Incident {
	w.t.Helper()
	incidents := w.incidents()
	var got []string
	for _, i := range incidents {
		got = append(got, fmt.Sprint(i.Severity, " ", i.Kind, " ", i.Suspect, " ", i.State))
	}
	if !slices.Equal(got, want) {
		for i := range got {
			got[i] += fmt.Sprint(" ", incidents[i].Evidence)
		}
		w.t.Fatalf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	return incidents
}

func (w *world) expectEvidence(i Incident, kinds ...fact.Kind) {
	w.t.Helper()
	for _, c := range kinds {
		if !has(i, c) {
			w.t.Fatalf("%s is not among %v", c, i.Evidence)
		}
	}
}

const hundred = 100 // prefixes make a mass event

func has(i Incident, kind fact.Kind) bool {
	return slices.ContainsFunc(i.Evidence, func(e Evidence) bool { return e.Name == string(kind) })
}

func sumOf(evidence []Evidence) (sum int) {
	for _, e := range evidence {
		sum += e.Weight
	}
	return sum
}
