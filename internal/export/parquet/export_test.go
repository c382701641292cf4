package parquet

import (
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

var fixtureRIB = filepath.Join(testenv.Root(), "fixtures", "youtube-2008", "rib.20080224.1800.gz")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func exportTo(t *testing.T, dir string, names ...string) export.Summary {
	t.Helper()
	files, err := feed.List(names, feed.Options{})
	must(t, err)
	summary, err := Export(t.Context(), dir, export.Collector{}, files, feed.Options{}, export.Content{})
	must(t, err)
	return summary
}

// parquetFiles returns all files in the partitions, drafts too.
func parquetFiles(t *testing.T, dir string) []string {
	paths, err := filepath.Glob(filepath.Join(dir, "collector=unknown", "date=*", "*"))
	must(t, err)
	return paths
}

func readAll(t *testing.T, dir string) (records []record) {
	for _, path := range parquetFiles(t, dir) {
		records = append(records, readBack(t, path)...)
	}
	return records
}

func TestEveryColumn(t *testing.T) {
	peer, prefix := bgp.Peer{Addr: addr("2001:db8::1"), ASN: 4200000000}, netip.MustParsePrefix("2001:db8:1::/48")
	at := time.UnixMicro(1203878877250000).UTC()
	events := []mrt.Event{
		{Kind: mrt.Announce, Time: at, Peer: peer, Prefix: prefix, PathID: bgp.Some[uint32](0)},
		{Kind: mrt.Announce, Time: at, Peer: peer, Prefix: prefix, Multicast: true},
		{Kind: mrt.Withdraw, Time: at, Peer: peer, Prefix: prefix},
		{Kind: mrt.StateChange, Time: at, Peer: peer, OldState: mrt.Established, NewState: mrt.Idle},
	}
	events[0].SetAttrs(&bgp.Attrs{
		Path: bgp.NewPath(4200000000, 7, 7, 9), Origin: bgp.OriginEGP, NextHop: addr("2001:db8::2"), LocalPref: bgp.Some[uint32](100), MED: bgp.Some[uint32](0),
		AtomicAggregate: true, Aggregator: bgp.Aggregator{ASN: 9, Addr: addr("192.0.2.9")}, OTC: bgp.Some[bgp.ASN](7),
		Communities: []bgp.Community{7<<16 | 1, bgp.Blackhole}, LargeCommunities: []bgp.LargeCommunity{{Global: 7, Local1: 1, Local2: 2}},
		ExtendedCommunities: []bgp.ExtendedCommunity{0x0002_0007_0000_0001},
	})
	events[1].SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath("(5) 1 2 {3,4}"), NextHop: addr("2001:db8::2")})
	var content strings.Builder
	w := mrt.NewWriter(&content)
	for i := range events {
		must(t, w.Write(&events[i]))
	}
	must(t, w.Flush())
	dir := t.TempDir()
	exportTo(t, dir, testenv.File(t, "updates", content.String()))

	want := []record{
		{
			"type": "announce", "path_id": "0", "path": "4200000000 7 7 9", "origin_asn": "9", "origin": "EGP", "next_hop": "2001:db8::2",
			"local_pref": "100", "med": "0", "atomic_aggregate": "true", "aggregator_asn": "9", "aggregator_ip": "192.0.2.9", "otc": "7",
			"communities": "458753 4294902426", "large_communities": "7:1:2", "extended_communities": "rt:7:1",
		},
		{"type": "announce", "multicast": "true", "path": "1 2", "full_path": "(5) 1 2 {3,4}", "next_hop": "2001:db8::2"},
		{"type": "withdraw"},
		{"type": "state", "family": "0", "prefix_length": "0", "old_state": "Established", "new_state": "Idle"},
	}
	for i, particular := range want {
		want[i] = record{
			"time": "1203878877250000", "seq": fmt.Sprint(i + 1), "peer_ip": "2001:db8::1", "peer_asn": "4200000000",
			"prefix": "2001:db8:1::/48", "family": "6", "prefix_length": "48", "multicast": "false", "atomic_aggregate": "false",
			"best": "false", "mrt_type": "17", "starts_update": "true",
		}
		maps.Copy(want[i], particular)
	}
	delete(want[3], "prefix")
	want[3]["starts_update"] = "false"
	want[1]["other_attributes"] = "\x40\x02\x1a" + string(bgp.MustParsePath("(5) 1 2 {3,4}").Wire())
	if diff := cmp.Diff(want, readAll(t, dir)); diff != "" {
		t.Error(diff)
	}
	// Were this name to change, a file exported by an earlier release would be exported again beside it.
	if got, want := filepath.Base(parquetFiles(t, dir)[0]), "updates-184757-869f1fce-4-74d46052-0.parquet"; got != want {
		t.Errorf("the file is named %s, want %s", got, want)
	}
}

func addr(s string) netip.Addr { return netip.MustParseAddr(s) }

func TestEqualsBgpdump(t *testing.T) {
	// The start of the file is enough, and keeps the test short.
	whole, err := os.Open(testenv.Shared(t, "data/updates/rv2.updates.20260222.1530.bz2"))
	must(t, err)
	defer whole.Close()
	start, err := io.ReadAll(io.LimitReader(bzip2.NewReader(whole), 2<<20))
	must(t, err)
	source, dir := testenv.File(t, "start", string(start)), t.TempDir()
	text, err := exec.Command(testenv.Tool(t, "bgpdump"), "-q", "-m", source).Output()
	must(t, err)
	exportTo(t, dir, source)
	lines, records := strings.Split(strings.TrimSpace(string(text)), "\n"), readAll(t, dir)
	if len(lines) != len(records) {
		t.Fatalf("%d rows for %d lines", len(records), len(lines))
	}
	for i, r := range records {
		path := r["path"]
		if full, has := r["full_path"]; has {
			path = full
		}
		got := strings.Join([]string{r["time"], r["peer_ip"], r["peer_asn"], r["prefix"], path, r["origin"], r["next_hop"]}, "|")
		fields := append(strings.Split(lines[i], "|"), "", "", "")
		want := strings.Replace(fields[1], ".", "", 1) + "|" + strings.Join(fields[3:9], "|")
		if got != want && r["type"] != "state" {
			t.Fatalf("row %d is %s, but bgpdump has %s", i+1, got, want)
		}
	}
}

func TestAtMostThreeTimesBzip2(t *testing.T) {
	const columnsBytes = 4 << 10 // what a footer takes to describe the columns, however few rows there are
	for _, name := range []string{"rib/rv6.rib.20260730.1400.head.bz2", "updates/jinx.updates.20140501.0000.bz2", "routeviews-2008/updates.20080224.1824.bz2"} {
		source := testenv.Shared(t, "data/"+name)
		info, err := os.Stat(source)
		must(t, err)
		if size := exportTo(t, t.TempDir(), source).Bytes; size == 0 || size > 3*info.Size()+columnsBytes {
			t.Errorf("%s: %d bytes from %d", name, size, info.Size())
		}
	}
}

// withdrawals returns text with a line for each time.
func withdrawals(seconds ...int) string {
	var text strings.Builder
	for i, s := range seconds {
		fmt.Fprintf(&text, "BGP4MP|%d|W|192.0.2.1|1|10.%d.0.0/16\n", 1_200_009_600+s, i)
	}
	return text.String()
}

func TestRowsGoToTheirDay(t *testing.T) {
	const day = 24 * 60 * 60
	seconds := []int{-1, 0, -1, day - 1, day, 2 * day, 3 * day, 4 * day, 5 * day, -2, 0}
	dir := t.TempDir()
	exportTo(t, dir, testenv.File(t, "days", withdrawals(seconds...)))
	want := map[string]int64{
		"date=2008-01-10": 3, "date=2008-01-11": 3, "date=2008-01-12": 1, "date=2008-01-13": 1, "date=2008-01-14": 1, "date=2008-01-15": 1, "date=2008-01-16": 1,
	}
	if got := rowsByDay(t, dir); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// rowsByDay goes by the footers, since the other reader fails on a delta-encoded page of one value.
func rowsByDay(t *testing.T, dir string) map[string]int64 {
	rows := map[string]int64{}
	for _, path := range parquetFiles(t, dir) {
		rows[filepath.Base(filepath.Dir(path))] += openOther(t, path).NumRows()
	}
	return rows
}

func TestCopiesCountOnce(t *testing.T) {
	whole := withdrawals(-2, -1, 0, 1, 2)
	texts := map[string]string{
		"whole": whole, "crlf": strings.ReplaceAll(whole, "\n", "\r\n"),
		"short": withdrawals(-2) + "BGP4MP|12", "long": withdrawals(-2, -1, 0) + "BGP4MP|12",
		"other": withdrawals(-2, 7), // starts alike, but is no copy
	}
	for order, want := range map[string]int{
		"whole whole crlf": 5, "short long": 3, "long short long": 3, "long whole": 5, "whole long": 5, "whole other": 7, "other long": 5, "long other": 5,
	} {
		dir := t.TempDir()
		for name := range strings.FieldsSeq(order) {
			exportTo(t, dir, testenv.File(t, name, texts[name]))
		}
		got := 0
		for _, rows := range rowsByDay(t, dir) {
			got += int(rows)
		}
		if got != want {
			t.Errorf("%s: %d rows, want %d", order, got, want)
		}
	}
}

func TestFileAppearsOnlyWhenWhole(t *testing.T) {
	dir := t.TempDir()
	stdin, pipe := io.Pipe()
	defer pipe.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	var during []string
	go func() {
		defer stdin.Close()
		defer interrupt()
		for line := strings.Repeat(withdrawals(0), 1000); len(during) == 0; during, _ = filepath.Glob(filepath.Join(dir, "*", "*", "*")) {
			if _, err := io.WriteString(pipe, line); err != nil {
				return
			}
		}
	}()
	opts := feed.Options{Stdin: stdin}
	files, err := feed.List([]string{"-"}, opts)
	must(t, err)
	if _, err := Export(ctx, dir, export.Collector{}, files, opts, export.Content{}); !errors.Is(err, context.Canceled) {
		t.Fatalf("ended with %v", err)
	}
	if name := filepath.Base(during[0]); name[0] != '.' || strings.HasSuffix(name, ".parquet") {
		t.Errorf("an engine would have read %s", name)
	}
	if left := parquetFiles(t, dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestOnlyOldDraftsAreSwept(t *testing.T) {
	dir := t.TempDir()
	exportTo(t, dir, fixtureRIB)
	folder := filepath.Dir(parquetFiles(t, dir)[0])
	old, recent := filepath.Join(folder, draftPrefix+"old"), filepath.Join(folder, draftPrefix+"recent")
	must(t, errors.Join(os.WriteFile(old, nil, 0o600), os.WriteFile(recent, nil, 0o600), os.Chtimes(old, time.Time{}, time.Now().AddDate(0, 0, -2))))
	exportTo(t, dir, fixtureRIB)
	if left := parquetFiles(t, dir); slices.Contains(left, old) || !slices.Contains(left, recent) {
		t.Errorf("left: %v", left)
	}
}

func TestRowGroupsBoundMemory(t *testing.T) {
	testenv.Slow(t)
	dir := t.TempDir()
	exportTo(t, dir, testenv.File(t, "many", strings.Repeat(withdrawals(0), int(groupRows)+1)))
	reader := openOther(t, parquetFiles(t, dir)[0])
	if reader.RowGroupCount() != 2 || reader.NumRows() != groupRows+1 {
		t.Errorf("%d rows in %d groups", reader.NumRows(), reader.RowGroupCount())
	}
}
