//go:build unix

package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

// A nightlyProcess is the real program at work on the sample's night, with one gap, in a folder of its own.
type nightlyProcess struct {
	*testing.T
	db, config string

	mu   sync.Mutex
	told map[string]string // by idempotency key
}

func sampleArchive(t *testing.T) *archivetest.Server {
	archive := archivetest.New(t)
	archive.PutSample(t, "route-views2")
	archive.Take(archivetest.Path("route-views2", "updates.20080224.1200.gz"))
	return archive
}

func newNightlyProcess(t *testing.T, archiveURL, folder string) *nightlyProcess {
	p := &nightlyProcess{T: t, db: filepath.Join(folder, "job.db"), told: map[string]string{}}
	hook := httptest.NewServer(p)
	t.Cleanup(hook.Close)
	p.config = testenv.File(t, "job.yaml", fmt.Sprintf("db: %q\ncache: %q\ncollectors: route-views2\narchives: {routeviews: %q}\nnotify: {webhook: %q}\n",
		p.db, filepath.Join(folder, "cache"), archiveURL, hook.URL))
	return p
}

func (p *nightlyProcess) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	var digest struct {
		Incidents []struct{ Severity, State string }
		Gaps      []struct{ Status string }
	}
	if json.NewDecoder(r.Body).Decode(&digest) == nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.told[r.Header.Get("Idempotency-Key")] = fmt.Sprint(digest.Incidents, digest.Gaps)
	}
}

// command runs the job after a line of shell.
func (p *nightlyProcess) command(shell string) *exec.Cmd {
	return exec.Command("sh", "-c", shell+`exec bgpscope nightly --config "$0" --date 2008-02-24`, p.config)
}

// finish lets the job run to its end, and returns the state in which it leaves the database.
func (p *nightlyProcess) finish() (state []string) {
	p.Helper()
	job := p.command("")
	if said, _ := job.CombinedOutput(); job.ProcessState.ExitCode() != int(exitIncomplete) {
		p.Fatalf("the job ends with %v:\n%s", job.ProcessState, said)
	}
	db, err := database.Open(p.Context(), p.db, database.ReadOnly)
	if err != nil {
		p.Fatal(err)
	}
	defer db.Close()
	for _, table := range []string{"pragma_integrity_check", "origins", "incidents", "incident_prefixes", "incident_stories", "files", "slots", "outbox", "digests"} {
		err := database.Each(p.Context(), db, "SELECT * FROM "+table+" ORDER BY 1", nil, func(rows *sql.Rows) error {
			columns, _ := rows.Columns()
			values, targets := make([]any, len(columns)), make([]any, len(columns))
			for i := range values {
				targets[i] = &values[i]
			}
			err := rows.Scan(targets...)
			state = append(state, fmt.Sprint(table, values))
			return err
		})
		if err != nil {
			p.Fatal(err)
		}
	}
	return state
}

func (p *nightlyProcess) expectToEndIn(want []string) {
	p.Helper()
	if diff := cmp.Diff(want, p.finish()); diff != "" {
		p.Errorf("the state differs from that of an undisturbed run:\n%s", diff)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	// A run that fails while the hijack lasts tells that it is open, and a later one that it has ended.
	told := fmt.Sprint(p.told)
	if strings.Count(told, "ended}") != 1 || strings.Count(told, "{missing}") != 1 || strings.Count(told, "{high open}") > 1 || strings.Count(told, "{medium open}") > 1 {
		p.Errorf("told %s, want the hijack and the gap once each", told)
	}
}

func TestNightlySurvivesKill(t *testing.T) {
	t.Parallel()
	archive, random := sampleArchive(t), rand.New(rand.NewPCG(5, 5))
	start := time.Now()
	want := newNightlyProcess(t, archive.URL, t.TempDir()).finish()
	took := time.Since(start)

	// Each run gets a little longer than the last, until one is left to end.
	for range 2 {
		p := newNightlyProcess(t, archive.URL, t.TempDir())
		for life, ended := time.Duration(0), false; !ended; life += time.Duration(random.Int64N(int64(took / 12))) {
			job := p.command("")
			if err := job.Start(); err != nil {
				t.Fatal(err)
			}
			killer := time.AfterFunc(life, func() { _ = job.Process.Kill() })
			_ = job.Wait()
			killer.Stop()
			if ended = job.ProcessState.Exited(); ended && job.ProcessState.ExitCode() != int(exitIncomplete) {
				t.Fatalf("after a kill, the job ends with %v", job.ProcessState)
			}
		}
		p.expectToEndIn(want)
	}
}

func TestNightlySurvivesAFullDisk(t *testing.T) {
	t.Parallel()
	archive := sampleArchive(t)
	want := newNightlyProcess(t, archive.URL, t.TempDir()).finish()
	// grow gives the job more and more room, until it has enough.
	grow := func(p *nightlyProcess, room func(kib int) (shell string)) {
		for kib := 4; ; kib += 8 + kib/3 {
			job := p.command(room(kib))
			said, _ := job.CombinedOutput()
			if job.ProcessState.ExitCode() == int(exitIncomplete) && kib > 4 {
				break
			}
			if job.ProcessState.ExitCode() != int(exitFailed) || !strings.Contains(string(said), "full; nothing is lost") {
				p.Fatalf("with %d KiB the job ends with %v:\n%s", kib, job.ProcessState, said)
			}
		}
		if err := exec.Command("sh", "-c", room(1<<16)).Run(); err != nil {
			p.Fatal(err)
		}
		p.expectToEndIn(want)
	}
	t.Run("file size limit", func(t *testing.T) {
		grow(newNightlyProcess(t, archive.URL, t.TempDir()), func(kib int) string { return fmt.Sprintf("ulimit -f %d; ", 2*kib) })
	})
	t.Run("tmpfs", func(t *testing.T) {
		folder := t.TempDir()
		if said, err := exec.Command("mount", "-t", "tmpfs", "-o", "size=4k", "tmpfs", folder).CombinedOutput(); err != nil {
			t.Skipf("may not mount: %s", said)
		}
		t.Cleanup(func() { _ = exec.Command("umount", folder).Run() })
		grow(newNightlyProcess(t, archive.URL, folder), func(kib int) string { return fmt.Sprintf("mount -o remount,size=%dk '%s'; ", kib, folder) })
	})
}

func TestFetchThroughAProxy(t *testing.T) {
	t.Parallel()
	proxy, cache := sampleArchive(t), t.TempDir() // it answers by path, whatever the host
	fetch := func(status exitStatus, want string, args ...string) {
		t.Helper()
		job := exec.Command("bgpscope", append([]string{"fetch", "--collector=route-views2", "--mirror=http://archive.invalid", "--cache=" + cache}, args...)...)
		job.Env = []string{"HTTP_PROXY=" + proxy.URL}
		said, _ := job.CombinedOutput()
		if got := strings.Join(proxy.Downloads(), " "); got != want || job.ProcessState.ExitCode() != int(status) {
			t.Errorf("%s downloads %q and ends with %v, want %q and %d:\n%s", args, got, job.ProcessState, want, status, said)
		}
	}
	fetch(exitDone, "rib.20080224.1800.gz updates.20080224.1830.gz updates.20080224.1845.gz", "--since=2008-02-24T18:40", "--until=2008-02-24T19:00")
	fetch(exitDone, "updates.20080224.1900.gz", "--since=2008-02-24T18:30", "--until=2008-02-24T19:15")
	fetch(exitIncomplete, "updates.20080224.1145.gz", "--since=2008-02-24T11:45", "--until=2008-02-24T12:15")
	proxy.Put(archivetest.Path("route-views2", "rib.20080224.2000.gz"), archivetest.Gzip(nil))
	fetch(exitDone, "", "--date=2008-02-24", "--no-updates")
	fetch(exitDone, "rib.20080224.2000.gz", "--date=2008-02-24", "--no-updates", "--ribs=all")
	if _, err := os.Stat(filepath.Join(cache, "route-views2", "2008.02", "rib.20080224.1800.gz")); err != nil {
		t.Error(err)
	}
}
