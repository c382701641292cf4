package detectors

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// Under the tier-1 networks 1000 and 2000, the stub 5100 buys from 3100, 6200 from 4200, and 8400 from both tier 1s.
const relationships = "1000|2000|0\n1000|3100|-1\n2000|4200|-1\n3100|5100|-1\n4200|6200|-1\n1000|8400|-1\n2000|8400|-1\n5100|9500|-1\n"

const (
	block, part     = "45.10.0.0/16", "45.10.8.0/24"
	owner, hijacker = "1000 3100 5100", "1000 2000 4200 6200"
)

// newView returns a view whose baseline has the owner's block, with a watchlist and ROAs if they are given.
func newView(t *testing.T, watchlist, roas string) *View {
	t.Helper()
	files := refdata.Files{Relationships: testenv.File(t, "as-rel.txt", relationships)}
	if watchlist != "" {
		files.Watch = []string{testenv.File(t, "watch.yml", watchlist)}
	}
	if roas != "" {
		files.RPKI = []string{testenv.File(t, "rpki.json", roas)}
	}
	refs, err := refdata.Load(files)
	if err != nil {
		t.Fatal(err)
	}
	v := NewView(&refs)
	announce(v, 1, block, owner).Pair.Status = baseline.Learned
	return v
}

func event(kind mrt.Kind, peer bgp.ASN, prefix, path string) *mrt.Event {
	e := &mrt.Event{Kind: kind, Time: time.Unix(1740000000, 0), Prefix: netip.MustParsePrefix(prefix), Peer: bgp.Peer{ASN: peer}}
	e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(path)})
	return e
}

func announce(v *View, peer bgp.ASN, prefix, path string) *Change {
	e := event(mrt.Announce, peer, prefix, path)
	c := &Change{View: v, Update: routes.Update{Route: new(routes.Route), Row: v.Table.Row(e.Prefix), Prefix: e.Prefix}}
	c.Peer, _ = v.Table.Apply(e)
	c.Decode(routes.AppendValue(nil, e))
	c.Pair, _ = v.Origins.Enter(c.Row, c.Originator)
	if v.Refs.Watch != nil {
		c.Verdict = v.Refs.Watch.Judge(c.Prefix, c.Path)
	}
	return c
}

// row is a route, and the kind, suspect and some of the facts of its finding, if it has one.
type row struct{ prefix, path, want string }

func check(t *testing.T, watchlist, roas string, detect func(*Change) (finding.Finding, bool), rows []row) {
	t.Helper()
	for _, r := range rows {
		f, found := detect(announce(newView(t, watchlist, roas), 2, r.prefix, r.path))
		want := strings.Fields(r.want)
		lacks := func(kind string) bool { return !f.Facts.Has(fact.Kind(kind)) }
		if found != (len(want) > 0) || found && (string(f.Kind) != want[0] || f.Suspect.String() != want[1] || slices.ContainsFunc(want[2:], lacks)) {
			t.Errorf("%s from %s: got %s %v %v, want %q", r.prefix, r.path, f.Kind, f.Suspect, f.Facts, r.want)
		}
	}
}

func newOrigin(c *Change) (finding.Finding, bool) { return NewOrigin(c, c.Origins.Nearest(c.Prefix)) }

func TestHijack(t *testing.T) {
	check(t, "", "", newOrigin, []row{
		{block, hijacker, "origin-change AS6200 new-origin unrelated"},
		{part, hijacker, "more-specific AS6200 new-more-specific undivided-block"},
		{part, owner + " 9500", "more-specific AS9500 customer-of-victim"},
		{part, "1000 3100", "more-specific AS3100 provider-of-victim"},
		{"45.10.8.0/25", hijacker, "more-specific AS6200 too-long"},
		{part, owner, ""},
		{"80.0.0.0/16", hijacker, ""},
	})
}

func TestTypo(t *testing.T) {
	check(t, "", "", newOrigin, []row{
		{block, owner + " 3", "misconfiguration AS5100 slip"},
		{block, owner + " 65000", "misconfiguration AS5100 slip"},
		{block, owner + " 51000", "misconfiguration AS5100 slip"},
		{block, "1000 3100 5010", "misconfiguration AS5010 new-origin mistyped"},
	})
}

func TestSquatting(t *testing.T) {
	check(t, "", "", Bogon, []row{{"10.1.0.0/16", hijacker, "squatting AS6200 bogon"}, {"80.0.0.0/16", hijacker, ""}})
	withdrawn := func(c *Change) (finding.Finding, bool) {
		c.Pair.Status = baseline.Provisional
		c.Table.Now += rib.Hour
		return ShortLived(c)
	}
	check(t, "", "", withdrawn, []row{{"80.0.0.0/16", hijacker, "squatting AS6200 short-lived"}, {part, hijacker, ""}})
}

func TestForgedLink(t *testing.T) {
	lastLink := func(c *Change) (finding.Finding, bool) {
		if c.Prefix.String() == part {
			c.Pair.Status = baseline.OwnMoreSpecific
		}
		return ForgedLink(c, len(c.Hops)-2), MayBeForged(c, len(c.Hops)-2)
	}
	check(t, "", "", lastLink, []row{
		{block, hijacker + " 5100", "forged-origin AS6200 new-link stub-carries-transit far-apart"},
		{part, hijacker + " 5100", "forged-origin AS6200 new-link with-more-specific"},
		{"80.0.0.0/16", hijacker + " 5100", ""},
	})
}

func TestRouteLeak(t *testing.T) {
	leak := func(c *Change) (finding.Finding, bool) {
		l, found := FindLeak(c.View, c.Route)
		return RouteLeak(c, l), found
	}
	check(t, "", "", leak, []row{
		{block, "2000 8400 " + owner, "route-leak AS8400 valley"},
		{block, "8400 " + owner, ""},
		{block, "4200 2000 " + owner, ""},
	})
}

func TestRPKIInvalid(t *testing.T) {
	const roas = `{"roas": [{"prefix": "45.10.0.0/16", "maxLength": 16, "asn": 5100}]}`
	check(t, "", roas, newOrigin, []row{{block, hijacker, "origin-change AS6200 rpki-invalid"}})
	invalid := func(c *Change) (finding.Finding, bool) {
		f := RPKIInvalid(c)
		return f, f.Covers(c.Route, c.Table, c.Row, c.Refs, false)
	}
	check(t, "", roas, invalid, []row{{part, owner, "rpki-invalid AS5100 newly-invalid"}, {block, owner, ""}})
}

func TestViolation(t *testing.T) {
	violation := func(c *Change) (f finding.Finding, found bool) {
		if found = c.Verdict.Violation(); found {
			f = Violation(c)
		}
		return f, found
	}
	check(t, block+":\n  asn: 5100\n  upstreams: [3100]\n", "", violation, []row{
		{part, hijacker, "more-specific AS6200 watched-stranger"},
		{block, hijacker + " 5100", "forged-origin AS6200 broken-rule"},
		{block, owner, ""},
	})
}

func TestVisibility(t *testing.T) {
	view := newView(t, block+":\n  asn: 5100\n", "")
	v, open, got := NewVisibility(view), false, ""
	v.Start()
	view.Table.OnChange = func(c rib.Change) {
		for _, o := range v.Follow(c, func(finding.Match) bool { return open }) {
			open, got = !o.Over, fmt.Sprint(o.Finding.Peak, o.Total, o.Over)
		}
	}
	for i, step := range []struct {
		kind mrt.Kind
		peer bgp.ASN
		want string // peers lost, and whether it is total, and over
	}{
		{mrt.Announce, 2, ""}, {mrt.Announce, 3, ""}, {mrt.Withdraw, 1, ""}, {mrt.Withdraw, 2, "2 false false"},
		{mrt.Withdraw, 3, "3 true false"}, {mrt.Announce, 1, ""}, {mrt.Announce, 2, ""}, {mrt.Announce, 3, "0 false true"},
	} {
		got = ""
		if view.Table.Apply(event(step.kind, step.peer, block, owner)); got != step.want {
			t.Errorf("step %d: got %q, want %q", i, got, step.want)
		}
	}
}
