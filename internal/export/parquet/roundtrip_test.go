package parquet

import (
	"bytes"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/mrt"
)

// told returns a line for all that a command can learn of each file and each event that passes.
func told(t *testing.T, name string, opts feed.Options) (lines []string) {
	t.Helper()
	opts.Local = true
	files, err := feed.Find([]string{name}, opts)
	must(t, err)
	var formatter mrt.Formatter
	_, err = feed.Read(t.Context(), files, opts, feed.Handler{
		Event: func(e *mrt.Event) error {
			typ, body := e.Message()
			if typ == mrt.Update && !e.EndOfRIB() {
				body = nil
			}
			line := fmt.Sprintln(e.Kind, e.Time.UnixMicro(), e.Collector, e.Peer, e.Local, e.Peers(), typ, string(body))
			if e.Kind <= mrt.StateChange {
				originated, _ := e.Originated()
				line += fmt.Sprintf("%s %v %v %v %d %x", formatter.Append(nil, e), e.Multicast, e.Best, e.RouterID, originated.Unix(), e.AppendAttrs(nil))
			}
			lines = append(lines, line)
			return nil
		},
		End: func(f *feed.File, outcome feed.Outcome) error {
			lines = append(lines, fmt.Sprint(f.Start, f.IsRIB, outcome))
			return nil
		},
	})
	must(t, err)
	return lines
}

func assertSame(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("line %d is\n%s\nwant\n%s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d lines, want %d", len(got), len(want))
	}
}

func assertReadsBack(t *testing.T, source string) {
	t.Helper()
	dir := t.TempDir()
	exportTo(t, dir, source)
	assertSame(t, told(t, dir, feed.Options{Messages: true}), told(t, source, feed.Options{Messages: true}))
	few := feed.Options{Keep: func(p netip.Prefix) bool { return p.Addr().As16()[13]%64 == 1 && p.Bits()%2 == 0 }}
	assertSame(t, told(t, dir, few), told(t, source, few))
}

func TestRealDumpsReadBack(t *testing.T) {
	t.Run("fixtures", func(t *testing.T) { assertReadsBack(t, filepath.Dir(fixtureRIB)) })
	for _, name := range []string{"updates/jinx.updates.20140501.0000.bz2", "routeviews-2008/updates.20080224.1824.bz2"} {
		t.Run(name, func(t *testing.T) { assertReadsBack(t, testenv.Shared(t, "data/"+name)) })
	}
}

func TestRareEventsReadBack(t *testing.T) {
	peer, at := bgp.Peer{Addr: addr("192.0.2.1"), ASN: 64500}, time.Unix(1203878877, 0).UTC()
	v4, v6 := netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("2001:db8::1:0/126")
	var content strings.Builder
	w := mrt.NewWriter(&content)
	for _, attrs := range []bgp.Attrs{
		{Path: bgp.NewPath(1).Append(bgp.Sequence, make([]bgp.ASN, 300)...), NextHop: addr("192.0.2.1")},
		{Path: bgp.MustParsePath("(5) 1 {3,4}"), NextHop: addr("::ffff:192.0.2.1"), Origin: bgp.OriginIncomplete, MED: bgp.Some[uint32](0)},
		{NextHop: addr("192.0.2.1"), OriginatorID: addr("10.0.0.1"), ClusterList: []netip.Addr{addr("10.0.0.2")}, Unknown: []byte{0xC0, 99, 1, 7}},
		{NextHop: addr("2001:db8::1"), ExtendedCommunities: []bgp.ExtendedCommunity{0x0202_0000_0007_0001}},
		{NextHop: addr("2001:db8::1"), ExtendedCommunities: []bgp.ExtendedCommunity{0x0203_0001_0007_0001, 0x0102_C000_0201_0001, 0x0002_0007_0001_0001, 1 << 63}},
	} {
		for _, e := range []mrt.Event{
			{Kind: mrt.RIB, Prefix: v4, RouterID: addr("10.9.9.9")}, {Kind: mrt.Announce, Prefix: v6, PathID: bgp.Some[uint32](0)},
			{Kind: mrt.Announce, Prefix: v4, Local: true}, {Kind: mrt.StateChange, OldState: mrt.Established, NewState: 9},
		} {
			if e.Peer, e.Time = peer, at; e.HasRoute() {
				e.SetAttrs(&attrs)
			}
			must(t, w.Write(&e))
		}
	}
	must(t, w.Flush())
	assertReadsBack(t, testenv.File(t, "rare", content.String()))
}

func TestDaysAndDamageReadBack(t *testing.T) {
	const day = 24 * 60 * 60
	assertReadsBack(t, testenv.File(t, "days", withdrawals(-1, 0, -1, day-1, day, 2*day, 3*day, 4*day, 5*day, -2, 0)))
	assertReadsBack(t, testenv.File(t, "damaged", withdrawals(-1, 0)+"BGP4MP|12"))
}

func TestWantedSkipsRows(t *testing.T) {
	dir := t.TempDir()
	exportTo(t, dir, filepath.Dir(fixtureRIB))
	since, all := time.Date(2008, 2, 24, 20, 10, 0, 0, time.UTC), len(told(t, dir, feed.Options{}))
	for _, c := range []struct {
		wanted feed.Wanted
		admit  func(*mrt.Event) bool
	}{
		{feed.Wanted{Since: since}, func(e *mrt.Event) bool { return !e.Time.Before(since) }},
		{feed.Wanted{Until: since}, func(e *mrt.Event) bool { return e.Time.Before(since) }},
		{feed.Wanted{Kind: func(k mrt.Kind) bool { return k == mrt.Withdraw }}, func(e *mrt.Event) bool { return e.Kind == mrt.Withdraw }},
		{feed.Wanted{Peer: func(p bgp.Peer) bool { return p.ASN == 3356 }}, func(e *mrt.Event) bool { return e.Peer.ASN == 3356 }},
		{feed.Wanted{Origin: func(asn bgp.ASN, _ bool) bool { return asn == 17557 }}, func(e *mrt.Event) bool { asn, _ := e.Path().Origin(); return asn == 17557 }},
	} {
		assertSame(t, told(t, dir, feed.Options{Wanted: c.wanted, Admit: c.admit}), told(t, dir, feed.Options{Admit: c.admit}))
		if len(told(t, dir, feed.Options{Wanted: c.wanted})) >= all {
			t.Errorf("%+v skips nothing", c.wanted)
		}
	}
}

func TestRowGroupsReadBack(t *testing.T) {
	defer func(rows int64) { groupRows = rows }(groupRows)
	groupRows = 2 * batchRows
	assertReadsBack(t, testenv.Shared(t, "data/updates/jinx.updates.20140501.0000.bz2"))
	var lines strings.Builder
	for i := range 3000 { // the second group has only changes of state
		if i%7 == 0 || i/512 == 1 {
			fmt.Fprintf(&lines, "BGP4MP|%d|STATE|192.0.2.1|1|6|1\n", 1000000000+i)
		} else {
			fmt.Fprintf(&lines, "BGP4MP|%d|W|192.0.2.1|1|10.%d.0.0/16\n", 1000000000+i, i*i%131)
		}
	}
	assertReadsBack(t, testenv.File(t, "groups", lines.String()))
}

// A second RIB ends the routes that it lacks, but only those of the peers that it holds.
func TestLaterRIBReplacesRoutesUnread(t *testing.T) {
	entry := func(at, peer int, prefix string) string {
		return fmt.Sprintf("TABLE_DUMP2|%d|B|192.0.2.%d|%[2]d|%s|%[2]d 7|IGP|192.0.2.%[2]d|0|0||NAG||\n", 1000000000+at, peer, prefix)
	}
	dir, asked := t.TempDir(), netip.MustParsePrefix("10.0.0.0/8")
	exportTo(t, dir, testenv.File(t, "first", entry(0, 1, "10.0.0.0/8")+entry(0, 2, "10.0.0.0/8")))
	exportTo(t, dir, testenv.File(t, "second", entry(7200, 1, "11.0.0.0/8")+entry(7200, 1, "12.0.0.0/8")))
	files, err := feed.Find([]string{dir}, feed.Options{})
	must(t, err)
	feed.SortByTime(files)
	routes, err := snapshot.Source{Files: files}.LongestMatch(t.Context(), asked)
	if err != nil || len(routes) != 1 || routes[0].Peer.ASN != 2 {
		t.Errorf("got %v, %v; want only the route of AS2", routes, err)
	}
	if lines := told(t, dir, feed.Options{Wanted: feed.Wanted{Prefix: asked.Overlaps}}); strings.Contains(fmt.Sprint(lines), "12.0.0.0") {
		t.Errorf("an unwanted entry was read: %v", lines)
	}
}

func TestCorruptFileIsNeverMisread(t *testing.T) {
	dir := t.TempDir()
	exportTo(t, dir, filepath.Join(filepath.Dir(fixtureRIB), "updates.20080224.1845.gz"))
	path := parquetFiles(t, dir)[0]
	whole, err := os.ReadFile(path)
	must(t, err)
	read := func() (text []byte, lost bool) {
		files, err := feed.List([]string{path}, feed.Options{})
		must(t, err)
		var formatter mrt.Formatter
		summary, _ := feed.Read(t.Context(), files, feed.Options{}, feed.Handler{Event: func(e *mrt.Event) error {
			text = formatter.Append(text, e)
			return nil
		}})
		return text, summary.Lost
	}
	want, _ := read()
	for at := range whole {
		if at%5 != 0 && at > 4 && at < len(whole)-16 {
			continue
		}
		corrupt := slices.Clone(whole)
		corrupt[at] ^= 1 << (at % 8)
		must(t, os.WriteFile(path, corrupt, 0o600))
		if got, lost := read(); !lost || !bytes.HasPrefix(want, got) {
			t.Errorf("a change at byte %d of %d: told as a loss %v, and %d of %d bytes printed", at, len(whole), lost, len(got), len(want))
		}
	}
}

func TestCollectorComesFromTheFolder(t *testing.T) {
	source := filepath.Join(t.TempDir(), "rrc06", "updates")
	must(t, os.Mkdir(filepath.Dir(source), 0o700))
	must(t, os.WriteFile(source, []byte(withdrawals(0)), 0o600))
	assertReadsBack(t, source)

	dir := t.TempDir()
	exportTo(t, dir, testenv.File(t, "nameless", withdrawals(0)))
	exportTo(t, dir, source)
	if paths, _ := filepath.Glob(filepath.Join(dir, "*", "*", "*")); len(paths) != 1 {
		t.Errorf("the same rows are in %v", paths)
	}
}
