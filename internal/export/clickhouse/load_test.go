package clickhouse

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	dumps "github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/mrt"
)

// TestServers shares two real servers among its subtests, each of which has a database of its own.
func TestServers(t *testing.T) {
	shards := startCluster(t)
	t.Log("ClickHouse", shards[0].ask(t, "SELECT version()"))
	for i, test := range []struct {
		name string
		run  func(*testing.T, rig)
	}{
		{"every column", testColumns},
		{"loading twice", testLoadingTwice},
		{"a part and then the whole", testFilteredLoad},
		{"some columns and then all", testFieldsAndVerdicts},
		{"table of the first release", testReleasedTable},
		{"shard killed in mid-load", testShardKilled},
		{"shard that stays away", testShardStaysAway},
		{"answer lost", testAnswerLost},
		{"loader killed in mid-load", testLoaderKilled},
		{"several machines", testSeveralMachines},
		{"cut and recompressed copies", testCopies},
		{"queries in the docs", testDocumentedQueries},
		{"refusals", testRefusals},
		{"history of the fixtures", testFixtureHistory},
		{"history of random events", testRandomHistory},
		{"history of real updates", testRealHistory},
	} {
		t.Run(test.name, func(t *testing.T) {
			test.run(t, rig{shards: shards, Load: Load{
				Servers: []Server{shards[0].server, shards[1].server}, Cluster: Cluster{"pair"}, Table: Table{fmt.Sprint("test", i), "events"},
				RetryFor: 3 * time.Minute, Warn: func(text string) { t.Log(text) },
			}})
		})
	}
}

func testColumns(t *testing.T, r rig) {
	r.load(t, find(t, testenv.File(t, "it's.txt", `BGP4MP_ET|1203878877.250000|A|2001:db8::1|4200000000|2001:db8:1::/48|4200000000 7 7 9|EGP|2001:db8::2|100|5|7:1 65535:666|AG|9 192.0.2.9|
BGP4MP|1203878878|A|192.0.2.1|1|8.0.0.0/8|1 2 {3,4}|IGP|192.0.2.1|0|0||NAG||
BGP4MP|1203878879|W|192.0.2.1|1|8.0.0.0/8
BGP4MP|1203878879|W|192.0.2.1|1|8.0.0.0/8
BGP4MP|1203878880|STATE|192.0.2.1|1|6|1
`))...)
	got := r.shards[1].ask(t, `SELECT seq, collector, toString(time), microsecond, type, peer_ip, peer_asn, prefix, IPv6NumToString(address), family, prefix_length,
		path, full_path, origin_asn, origin, next_hop, local_pref, med, communities, atomic_aggregate, aggregator_asn, aggregator_ip, new_state FROM %v ORDER BY seq`, r.Table)
	want := `1|unknown|2008-02-24 18:47:57|250000|announce|2001:db8::1|4200000000|2001:db8:1::/48|2001:db8:1::|6|48|[4200000000,7,7,9]||9|EGP|2001:db8::2|100|5|[458753,4294902426]|1|9|192.0.2.9|
2|unknown|2008-02-24 18:47:58|0|announce|192.0.2.1|1|8.0.0.0/8|::ffff:8.0.0.0|4|8|[1,2]|1 2 {3,4}|\N|IGP|192.0.2.1|\N|\N|[]|0|\N||
3|unknown|2008-02-24 18:47:59|0|withdraw|192.0.2.1|1|8.0.0.0/8|::ffff:8.0.0.0|4|8|[]||\N|||\N|\N|[]|0|\N||
4|unknown|2008-02-24 18:47:59|0|withdraw|192.0.2.1|1|8.0.0.0/8|::ffff:8.0.0.0|4|8|[]||\N|||\N|\N|[]|0|\N||
5|unknown|2008-02-24 18:48:00|0|state|192.0.2.1|1||::|0|0|[]||\N|||\N|\N|[]|0|\N||Idle`
	if got = strings.ReplaceAll(got, "\t", "|"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if name := r.shards[0].ask(t, "SELECT name FROM %v_files FORMAT CSV", r.Table); name != `"it's.txt"` {
		t.Errorf("the file is on record as %s", name)
	}
}

func testLoadingTwice(t *testing.T, r rig) {
	files := fixtures(t)
	first, second := r.load(t, files...), r.load(t, files...)
	if first.Files != len(files) || second != (export.Summary{Skipped: len(files)}) {
		t.Errorf("first %+v, then %+v", first, second)
	}
	for i, s := range r.shards {
		if s.ask(t, "SELECT count() BETWEEN %d AND %d FROM %v_local", first.Rows/4, first.Rows*3/4, r.Table) != "1" {
			t.Errorf("shard %d does not hold about half the rows", i)
		}
	}
	r.Collector, _ = export.ParseCollector("other")
	r.load(t, files...)
	if got := r.shards[0].ask(t, "SELECT count() FROM %v", r.Table); got != fmt.Sprint(2*first.Rows) {
		t.Errorf("%s rows of two collectors with %d each", got, first.Rows)
	}
}

func testFilteredLoad(t *testing.T, r rig) {
	filtered := r
	filtered.Keep = func(e *mrt.Event) bool { return e.Kind == mrt.Withdraw }
	if got := filtered.load(t, fixtures(t)...).Rows; got != 14 || r.shards[0].ask(t, "SELECT count() FROM %v", r.Table) != "14" {
		t.Errorf("%d rows were loaded, want the 14 withdrawals", got)
	}
	r.load(t, fixtures(t)...)
	r.holdsOnce(t, fixtures(t))
}

func judged(t *testing.T) (export.Content, []*feed.File) {
	vrps, err := rpki.Load(testenv.File(t, "vrps.csv", "ASN,IP Prefix,Max Length\nAS7,10.0.0.0/8,8\n"))
	must(t, err)
	return export.Content{Judge: &dumps.Judge{RPKI: vrps}}, find(t, testenv.File(t, "updates", `BGP4MP|1000000000|A|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|5||NAG||
BGP4MP|1000000001|A|192.0.2.1|1|10.0.0.0/8|1 8|IGP|192.0.2.1|0|6||NAG||
`))
}

func testFieldsAndVerdicts(t *testing.T, r rig) {
	verdicts, files := judged(t)
	for _, step := range []struct {
		content export.Content
		want    string
	}{
		{export.Content{Fields: []string{"med"}}, `5 \N - 6 \N -`},
		{export.Content{}, `5 7 - 6 8 -`},
		{verdicts, `5 7 -valid 6 8 -invalid`},
		{export.Content{Fields: []string{"med"}, Judge: verdicts.Judge}, `5 7 -valid 6 8 -invalid`},
	} {
		r.Content = step.content
		r.load(t, files...)
		got := r.shards[0].ask(t, "SELECT med, origin_asn, concat('-', rov) FROM %v ORDER BY seq", r.Table)
		if got = strings.Join(strings.Fields(got), " "); got != step.want {
			t.Errorf("after a load of %v: got %s, want %s", step.content.Fields, got, step.want)
		}
	}
}

func testReleasedTable(t *testing.T, r rig) {
	r = r.onOneServer()
	released := schemaOf(r.Table)
	released.events.columns = eventColumns(export.Columns)
	for _, statement := range released.statements(Cluster{}, "") {
		r.shards[0].ask(t, "%s", statement)
	}
	verdicts, files := judged(t)
	r.load(t, files...)
	r.holdsOnce(t, files)
	r.Content = verdicts
	if _, err := r.Run(t.Context(), files, feed.Options{}); err == nil || !strings.Contains(err.Error(), "no columns rov and aspa") {
		t.Errorf("a load of verdicts gives %v", err)
	}
	r.Judge.ROV.Wanted = []rpki.Validity{rpki.Invalid}
	r.Keep, files = r.Judge.Keeps, find(t, testenv.File(t, "later", "BGP4MP|1000000009|A|192.0.2.1|1|10.0.0.0/8|1 9|IGP|192.0.2.1|0|0||NAG||\n"))
	if rows := r.load(t, files...).Rows; rows != 1 {
		t.Errorf("a load of the invalid routes has %d rows", rows)
	}
}

// testShardKilled brings the shard back once the loader has missed it.
func testShardKilled(t *testing.T, r rig) {
	r = r.withoutMerges(t)
	missed := errors.New("the loader never missed the shard")
	r.Warn = func(text string) {
		if t.Log(text); r.shards[1].process == nil {
			missed = r.shards[1].start()
		}
	}
	r.through(t, func(*http.Response) { r.shards[1].kill() }).load(t, fixtures(t)...)
	must(t, missed)
	r.holdsOnce(t, fixtures(t))
}

func testShardStaysAway(t *testing.T, r rig) {
	r = r.withoutMerges(t)
	impatient := r.through(t, func(*http.Response) { r.shards[1].kill() })
	impatient.RetryFor = time.Second / 2
	_, err := impatient.Run(t.Context(), fixtures(t), feed.Options{})
	wantError(t, err, "run the same command again")
	if _, err := History(t.Context(), r.Servers[0], r.Table, netip.MustParsePrefix("208.65.153.0/24"), 0); err == nil {
		t.Error("history answered from half the cluster")
	}
	must(t, r.shards[1].start())
	r.load(t, fixtures(t)...)
	r.holdsOnce(t, fixtures(t))
}

func testAnswerLost(t *testing.T, r rig) {
	r = r.withoutMerges(t)
	r.through(t, func(answer *http.Response) { answer.StatusCode = http.StatusBadGateway }).load(t, fixtures(t)...)
	r.hidesRepeats(t, fixtures(t))
}

func testLoaderKilled(t *testing.T, r rig) {
	for _, r := range []rig{r, r.onOneServer()} {
		r = r.withoutMerges(t)
		ctx, kill := context.WithCancel(t.Context())
		defer kill()
		if _, err := r.through(t, func(*http.Response) { kill() }).Run(ctx, fixtures(t), feed.Options{}); !errors.Is(err, context.Canceled) {
			t.Fatalf("the killed load ended with %v", err)
		}
		r.batchBytes = 100 << 10 // so that no batch is one that was sent before
		r.load(t, fixtures(t)...)
		r.hidesRepeats(t, fixtures(t))
	}
}

// testSeveralMachines has loaders race to make the tables, and then load overlapping files through either shard.
func testSeveralMachines(t *testing.T, r rig) {
	together := func(shares ...[]*feed.File) {
		var machines errgroup.Group
		for i, files := range shares {
			machine := r
			machine.Servers = []Server{r.Servers[i%2], r.Servers[1-i%2]}
			machines.Go(func() error {
				_, err := machine.Run(t.Context(), files, feed.Options{})
				return err
			})
		}
		must(t, machines.Wait())
	}
	together(nil, nil, nil)
	r = r.withoutMerges(t)
	together(fixtures(t)[:9], fixtures(t)[5:], find(t, testenv.File(t, "rib", string(unpacked(t, fixtures(t)[0])))))
	r.hidesRepeats(t, fixtures(t))
}

func unpacked(t *testing.T, f *feed.File) []byte {
	packed, err := os.ReadFile(f.Name)
	must(t, err)
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	must(t, err)
	content, err := io.ReadAll(stream)
	must(t, err)
	return content
}

func testCopies(t *testing.T, r rig) {
	r = r.withoutMerges(t)
	rib := fixtures(t)[:1]
	raw := string(unpacked(t, rib[0]))
	cut := find(t, testenv.File(t, "cut", raw[:len(raw)/2]))
	r.load(t, cut...)
	if again := r.load(t, cut...); again.Files != 1 {
		t.Errorf("a damaged file passed for loaded: %+v", again)
	}
	if resets := r.shards[0].ask(t, "SELECT count() FROM %v_resets", r.Table); resets != "0" {
		t.Errorf("a damaged dump ended the routes of %s peers", resets)
	}
	r.load(t, rib...)
	r.load(t, find(t, testenv.File(t, "raw", raw))...)
	r.hidesRepeats(t, rib)
}

func testDocumentedQueries(t *testing.T, r rig) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "clickhouse.md"))
	must(t, err)
	queries := regexp.MustCompile("(?s)```sql\n([^`]*bgpscope\\.events[^`]*);\n```").FindAllSubmatch(page, -1)
	if len(queries) < 3 {
		t.Fatalf("found %d queries", len(queries))
	}
	r.Collector, _ = export.ParseCollector("route-views2")
	for _, r := range []rig{r, r.onOneServer()} {
		r = r.withoutMerges(t)
		answers := func() (all []string) {
			for _, query := range queries {
				all = append(all, r.shards[0].ask(t, "%s", bytes.ReplaceAll(query[1], []byte("bgpscope.events"), []byte(r.Table.String()))))
			}
			return all
		}
		r.load(t, fixtures(t)...)
		once := answers()
		for _, f := range fixtures(t) {
			r.load(t, find(t, testenv.File(t, "copy", string(unpacked(t, f))))...)
		}
		r.hidesRepeats(t, fixtures(t))
		for i, twice := range answers() {
			if twice != once[i] || twice == "" {
				t.Errorf("%s\ngave\n%s\nand after a second load\n%s", queries[i][1], once[i], twice)
			}
		}
	}
}

func testRefusals(t *testing.T, r rig) {
	alone := r.onOneServer()
	alone.load(t)
	r.shards[0].ask(t, "CREATE TABLE %v_theirs (n UInt8) ENGINE = Memory", r.Table)
	for want, change := range map[string]func(*rig){
		`has no cluster "pear"`:           func(r *rig) { r.Cluster = Cluster{"pear"} },
		"has replicas":                    func(r *rig) { r.Cluster = Cluster{"mirrored"} },
		"give --clickhouse once for each": func(r *rig) { r.Servers = r.Servers[:1] },
		"was made without --cluster":      func(r *rig) { r.Table = alone.Table },
		"bgpscope did not make it":        func(r *rig) { r.Table = r.Table.with("_theirs") },
	} {
		changed := r
		change(&changed)
		_, err := changed.Run(t.Context(), fixtures(t), feed.Options{})
		wantError(t, err, want)
	}
	r.shards[0].ask(t, "DROP TABLE %v_raw", alone.Table)
	_, err := alone.Run(t.Context(), fixtures(t), feed.Options{})
	wantError(t, err, "would pass for loaded")
	_, err = History(t.Context(), r.Servers[0], r.Table.with("_none"), netip.MustParsePrefix("8.0.0.0/8"), 0)
	wantError(t, err, "load it with export --clickhouse")

	t.Setenv(passwordVariable, "another secret")
	_, err = r.Run(t.Context(), fixtures(t), feed.Options{})
	wantError(t, err, "refuses the login; check CLICKHOUSE_USER")
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want an error with %q and no secret", err, want)
	}
}
