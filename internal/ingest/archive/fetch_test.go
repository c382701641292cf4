package archive

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

const onePath = "/rrc00/2008.02/updates.20080224.0000.gz"

func noise(seed byte) []byte {
	content := make([]byte, 10_000)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(content)
	return archivetest.Gzip(content)
}

// A trial is an archive of one file, and a client that has listed it.
type trial struct {
	*testing.T
	server *archivetest.Server
	client *Client
	file   File
}

func newTrial(t *testing.T, content []byte, faults ...archivetest.Fault) trial {
	server := archivetest.New(t)
	server.Put(onePath, content)
	server.Fail(onePath, faults...)
	client := newClient(t, server, patient)
	files, err := client.List(t.Context(), "rrc00", Updates, days("2008-02-24", 1))
	if err != nil {
		t.Fatal(err)
	}
	server.Requests()
	return trial{t, server, client, files[0]}
}

func (t trial) fetch() Download {
	t.Helper()
	downloads, err := t.client.Fetch(t.Context(), []File{t.file})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(t.client.cache.Path(t.file)); (err == nil) != (downloads[0].Err == nil) {
		t.Errorf("the download ends with %v, and the cache says %v", downloads[0].Err, err)
	}
	return downloads[0]
}

func (t trial) expect(content []byte, ranges string) {
	t.Helper()
	d := t.fetch()
	if got, err := os.ReadFile(d.Path); d.Err != nil || !bytes.Equal(got, content) {
		t.Errorf("got %d of %d bytes: %v, %v", len(got), len(content), d.Err, err)
	}
	var asked []string
	for _, r := range t.server.Requests() {
		asked = append(asked, "["+strings.TrimPrefix(r.Header.Get("Range"), "bytes=")+"]")
		if !strings.HasPrefix(r.UserAgent(), "bgpscope/") {
			t.Errorf("the user agent is %q", r.UserAgent())
		}
	}
	if got := strings.Join(asked, ""); got != ranges {
		t.Errorf("asked for the ranges %s, want %s", got, ranges)
	}
}

func body(content []byte) archivetest.Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ []byte) { _, _ = w.Write(content) }
}

func TestFetchOutlastsFaults(t *testing.T) {
	whole, cut, status := noise(1), archivetest.Cut, archivetest.Status
	for name, c := range map[string]struct {
		faults []archivetest.Fault
		ranges string
	}{
		"none":                        {nil, "[]"},
		"503 and 429":                 {[]archivetest.Fault{status(503), status(429)}, "[][][]"},
		"more cuts than attempts":     {slices.Repeat([]archivetest.Fault{cut(2000)}, 4), "[][2000-][4000-][6000-][8000-]"},
		"a server without ranges":     {[]archivetest.Fault{cut(2000), body(whole)}, "[][2000-]"},
		"a range refused":             {[]archivetest.Fault{cut(2000), status(416)}, "[][2000-][]"},
		"a cut without stated length": {[]archivetest.Fault{body(whole[:5000])}, "[][]"},
		"an error page":               {[]archivetest.Fault{body([]byte("<html>Try later</html>"))}, "[][]"},
		"gzip called an encoding": {[]archivetest.Fault{func(w http.ResponseWriter, _ *http.Request, content []byte) {
			w.Header().Set("Content-Encoding", "gzip")
			_, _ = w.Write(content)
		}}, "[]"},
	} {
		t.Run(name, func(t *testing.T) {
			trial := newTrial(t, whole, c.faults...)
			trial.expect(whole, c.ranges)
			trial.expect(whole, "") // from the cache
		})
	}
}

func TestFetchGivesUp(t *testing.T) {
	for want, c := range map[string]struct {
		fault    archivetest.Fault
		requests int
		damage   bool
	}{
		"the server answers 404 Not Found":           {archivetest.Status(404), 1, false},
		"the server answers 503 Service Unavailable": {archivetest.Status(503), 3, false},
		"the server breaks off the transfer":         {archivetest.Cut(0), 3, false},
		"the gzip stream ends early":                 {body(noise(1)[:5000]), 2, true},
		"the server sends a web page in its place":   {body([]byte("<!DOCTYPE html><html>")), 2, true},
		"it has no bytes at all":                     {body(nil), 2, true},
	} {
		trial := newTrial(t, noise(1), archivetest.Always(c.fault)...)
		d := trial.fetch()
		_, damage := errors.AsType[*Damage](d.Err)
		if n := len(trial.server.Requests()); d.Err == nil || d.Err.Error() != want || n != c.requests || damage != c.damage || damage != (d.Path != "") {
			t.Errorf("after %d requests: %v at %q; want %q after %d", n, d.Err, d.Path, want, c.requests)
		}
	}
}

func TestAStallTimesOutAndALaterRunResumes(t *testing.T) {
	trial := newTrial(t, noise(1), append([]archivetest.Fault{archivetest.Cut(3000)}, archivetest.Always(archivetest.Stall(0))...)...)
	trial.client.limits.Timeout, trial.client.limits.Attempts = time.Second, 1
	if d := trial.fetch(); d.Err == nil || d.Err.Error() != "the server is silent for 1s" {
		t.Fatalf("the download ends with %v", d.Err)
	}
	trial.server.Fail(onePath)
	trial.server.Requests()
	trial.client = NewClient(trial.client.cache, trial.client.mirrors, patient)
	trial.expect(noise(1), "[3000-]")
}

func TestAFileThatChangesIsNotSpliced(t *testing.T) {
	trial := newTrial(t, noise(1))
	trial.server.Fail(onePath, archivetest.After(3000, func(*http.Request) { trial.server.Put(onePath, noise(2)) }))
	trial.expect(noise(2), "[][3000-]")
}

func TestWaitsGrowAndHonourRetryAfter(t *testing.T) {
	trial := newTrial(t, noise(1), archivetest.Status(500), archivetest.Status(500))
	trial.client.limits.BackOff = 50 * time.Millisecond
	start := time.Now()
	if trial.fetch(); time.Since(start) < 150*time.Millisecond {
		t.Errorf("two waits took only %v", time.Since(start))
	}
	trial = newTrial(t, noise(1), func(w http.ResponseWriter, _ *http.Request, _ []byte) {
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	start = time.Now()
	if trial.fetch(); time.Since(start) < time.Second {
		t.Errorf("Retry-After took only %v", time.Since(start))
	}
}

func TestAnArchiveThatIsDownIsAskedOnceForEachFile(t *testing.T) {
	server := archivetest.New(t)
	server.PutEmptyUpdates("route-views2", archivetest.SampleDay)
	client := newClient(t, server, Limits{Parallel: 1, Timeout: time.Minute, Attempts: 3})
	files, _ := client.List(t.Context(), "route-views2", Updates, days("2008-02-24", 1))
	for _, f := range files[:50] {
		server.Fail(f.url.Path, archivetest.Always(archivetest.Status(503))...)
	}
	server.Fail(files[51].url.Path, archivetest.Status(503)) // it is up again, so this is retried
	downloads, err := client.Fetch(t.Context(), files[:52])
	if n := len(server.Downloads()); err != nil || n != 52+2*outageAfter+1 || downloads[51].Err != nil {
		t.Errorf("%d requests; %v, %v", n, err, downloads[51].Err)
	}
}

func TestAFewAtOnce(t *testing.T) {
	server := archivetest.New(t)
	server.PutEmptyUpdates("route-views2", archivetest.SampleDay)
	client := newClient(t, server, patient)
	files, _ := client.List(t.Context(), "route-views2", Updates, days("2008-02-24", 1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var open atomic.Int32
	for _, f := range files {
		server.Fail(f.url.Path, archivetest.After(0, func(r *http.Request) {
			if int(open.Add(1)) == patient.Parallel {
				time.AfterFunc(100*time.Millisecond, cancel)
			}
			<-r.Context().Done()
		}))
	}
	if _, err := client.Fetch(ctx, files); !errors.Is(err, context.Canceled) || int(open.Load()) != patient.Parallel {
		t.Errorf("%d downloads at once, ending with %v", open.Load(), err)
	}
}

func TestRealBzip2FilesAreToldWholeOrCut(t *testing.T) {
	for i, name := range testenv.SharedGlob(t, "data/routeviews-2008/updates.20080224.*") {
		file, err := os.Open(name)
		if err != nil || !endsAsBzip2(file) {
			t.Errorf("%s does not end as bzip2 (%v)", name, err)
		}
		if file.Close(); i > 0 {
			continue
		}
		content, _ := os.ReadFile(name)
		if _, damaged := errors.AsType[*Damage](checkWhole(testenv.File(t, "cut", string(content[:len(content)-1])))); !damaged {
			t.Errorf("%s passes without its last byte", name)
		}
	}
	if err := checkWhole(testenv.File(t, "empty", "BZh9\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00")); err != nil {
		t.Errorf("an empty stream: %v", err)
	}
}

func TestTrimDeletesTheOldestOfItsOwn(t *testing.T) {
	cache := Cache{Dir: filepath.Join(t.TempDir(), "a[b"), Limit: 300}
	stays := map[string]bool{
		"rrc00/2008.01/updates.20080101.0000.gz":  true, // needed
		"rrc01/2008.01/bview.20080102.0000.gz":    false,
		".partial/rrc00/bview.20080103.0000.gz":   false,
		"rrc00/2008.02/updates.20080201.0000.gz":  true,
		"rrc00/2008.02/updates.20080202.0000.gz":  true,
		".partial/rrc00/updates.20080203.0000.gz": false, // abandoned
		"rrc00/2008.01/notes.txt":                 true,
		"mine/1999.01/updates.20070101.0000.gz":   true,
		"updates.20070101.0000.gz":                true,
	}
	for name := range stays {
		path := filepath.Join(cache.Dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, make([]byte, 100), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.Chtimes(filepath.Join(cache.Dir, ".partial/rrc00/updates.20080203.0000.gz"), time.Time{}, time.Now().Add(-2*partialLife))
	if size, err := cache.Trim(func(f File) bool { return f.IsIn(days("2008-01-01", 1)) }); size != 300 || err != nil {
		t.Errorf("%d bytes are left: %v", size, err)
	}
	for name, want := range stays {
		if _, err := os.Stat(filepath.Join(cache.Dir, name)); (err == nil) != want {
			t.Errorf("%s: stays is %v, want %v", name, err == nil, want)
		}
	}
}

func TestASecondUserOfTheCacheWaits(t *testing.T) {
	cache := Cache{Dir: t.TempDir()}
	unlock, err := cache.Lock(t.Context(), func() { t.Error("the first waits") })
	if err != nil {
		t.Fatal(err)
	}
	waited := false
	second, err := cache.Lock(t.Context(), func() { waited = true; unlock() })
	if err != nil || !waited {
		t.Fatalf("waited is %v: %v", waited, err)
	}
	second()
}
