package clickhouse

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// A rig is a load onto the cluster, for a test to vary.
type rig struct {
	Load
	shards [2]*shard
}

func (r rig) onOneServer() rig {
	r.Servers, r.Cluster, r.Table = r.Servers[:1], Cluster{}, r.Table.with("_alone")
	return r
}

// withoutMerges makes the tables and stops their merges, which would hide rows that count twice.
func (r rig) withoutMerges(t *testing.T) rig {
	r.load(t)
	rows := r.Table.with("_raw")
	if r.Cluster != (Cluster{}) {
		rows = rows.with(localSuffix)
	}
	for _, s := range r.shards[:len(r.Servers)] {
		s.ask(t, "SYSTEM STOP MERGES %v", rows)
	}
	r.batchBytes = 64 << 10
	return r
}

// through sends the load through a proxy, which calls after when the server has stored the third batch of events.
func (r rig) through(t *testing.T, after func(answer *http.Response)) rig {
	target, err := url.Parse(r.Servers[0].url)
	must(t, err)
	var batches atomic.Int32
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(answer *http.Response) error {
		if strings.Contains(answer.Request.URL.Query().Get("query"), "_raw") && batches.Add(1) == 3 {
			after(answer)
		}
		return nil
	}
	front := httptest.NewServer(proxy)
	t.Cleanup(front.Close)
	r.Servers = append([]Server{{front.URL}}, r.Servers[1:]...)
	return r
}

func (r rig) load(t *testing.T, files ...*feed.File) export.Summary {
	t.Helper()
	summary, err := r.Run(t.Context(), files, feed.Options{})
	must(t, err)
	return summary
}

// holdsOnce checks that the table has the events of files and no more.
func (r rig) holdsOnce(t *testing.T, files []*feed.File) {
	t.Helper()
	var rows, times, hops int64
	_, err := feed.Read(t.Context(), files, feed.Options{}, feed.Handler{Event: func(e *mrt.Event) error {
		if e.Kind != mrt.PeerTable {
			rows, times = rows+1, times+e.Time.Unix()
		}
		if e.HasRoute() {
			hops += int64(len(strings.Fields(strings.Split(e.Path().String(), "{")[0])))
		}
		return nil
	}})
	must(t, err)
	want := fmt.Sprintf("%d\t%d\t%d", rows, times, hops)
	if got := r.shards[0].ask(t, "SELECT count(), sum(toUInt32(time)), sum(length(path)) FROM %v", r.Table); got != want {
		t.Errorf("rows, sum of times and of path lengths: %s, want %s", got, want)
	}
}

// hidesRepeats is holdsOnce for a test that is meant to store rows twice.
func (r rig) hidesRepeats(t *testing.T, files []*feed.File) {
	t.Helper()
	r.holdsOnce(t, files)
	if r.shards[0].ask(t, "SELECT count() FROM %v_raw", r.Table) == r.shards[0].ask(t, "SELECT count() FROM %v", r.Table) {
		t.Error("no row was sent twice, so this test shows nothing")
	}
}

func find(t *testing.T, names ...string) []*feed.File {
	t.Helper()
	files, err := feed.Find(names, feed.Options{})
	must(t, err)
	feed.SortByTime(files)
	return files
}

func fixtures(t *testing.T) []*feed.File {
	return find(t, filepath.Join(testenv.Root(), "fixtures", "youtube-2008"))
}
