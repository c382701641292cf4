package nightly

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/store"
)

func TestAWholeNightIsToldOnce(t *testing.T) {
	r := newRig(t, rv, "")
	r.archive.PutSample(t, rv)
	r.archive.Put(archivetest.Path(rv, "rib.20080224.2000.gz"), nil)
	r.archive.PutEmptyUpdates(rv, sampleDay.Add(day))
	if report := r.run("02-24 ok 13 83 0 0"); report.Gaps != 0 || len(r.archive.Downloads()) != 97 {
		t.Errorf("%d gaps, or files of other times", report.Gaps)
	}
	r.expectTold("[AS17557]")
	r.run()
	r.runDate(sampleDay, "02-24 ok 13 83 0 0")
	r.expectTold("")
	if n := len(r.archive.Requests()); n != 0 || r.pings != 3 {
		t.Errorf("%d requests for a night that is done, and %d heartbeats", n, r.pings)
	}
}

func TestCollectorsAreMergedInTime(t *testing.T) {
	r := newRig(t, rv+", rrc00", "")
	r.archive.PutSample(t, rv)
	r.putQuietDay("rrc00", sampleDay)
	// RIS sees the hijack before RouteViews does, which only a merge can know.
	early := time.Date(2008, 2, 24, 18, 40, 0, 0, time.UTC)
	r.archive.Put(archivetest.Path("rrc00", "updates.20080224.1840.gz"), archivetest.Gzip(fmt.Appendf(nil,
		"BGP4MP|%d|A|198.51.100.9|3333|208.65.153.0/24|3333 3491 17557|IGP|198.51.100.9|0|0||NAG||\n", early.Unix())))
	r.run("02-24 ok 13 83 0 0", "02-24 ok 1 287 0 0")
	incidents, err := r.openStore().Incidents(t.Context(), store.Query{ASN: 17557})
	if err != nil || len(incidents) != 1 || !incidents[0].FirstSeen.Equal(early) || incidents[0].Peers != 15 {
		t.Errorf("the hijack is %+v, %v", incidents, err)
	}
}

func TestEachKindOfGapIsToldOnceAndMended(t *testing.T) {
	r := newRig(t, rv, "")
	r.archive.PutSample(t, rv)
	path := func(at string) string { return archivetest.Path(rv, "updates.20080224."+at+".gz") }
	whole := map[string][]byte{}
	for _, at := range []string{"0000", "0015", "0300", "0400", "0500", "0600", "2345"} {
		whole[path(at)] = r.archive.Take(path(at))
	}
	r.archive.Fail(path("0100"), archivetest.Always(archivetest.Status(http.StatusNotFound))...)
	r.archive.Fail(path("0200"), archivetest.Always(archivetest.Status(http.StatusServiceUnavailable))...)
	r.archive.Fail(path("0700"), archivetest.Cut(5)) // fixed within the run
	r.archive.Put(path("0300"), []byte("<html>Sorry</html>"))
	r.archive.Put(path("0400"), archivetest.Gzip([]byte("These are no routes.\n")))
	torn := archivetest.Gzip([]byte("BGP4MP|1203829200|W|192.0.2.1|1|10.0.0.0/8\nBGP4MP|1203829200|W|192.0.2.1|1|10.0.0.0/99\n"))
	r.archive.Put(path("0500"), torn)
	r.archive.Put(path("0600"), torn)

	report := r.run("02-24 ok 13 74 5 4")
	r.expectTold("[AS17557, updates missing 02-24T00:00+30, updates missing 02-24T01:00+15, updates missing 02-24T02:00+15, " +
		"updates damaged 02-24T03:00+15, updates damaged 02-24T04:00+15, updates damaged 02-24T05:00+15, updates damaged 02-24T06:00+15, updates missing 02-24T23:45+15]")
	if cached, _ := filepath.Glob(filepath.Join(r.job.Cache, "*", "*", "*")); report.Gaps != 8 || len(cached) != 88 {
		t.Errorf("%d gaps, and %d files in the cache", report.Gaps, len(cached))
	}
	r.archive.Put(path("0000"), whole[path("0000")])
	r.run("02-24 ok 13 75 4 4")
	r.archive.Fail("/route-views2/bgpdata/2008.02/UPDATES/", archivetest.Status(500), archivetest.Status(500))
	r.run("02-24 ok 13 75 4 4")
	r.expectTold("")

	for path, content := range whole {
		r.archive.Put(path, content)
	}
	r.archive.Fail(path("0100"))
	r.archive.Fail(path("0200"))
	r.archive.Requests()
	if report := r.run("02-24 ok 13 83 0 0"); report.Gaps != 0 || len(r.archive.Downloads()) != 8 {
		t.Errorf("%d gaps are left, or more than the gaps was downloaded", report.Gaps)
	}
	r.run()
	r.expectTold("")
}

func TestALateFileIsSearchedButUndoesNothing(t *testing.T) {
	for name, spoil := range map[string]func([]byte) []byte{"missing": nil, "damaged": func(whole []byte) []byte { return whole[:40] }} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, rv, "")
			r.archive.PutSample(t, rv)
			path := archivetest.Path(rv, "updates.20080224.1830.gz")
			r.archive.Take(path)
			late := archivetest.Gzip([]byte(lateHijack(t)))
			if spoil != nil {
				r.archive.Put(path, spoil(late))
			}
			r.run(map[string]string{"missing": "02-24 ok 12 83 1 0", "damaged": "02-24 ok 12 83 0 1"}[name])
			r.expectTold("[AS17557, updates " + name + " 02-24T18:30+15]")
			r.archive.Put(path, late)
			r.run("02-24 ok 13 83 0 0")
			r.expectTold("[AS666]")
			origins, _ := r.openStore().History(t.Context(), netip.MustParsePrefix("208.65.152.0/22"), 0)
			for _, origin := range origins {
				if origin.Routed != (origin.ASN == 36561) {
					t.Errorf("after the late file, %+v", origin)
				}
			}
		})
	}
}

// lateHijack has all of the sample's IPv4 peers take the victim's prefix from AS666 at 18:31.
func lateHijack(t *testing.T) (text string) {
	for _, peer := range samplePeers(t) {
		text += fmt.Sprintf("BGP4MP|1203877860|A|%s|%d|208.65.152.0/22|%[2]d 666|IGP|%[1]s|0|0||NAG||\n", peer.Addr, peer.ASN)
	}
	return text
}

func TestWithoutARIBTheUpdatesAreScanned(t *testing.T) {
	r := newRig(t, rv, "")
	r.archive.PutSample(t, rv)
	rib := r.archive.Take(archivetest.Path(rv, sampleRIB))
	r.run("02-24 missing 13 83 0 0")
	if said := strings.Join(r.warnings, "\n"); !strings.Contains(said, "the RIB of 2008-02-24 is missing") || !strings.Contains(said, "updates are scanned without it") {
		t.Errorf("the warnings are %s", said)
	}
	if len(r.digests) != 1 || len(r.digests[0].Gaps) != 1 || r.digests[0].Gaps[0].Kind != "rib" {
		t.Errorf("told %+v", r.digests)
	}
	r.archive.Put(archivetest.Path(rv, sampleRIB), archivetest.Gzip(nil))
	if report := r.run("02-24 empty 13 83 0 0"); report.Gaps != 1 || len(r.digests) != 1 {
		t.Errorf("an empty RIB makes %d gaps, and %d digests in all", report.Gaps, len(r.digests))
	}
	r.archive.Put(archivetest.Path(rv, sampleRIB), rib)
	r.run("02-24 ok 13 83 0 0")
}

func TestNoDataIsNotNoAlerts(t *testing.T) {
	r := newRig(t, rv, "")
	if verdict := r.run("02-24 missing 0 0 96 0").verdict(); !strings.HasPrefix(verdict, "NO DATA") {
		t.Error(verdict)
	}
	r.expectTold("[rib missing 02-24T00:00+1440, updates missing 02-24T00:00+1440]")
	r.putQuietDay(rv, sampleDay.Add(day))
	r.now = r.now.Add(day)
	r.run("02-24 missing 0 0 96 0", "02-25 ok 0 96 0 0")
	r.expectTold("")

	db, err := database.Open(t.Context(), r.job.DB, database.ReadOnly)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	nights, err := coverage.Nights(t.Context(), db, time.Time{})
	if diff := cmp.Diff([]coverage.Night{
		{Day: sampleDay, Collector: rv, Finished: true, Missing: 97, FirstTried: r.now.Add(-day), LastTried: r.now},
		{Day: sampleDay.Add(day), Collector: rv, Finished: true, HasRIB: true, OK: 1, Empty: 96, FirstTried: r.now, LastTried: r.now},
	}, nights); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestCatchingUpAcrossAMonthAndGivingUpOnAGap(t *testing.T) {
	r := newRig(t, rv, "retry-gaps: 3d\ncatch-up: 3d")
	for i := range 12 {
		r.putQuietDay(rv, sampleDay.AddDate(0, 0, i))
	}
	r.archive.Take(archivetest.Path(rv, "updates.20080224.1200.gz"))
	const gap = "02-24 ok 0 95 1 0"
	r.run(gap)
	r.now = r.now.Add(2 * day)
	r.run(gap, "02-25 ok 0 96 0 0", "02-26 ok 0 96 0 0")
	r.expectTold("[updates missing 02-24T12:00+15]")
	r.now = r.now.Add(5 * day)
	r.run(gap, "02-29 ok 0 96 0 0", "03-01 ok 0 96 0 0", "03-02 ok 0 96 0 0")
	r.expectTold("[updates missing 02-27T00:00+2880]")
	if report := r.run(); report.Gaps != 0 {
		t.Errorf("%d gaps are still counted", report.Gaps)
	}
}

func TestTodayIsDoneAgainWhenItIsOver(t *testing.T) {
	r := newRig(t, rv, "")
	r.archive.PutSample(t, rv)
	r.now = sampleDay.Add(20*time.Hour + 5*time.Minute)
	r.runDate(sampleDay, "02-24 ok 4 72 0 0")
	r.now = r.now.Add(6 * time.Hour)
	r.run("02-24 ok 13 83 0 0")
}

func TestAFailedRunForgetsNoNightAndStillDelivers(t *testing.T) {
	r := newRig(t, rv, "watch: prefixes.yml\nmetrics: m.prom\ncatch-up: 1d")
	r.archive.PutSample(t, rv)
	for i, told := range []string{"", "[updates missing 02-25T00:00+1440]"} {
		r.now = r.now.Add(time.Duration(i) * 2 * day)
		if _, err := Run(t.Context(), r.job, r.options(time.Time{})); err == nil || !strings.Contains(err.Error(), "prefixes.yml") || r.pings > 0 {
			t.Fatalf("the run ends with %v and %d heartbeats", err, r.pings)
		}
		r.expectTold(told)
	}
	if _, err := os.Stat(r.job.Metrics); err != nil {
		t.Error(err)
	}
	r.job.Watch = nil
	r.putQuietDay(rv, sampleDay.Add(2*day))
	r.run("02-24 ok 13 83 0 0", "02-26 ok 0 96 0 0")
}

func TestTheCacheLimitSparesWhatIsYetToBeScanned(t *testing.T) {
	r := newRig(t, rv, "cache-limit: 1B")
	for i := range 3 {
		r.putQuietDay(rv, sampleDay.AddDate(0, 0, i))
	}
	r.run("02-24 ok 0 96 0 0")
	order := Order{Period: DayOf(sampleDay.Add(2 * day)), RIBs: FirstRIBs}
	if files, err := Fetch(t.Context(), r.job, order, func(string) {}); len(files) != 97 || err != nil {
		t.Fatalf("fetched %d files: %v", len(files), err)
	}
	r.archive.Requests()
	r.now = r.now.Add(2 * day)
	r.run("02-25 ok 0 96 0 0", "02-26 ok 0 96 0 0")
	again := slices.ContainsFunc(r.archive.Downloads(), func(name string) bool { return strings.Contains(name, "20080226") })
	if left, _ := filepath.Glob(filepath.Join(r.job.Cache, "*", "*", "*")); again || len(left) > 0 {
		t.Errorf("downloaded again is %v, and %d files are left", again, len(left))
	}
}

func TestPruning(t *testing.T) {
	r := newRig(t, rv, "keep-history: 10d")
	r.archive.PutSample(t, rv)
	r.now = r.now.AddDate(18, 0, 0)
	if report := r.runDate(sampleDay, "02-24 ok 13 83 0 0"); report.Pruned != 0 {
		t.Errorf("a replay lost %d rows", report.Pruned)
	}
	r.putQuietDay(rv, sampleDay.Add(11*day))
	r.runDate(sampleDay.Add(11*day), "03-06 ok 0 96 0 0")
	incidents, err := r.openStore().Incidents(t.Context(), store.Query{ASN: 17557})
	if s, _ := peekProgress(t.Context(), r.job.DB); len(incidents) != 0 || len(s.nights) != 1 || err != nil {
		t.Errorf("%d incidents and %d nights are left: %v", len(incidents), len(s.nights), err)
	}
}

func TestASecondJobLeavesAtOnce(t *testing.T) {
	r := newRig(t, rv, "")
	r.archive.PutSample(t, rv)
	second := make(chan error, 1)
	r.archive.Fail(archivetest.Path(rv, sampleRIB), archivetest.After(10, func(*http.Request) {
		_, err := Run(t.Context(), r.job, Options{Now: time.Now})
		second <- err
	}))
	r.run("02-24 ok 13 83 0 0")
	if err := <-second; !errors.Is(err, ErrRunning) {
		t.Errorf("the second job ends with %v", err)
	}

	scanner, err := scan.Open(t.Context(), r.job.DB, scan.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer scanner.Close()
	if report, err := Run(t.Context(), r.job, r.options(sampleDay.Add(-day))); !errors.Is(err, store.ErrBusy) || report != nil {
		t.Errorf("beside a scan, the job begins, and ends with %v", err)
	}
}

func TestADryRunChangesNothing(t *testing.T) {
	r := newRig(t, rv, "rpki: http://127.0.0.1:1/json")
	folder := func() (state []string) {
		_ = filepath.Walk(filepath.Dir(r.job.DB), func(path string, info os.FileInfo, _ error) error {
			if info != nil && !info.IsDir() || !strings.HasPrefix(r.job.DB, path) {
				if !strings.HasSuffix(path, "-shm") { // any reader touches SQLite's shared memory
					state = append(state, fmt.Sprint(path, info.Size(), info.ModTime()))
				}
			}
			return nil
		})
		return state
	}
	expect := func(want string) {
		t.Helper()
		var out strings.Builder
		before := folder()
		if err := DryRun(t.Context(), &out, r.job, r.options(time.Time{})); err != nil || !strings.HasSuffix(strings.Join(strings.Fields(out.String()), " "), want) {
			t.Errorf("%v; the plan is\n%s", err, &out)
		}
		if diff := cmp.Diff(before, folder()); diff != "" || len(r.archive.Requests()) > 0 {
			t.Error("something has changed, or was asked for:", diff)
		}
	}
	expect("night 2008-02-24: the first RIB and the updates of route-views2")
	r.job.RPKI = nil
	r.run("02-24 missing 0 0 96 0")
	r.archive.Requests()
	r.now = r.now.Add(day)
	expect("night 2008-02-24: another try at the gaps of route-views2 night 2008-02-25: the first RIB and the updates of route-views2")
}

func TestADateLeavesNoNightBehind(t *testing.T) {
	r := newRig(t, rv, "")
	for i := range 5 {
		r.putQuietDay(rv, sampleDay.AddDate(0, 0, i))
	}
	r.run("02-24 ok 0 96 0 0")
	r.now = r.now.Add(4 * day)
	r.runDate(sampleDay.Add(3*day), "02-27 ok 0 96 0 0")
	if said := strings.Join(r.warnings, "\n"); !strings.Contains(said, "lacks 2 nights from 2008-02-25 on") {
		t.Errorf("the warnings are %s", said)
	}
	r.run("02-25 ok 0 96 0 0", "02-26 ok 0 96 0 0", "02-28 ok 0 96 0 0")
	r.run()
}

// Collectors' files overlap in time, so the one that is read later may hold the earlier event.
func TestTheFirstSightingCountsInWhateverFile(t *testing.T) {
	r := newRig(t, rv+", rrc00", "")
	r.archive.PutSample(t, rv)
	r.putQuietDay("rrc00", sampleDay)
	early := time.Date(2008, 2, 24, 18, 47, 56, 0, time.UTC)
	r.archive.Put(archivetest.Path("rrc00", "updates.20080224.1845.gz"), archivetest.Gzip(fmt.Appendf(nil,
		"BGP4MP|%d|A|198.51.100.9|3333|208.65.153.0/24|3333 3491 17557|IGP|198.51.100.9|0|0||NAG||\n", early.Unix())))
	r.run("02-24 ok 13 83 0 0", "02-24 ok 1 287 0 0")
	incidents, err := r.openStore().Incidents(t.Context(), store.Query{ASN: 17557})
	if err != nil || len(incidents) != 1 || !incidents[0].FirstSeen.Equal(early) {
		t.Errorf("the hijack is %+v, %v", incidents, err)
	}
}

func TestQuirksOfTheArchives(t *testing.T) {
	const collector = "amsix.ams" // a name of RouteViews'
	r := newRig(t, collector, "")
	r.putQuietDay(collector, sampleDay)
	folder := "/" + collector + "/bgpdata/2008.02/UPDATES/"
	r.archive.Take(folder + "updates.20080224.0100.gz")
	r.archive.Put(folder+"updates.20080224.0100.bz2", []byte("BZh9\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00")) // an empty stream
	r.archive.Put(folder+"updates.19700101.0000.bz2", []byte("a clock was wrong"))
	badChecksum := archivetest.Gzip([]byte("BGP4MP|1203818400|W|192.0.2.1|1|10.0.0.0/8\n"))
	badChecksum[len(badChecksum)-5]++
	r.archive.Put(folder+"updates.20080224.0200.gz", badChecksum)
	r.run("02-24 ok 0 95 0 1")
	r.expectTold("[updates damaged 02-24T02:00+15]")
}
