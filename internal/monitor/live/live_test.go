package live

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/store"
)

// quickPace hurries what a test waits for, and never gives up on a slow machine.
var quickPace = pace{
	commit: 10 * time.Millisecond, idleCommit: time.Hour, deliver: 10 * time.Millisecond, report: 20 * time.Millisecond,
	subscribe: time.Millisecond, firstBackoff: 2 * time.Millisecond, maxBackoff: 20 * time.Millisecond,
	silence: time.Hour, outage: time.Hour, receipt: time.Hour, resubscribe: time.Hour, lastDelivery: time.Minute,
}

// A world is a feed, a webhook and a heartbeat on loopback, with a journal of all that they and the run see.
type world struct {
	t       *testing.T
	options Options
	conns   chan *websocket.Conn

	mu       sync.Mutex
	journal  strings.Builder
	refusals int
	refused  string // the type of subscription that gets an error
}

func newWorld(t *testing.T, watchlist string) *world {
	w := &world{t: t, conns: make(chan *websocket.Conn, 1000)}
	routes := http.NewServeMux()
	routes.HandleFunc("/ws", w.serveFeed)
	routes.HandleFunc("/hook", w.serveHook)
	routes.HandleFunc("/beat", func(http.ResponseWriter, *http.Request) { w.note("heartbeat") })
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	dir := t.TempDir()
	w.options = Options{
		DB: filepath.Join(dir, "live.db"), Metrics: filepath.Join(dir, "live.prom"),
		References: refdata.Files{Watch: []string{testenv.File(t, "prefixes.yml", watchlist)}},
		Warn:       func(text string) { w.note("log: %s", text) },
		Show:       func(i anomaly.Incident) error { w.note("shown: %v %s: %s", i.Suspect, i.State, i.Summary); return nil },
	}
	var err error
	w.options.URL, err = ParseURL(yamlfile.At[string]{Value: "ws://" + server.Listener.Addr().String() + "/ws"})
	must(t, err)
	must(t, yamlfile.DecodeYAML([]byte("webhook: "+server.URL+"/hook"), "job.yaml", &w.options.Notify))
	must(t, yamlfile.DecodeYAML([]byte(server.URL+"/beat"), "job.yaml", &w.options.Heartbeat))
	return w
}

func (w *world) serveFeed(out http.ResponseWriter, in *http.Request) {
	w.mu.Lock()
	w.refusals--
	refuse := w.refusals >= 0
	w.mu.Unlock()
	if refuse {
		out.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	conn, err := websocket.Accept(out, in, &websocket.AcceptOptions{CompressionMode: websocket.CompressionContextTakeover})
	if err != nil {
		return
	}
	w.note("client: %s, %s", in.URL.Query().Get("client"), out.Header().Get("Sec-WebSocket-Extensions"))
	w.conns <- conn
	for err == nil {
		var request []byte
		_, request, err = conn.Read(context.Background())
		w.note("%s", request)
		_ = conn.Write(context.Background(), websocket.MessageText, w.answer(request))
	}
	w.note("closed: %v", websocket.CloseStatus(err))
}

func (w *world) answer(request []byte) []byte {
	var asked struct{ Data subscription }
	_ = json.Unmarshal(request, &asked)
	w.mu.Lock()
	defer w.mu.Unlock()
	if asked.Data.Type == w.refused {
		return []byte(`{"type":"ris_error","data":{"message":"refused"}}`)
	}
	return fmt.Appendf(nil, `{"type":"ris_subscribe_ok","data":{"subscription":{"type":%q}}}`, asked.Data.Type)
}

func (w *world) serveHook(_ http.ResponseWriter, in *http.Request) {
	var body struct {
		Incidents []struct {
			anomaly.Incident
			Change string
		}
		Gaps []notify.Gap
	}
	_ = json.NewDecoder(in.Body).Decode(&body)
	for _, i := range body.Incidents {
		w.note("told: %v %v %s", i.Suspect, i.Prefixes[0].Prefix, i.Change)
	}
	for _, gap := range body.Gaps {
		w.note("told: gap until %s: %s", gap.Until.Format("15:04"), gap.Reason)
	}
}

func (w *world) note(format string, args ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	fmt.Fprintf(&w.journal, format+"\n", args...)
}

func (w *world) read() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.journal.String()
}

func (w *world) await(times int, text string) {
	w.t.Helper()
	for deadline := time.Now().Add(time.Minute); strings.Count(w.read(), text) < times; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.t.Fatalf("waited in vain for %d of %s in:\n%.6000s", times, text, strings.ReplaceAll(w.read(), "heartbeat\n", ""))
		}
	}
}

// start begins a run, and returns the function that interrupts it.
func (w *world) start(p pace) (stop func()) {
	ctx, interrupt := context.WithCancel(w.t.Context())
	done := make(chan error)
	go func() { done <- run(ctx, w.options, p) }()
	stop = sync.OnceFunc(func() {
		interrupt()
		if err := <-done; err != nil {
			w.t.Errorf("the run fails: %v", err)
		}
	})
	w.t.Cleanup(stop)
	return stop
}

func (w *world) send(conn *websocket.Conn, frames ...string) {
	for _, text := range frames {
		must(w.t, conn.Write(w.t.Context(), websocket.MessageText, []byte(text)))
	}
}

func (w *world) database() *store.Store {
	db, err := store.Open(w.t.Context(), w.options.DB, store.ReadOnly)
	must(w.t, err)
	w.t.Cleanup(func() { db.Close() })
	return db
}

// fromPeers returns the same message from five peers.
func fromPeers(at time.Time, fields string, args ...any) (frames []string) {
	for peer := 1; peer <= 5; peer++ {
		frames = append(frames, strings.ReplaceAll(frame(at, peer, fields, args...), "PEER", fmt.Sprint(64500+peer)))
	}
	return frames
}

const (
	youtube  = "208.65.152.0/22: {asn: 36561}\n208.65.152.0/23: {asn: 36561}\n"
	announce = `"type":"UPDATE","path":[PEER,3491,%d],"announcements":[{"prefixes":[%s]}]`
	withdraw = `"type":"UPDATE","withdrawals":[%q]`
)

func TestAHijackAcrossBrokenConnections(t *testing.T) {
	w := newWorld(t, youtube)
	w.refusals = 2
	stop := w.start(quickPace)
	conn := <-w.conns
	const subscribed = `{"type":"ris_subscribe","data":{"type":"UPDATE","prefix":["208.65.152.0/22"],"moreSpecific":true,"socketOptions":{"includeRaw":true,"acknowledge":true}}}`
	w.await(1, subscribed)
	w.await(1, `{"type":"RIS_PEER_STATE"`)
	w.await(1, `{"type":"STATE"`)
	w.await(1, "client: bgpscope, permessage-deflate")
	equal(t, "heartbeats before any message", strings.Count(w.read(), "heartbeat"), 0)
	w.send(conn, garbage()...)
	w.send(conn, fromPeers(time.Now().AddDate(1, 0, 0), announce, 666, `"208.65.154.0/24"`)...)
	w.send(conn, fromPeers(noon, announce, 17557, `"208.65.153.0/24","8.8.8.0/24"`)...)
	w.await(1, "told: AS17557 208.65.153.0/24 new")
	w.await(1, "heartbeat")

	must(t, conn.CloseNow())
	conn = <-w.conns
	w.await(2, subscribed)
	w.send(conn, fromPeers(noon.Add(time.Minute), withdraw, "208.65.153.0/24")[1:]...)
	w.send(conn, frame(noon.Add(time.Minute), 1, `"type":"RIS_PEER_STATE","state":"down"`))
	w.await(1, "told: AS17557 208.65.153.0/24 ended")
	stop()
	w.await(1, "closed: StatusGoingAway")
	for text, times := range map[string]int{"answers 503": 2, " new\n": 1, "shown: AS17557 ended": 1, "passed over a message": 1, "AS666": 0} {
		equal(t, text, strings.Count(w.read(), text), times)
	}
	latest, err := w.database().Latest(t.Context())
	must(t, err)
	equal(t, "the database's clock", latest, noon.Add(time.Minute))
	history, err := w.database().History(t.Context(), netip.MustParsePrefix("8.8.8.0/24"), 0)
	must(t, err)
	equal(t, "history of a prefix whose withdrawal would not come", len(history), 0)
	_, err = os.Stat(w.options.Metrics)
	must(t, err)
}

func TestAWatchedASIsFollowedAcrossRestarts(t *testing.T) {
	w := newWorld(t, youtube+"options: {monitorASns: {36561: {group: default}}}")
	must(t, yamlfile.DecodeYAML([]byte("{min-severity: info, webhook: 'http://"+w.options.URL.Host+"/hook'}"), "job.yaml", &w.options.Notify))
	const followed = `"prefix":["208.56.152.0/22"],"moreSpecific":false`
	stop := w.start(quickPace)
	w.await(1, `"path":"36561"`)
	w.send(<-w.conns, fromPeers(noon, announce, 36561, `"208.56.152.0/22"`)...)
	w.await(1, followed)
	w.await(1, "told: AS36561 208.56.152.0/22 new")
	stop()

	w.start(quickPace)
	w.await(2, followed)
	w.send(<-w.conns, fromPeers(noon.Add(3*time.Hour), withdraw, "208.56.152.0/22")...)
	w.await(1, "told: AS36561 208.56.152.0/22 ended")
	w.await(1, "told: gap until 15:00: messages come again")
}

func TestAQuietNetworkIsNoGapAfterARestart(t *testing.T) {
	w := newWorld(t, youtube)
	keepalive := func(after time.Duration) string { return frame(noon.Add(after), 1, `"type":"KEEPALIVE"`) }
	for i, frames := range [][]string{
		{frame(noon, 1, withdraw, "208.65.153.0/24"), keepalive(50 * time.Minute), keepalive(100 * time.Minute)},
		{keepalive(101 * time.Minute)},
	} {
		stop := w.start(quickPace)
		w.send(<-w.conns, append(frames, "the end")...)
		w.await(i+1, "the end")
		stop()
	}
	equal(t, "gaps", strings.Count(w.read(), "gap"), 0)
}

func TestASilentStreamIsLeftAndToldOnce(t *testing.T) {
	w, impatient := newWorld(t, youtube), quickPace
	impatient.silence, impatient.outage = 30*time.Millisecond, 50*time.Millisecond
	stop := w.start(impatient)
	w.await(1, "no messages come")
	w.await(5, "the stream is silent")
	stop()
	equal(t, "gaps told", strings.Count(w.read(), "told: gap"), 1)
	equal(t, "heartbeats", strings.Count(w.read(), "heartbeat"), 0)
}

// Nothing is committed or delivered before the interrupt here, so the stop must do both.
func TestRecordedMessagesAndACleanStop(t *testing.T) {
	lines := recorded(t)
	w, idle := newWorld(t, "196.50.70.0/24: {asn: 64496}\n2c0f:fe30::/32: {asn: 37006}"), quickPace
	idle.commit, idle.deliver = time.Hour, time.Hour
	stop := w.start(idle)
	w.send(<-w.conns, append(lines, "the end")...)
	w.await(1, "the end")
	stop()
	w.await(1, "stopped after 1,000 messages")
	w.await(1, "told: AS37650 196.50.70.0/24 new")
	equal(t, "incidents told", strings.Count(w.read(), "told:"), 1)
	history, err := w.database().History(t.Context(), netip.MustParsePrefix("2c0f:fe30::/32"), 0)
	if err != nil || len(history) != 1 || history[0].ASN != 37006 {
		t.Errorf("history %v, error %v", history, err)
	}
}

func TestAFailureEndsTheRun(t *testing.T) {
	w, closed := newWorld(t, youtube), errors.New("closed pipe")
	w.options.Show = func(anomaly.Incident) error { return closed }
	done := make(chan error)
	go func() { done <- run(t.Context(), w.options, quickPace) }()
	conn := <-w.conns
	if err := run(t.Context(), w.options, quickPace); !errors.Is(err, store.ErrBusy) {
		t.Errorf("a second run gives %v", err)
	}
	w.send(conn, fromPeers(noon, announce, 17557, `"208.65.153.0/24"`)[0])
	if err := <-done; !errors.Is(err, closed) {
		t.Errorf("the run gives %v", err)
	}
}
