package archive

import (
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

// patient never times out by accident, and does not wait.
var patient = Limits{Parallel: 4, Timeout: time.Minute, Attempts: 3}

func newClient(t *testing.T, server *archivetest.Server, limits Limits) *Client {
	t.Helper()
	root, err := ParseURL(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	client := NewClient(&Cache{Dir: t.TempDir()}, Mirrors{root, root}, limits)
	t.Cleanup(client.Close)
	return client
}

func days(first string, n int) Period {
	from, _ := time.Parse(time.DateOnly, first)
	return Period{from, from.AddDate(0, 0, n)}
}

func listNames(t *testing.T, client *Client, collector Collector, kind Kind, p Period) string {
	t.Helper()
	files, err := client.List(t.Context(), collector, kind, p)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	return strings.Join(names, " ")
}

func TestRecordedListings(t *testing.T) {
	for _, c := range []struct {
		page, folder string
		collector    Collector
		kind         Kind
		period       Period
		want         string
	}{
		{"ripe_new", "/rrc00/2001.01/", "rrc00", RIB, days("2001-01-01", 1), "bview.20010101.0609.gz bview.20010101.1410.gz"},
		{"ripe_new", "/rrc00/2001.01/", "rrc00", Updates, days("2001-01-31", 1), "updates.20010131.2236.gz updates.20010131.2251.gz"},
		{"ripe_old", "/rrc00/2022.11/", "rrc00", RIB, days("2022-11-01", 30), "bview.20221102.0000.gz bview.20221102.0800.gz"},
		{"ripe_old", "/rrc00/2022.11/", "rrc00", Updates, days("2022-11-28", 1), "updates.20221128.2215.gz updates.20221128.2220.gz"},
		{"routeviews", "/route-views.bdix/bgpdata/2022.10/UPDATES/", "route-views.bdix", Updates, days("2022-10-01", 1), "updates.20221001.0000.bz2 updates.20221001.0015.bz2"},
	} {
		page, err := os.ReadFile(testenv.Shared(t, "data/feeds/listing_"+c.page+".html"))
		if err != nil {
			t.Fatal(err)
		}
		server := archivetest.New(t)
		server.Put(c.folder, page)
		if got := listNames(t, newClient(t, server, patient), c.collector, c.kind, c.period); got != c.want {
			t.Errorf("%s lists %q, want %q", c.page, got, c.want)
		}
	}
}

func TestLinksCannotLeaveTheFolder(t *testing.T) {
	server := archivetest.New(t)
	server.Put("/rrc00/2008.02/", []byte(`
		<a href="../../../updates.20080224.0000.gz"> <a href="..%2F..%2Fupdates.20080224.0005.gz"> <a href="/etc/updates.20080224.0010.gz">
		<a href="updates.20080224.0015.gz/../../x"> <a href="..\updates.20080224.0020.gz"> <a href="updates.20080224.0025.gz%00">
		<a href="updates.20080224.0030.gz.tmp"> <a href="updates.20080231.0035.gz"> <a href="%zz"> <a href="updates.19700101.0000.gz">
		<A HREF='./updates.20080224.0100.gz'> <a href=updates.20080224.0105.gz?a=1&amp;b> <a href="/rrc00/2008.02/updates.20080224.0110.gz">
		<a href="http://backend.invalid/rrc00/2008.02/updates.20080224.0115.gz"> <a href="updates.20080224.0115.bz2">`))
	client := newClient(t, server, patient)
	files, _ := client.List(t.Context(), "rrc00", Updates, days("2008-02-24", 1))
	var got []string
	for _, f := range files {
		got = append(got, f.Start.Format("1504"))
		if f.url.String() != server.URL+"/rrc00/2008.02/"+f.Name || client.cache.Path(f) != filepath.Join(client.cache.Dir, "rrc00", "2008.02", f.Name) {
			t.Errorf("%s would go from %s to %s", f.Name, f.url, client.cache.Path(f))
		}
	}
	if diff := cmp.Diff([]string{"0100", "0105", "0110", "0115"}, got); diff != "" {
		t.Error(diff)
	}
	for _, name := range []string{"", "..", "../x", "a/b", ".partial", "rrc0", "a..b"} {
		if _, err := ParseCollector(name); err == nil {
			t.Errorf("%q passes as a collector", name)
		}
	}
}

func TestADayAtTheEdgeOfAMonth(t *testing.T) {
	server := archivetest.New(t)
	for _, path := range []string{
		"2008.02/UPDATES/updates.20080229.2330.bz2", "2008.03/UPDATES/updates.20080229.2352.bz2", // filed under the next month
		"2008.02/RIBS/rib.20080301.0000.bz2", "2008.03/RIBS/rib.20080301.0200.bz2", // and under the previous one
		"2008.03/UPDATES/updates.20080301.0007.bz2", "2008.03/UPDATES/updates.20080331.2345.bz2",
	} {
		server.Put("/bgpdata/"+path, nil) // route-views2's old place
	}
	client := newClient(t, server, patient)
	for _, c := range []struct {
		kind      Kind
		day, want string
	}{
		{Updates, "2008-02-29", "updates.20080229.2330.bz2 updates.20080229.2352.bz2"},
		{Updates, "2008-03-01", "updates.20080229.2352.bz2 updates.20080301.0007.bz2"},
		{RIB, "2008-03-01", "rib.20080301.0000.bz2 rib.20080301.0200.bz2"},
		{Updates, "2008-03-31", "updates.20080331.2345.bz2"}, // April has no folder yet
	} {
		if got := listNames(t, client, "route-views2", c.kind, days(c.day, 1)); got != c.want {
			t.Errorf("%s has %q, want %q", c.day, got, c.want)
		}
	}
}

func TestAListingThatFails(t *testing.T) {
	server := archivetest.New(t)
	server.PutEmptyUpdates("rrc00", archivetest.SampleDay)
	server.Fail("/rrc00/2008.02/", archivetest.Status(http.StatusServiceUnavailable), archivetest.Cut(500))
	client := newClient(t, server, patient)
	if files, err := client.List(t.Context(), "rrc00", Updates, days("2008-02-24", 1)); len(files) != 288 || err != nil {
		t.Errorf("after two faults: %d files, %v", len(files), err)
	}
	if _, err := client.List(t.Context(), "rrc01", Updates, days("2008-02-24", 1)); err == nil || err.Error() != "cannot list 2008.02: the server answers 404 Not Found" {
		t.Errorf("a missing folder gives %v", err)
	}
}

func TestRealNamesOffTheMinuteLeaveNoHole(t *testing.T) {
	var starts []time.Time
	p := days("2008-02-23", 2)
	for _, name := range testenv.SharedGlob(t, "data/routeviews-2008/updates.*") {
		if f, _ := parseFile("route-views2", filepath.Base(name)); f.IsIn(p) {
			starts = append(starts, f.Start)
		}
	}
	if holes := Holes("route-views2", starts, p); len(holes) > 0 {
		t.Fatalf("the whole days have holes: %v", holes)
	}
	for i := 1; i < len(starts)-1; i++ {
		holes := Holes("route-views2", slices.Delete(slices.Clone(starts), i, i+1), p)
		if len(holes) != 1 || holes[0].From.Sub(starts[i]).Abs() > 3*time.Minute || !holes[0].Until.Equal(starts[i+1]) {
			t.Errorf("without %v the holes are %v", starts[i], holes)
		}
	}
}

func TestHolesAreTheFilesLeftOut(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 1)), days("2024-01-01", 1)
	for _, collector := range []Collector{"rrc00", "route-views2"} {
		for share := range 11 {
			var starts []time.Time
			var want []Period
			for at, step := p.From, collector.Cadence(p.From); at.Before(p.Until); at = at.Add(step) {
				if random.IntN(10) < share {
					starts = append(starts, at)
				} else {
					want = append(want, Period{at, at.Add(step)})
				}
			}
			if diff := cmp.Diff(want, Holes(collector, starts, p)); diff != "" {
				t.Errorf("%s with %d in 10 files: %s", collector, share, diff)
			}
		}
	}
}

func FuzzListing(f *testing.F) {
	f.Add(`<a href="updates.20080224.1830.bz2">u</a> <A HREF=../x/rib.20080224.0000> <a href='//host/rrc00/2008.02/bview.20080224.0800.gz?a=%2f'>`)
	folder, _ := ParseURL("http://archive.invalid/rrc00/2008.02/")
	cache := Cache{Dir: "cache"}
	f.Fuzz(func(t *testing.T, page string) {
		for _, file := range parseListing([]byte(page), "rrc00", folder, folder) {
			inCache, _ := filepath.Match(filepath.Join("cache", "rrc00", "????.??", "*"), cache.Path(file))
			if !inCache || file.url.String() != folder.String()+file.Name {
				t.Errorf("%v is kept at %s", file.url, cache.Path(file))
			}
		}
	})
}
