// Package live feeds RIPE's RIS Live stream, or the BMP of one's own routers, through the detectors, into the database and its outbox.
package live

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/bmp"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Options is what to watch, and whom to tell.
type Options struct {
	URL        *url.URL      // from [ParseURL]; nil to follow only the routers
	BMP        *bmp.Settings // nil if no router sends it
	DB         string
	References refdata.Files
	Notify     notify.Destinations
	Report     notify.Reporter
	Advice     notify.References
	WebURL     string
	Heartbeat  notify.Heartbeat
	Metrics    string // a file, or ""
	// OriginOnly are the watched ASes of which only the routes that they originate are asked for.
	OriginOnly []bgp.ASN
	// Show is given an incident that begins, ends or changes severity, once that is stored.
	Show func(anomaly.Incident) error
	// Warn is told what an operator should know, by one goroutine at a time.
	Warn func(string)
}

// pace is the intervals of a run.
type pace struct {
	commit, idleCommit       time.Duration // the second takes up what operators have accepted
	deliver, report          time.Duration
	subscribe                time.Duration
	firstBackoff, maxBackoff time.Duration
	silence                  time.Duration // after which a connection is given up
	outage                   time.Duration // after which people are told of a gap
	receipt                  time.Duration // after which a subscription that is not acknowledged is a gap
	resubscribe              time.Duration // after which it is tried on a new connection
	lastDelivery             time.Duration
}

var usualPace = pace{
	commit: 2 * time.Second, idleCommit: 30 * time.Second, deliver: 5 * time.Second, report: time.Minute,
	subscribe: 200 * time.Millisecond, firstBackoff: time.Second, maxBackoff: 2 * time.Minute,
	silence: time.Minute, outage: 2 * time.Minute, receipt: 30 * time.Second, resubscribe: 10 * time.Minute, lastDelivery: 2 * time.Second,
}

// queuedMessages bridges a commit, since the server drops a reader that is slow.
const queuedMessages = 1 << 15

// ErrNothingWatched says that the watchlist gives nothing to subscribe to.
var ErrNothingWatched = errors.New("no prefix or AS is watched; name a watchlist under watch, which 'bgpscope watch init' can write")

// Run follows the feed until ctx ends, which is no error. It then stores what it
// has received, and tries briefly to deliver that.
func Run(ctx context.Context, options Options) error { return run(ctx, options, usualPace) }

func run(ctx context.Context, options Options, p pace) error {
	list, err := watch.Load(options.References.Watch...)
	if err != nil {
		return err
	}
	m := &monitor{Options: options, pace: p, log: &log{warn: options.Warn}, interest: newInterest(list, options.OriginOnly), shown: map[int64]status{}}
	if m.interest.isEmpty() {
		return ErrNothingWatched
	}
	for _, asn := range options.OriginOnly {
		if !list.WatchesAS(asn) {
			m.log.printf("live-origin-only names %s, which the watchlist does not watch", asn)
		}
	}
	if options.BMP != nil {
		if err := m.listen(ctx); err != nil {
			return err
		}
		defer m.routers.station.Close()
	}
	storing := context.WithoutCancel(ctx) // an interrupt must not drop the last commit
	if m.scanner, err = scan.Open(storing, options.DB, scan.Options{References: options.References, Warn: m.log.print}); err != nil {
		return err
	}
	defer m.scanner.Close()
	if m.outbox, err = notify.Open(storing, options.DB, options.Notify, notify.Options{Warn: m.log.print, Report: options.Report, References: options.Advice, WebURL: options.WebURL}); err != nil {
		return err
	}
	defer m.outbox.Close()
	if m.db, err = database.Open(storing, options.DB, database.ReadWrite); err != nil {
		return err
	}
	defer m.db.Close()
	for _, warning := range options.Notify.Warnings(list) {
		m.log.print(warning)
	}
	if err := m.resume(storing); err != nil {
		return err
	}
	if err := m.follow(ctx); err != nil {
		return err
	}
	m.finish(storing)
	return nil
}

// A monitor is one run. Only the goroutine that consumes messages changes it.
type monitor struct {
	Options
	pace     pace
	log      *log
	interest *interest
	scanner  *scan.Scanner
	outbox   *notify.Outbox
	db       *database.DB
	decoder  decoder
	routers  routers
	shown    map[int64]status

	messages, events int
	committedEvents  int
	committedAt      time.Time
	heard            time.Time // the newest message's time
	heardAt          time.Time // when the last message came, or the run began
	outageTold       bool
	flowing          atomic.Bool
	receipts         receipts
	refusedSince     time.Time // of the lack of a receipt that has been told
}

// follow runs the stream, the deliveries and the reports beside the detector.
func (m *monitor) follow(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	queue := make(chan *message, queuedMessages)
	var others sync.WaitGroup
	others.Go(func() {
		if m.URL == nil {
			<-ctx.Done()
			close(queue)
			return
		}
		(&stream{url: m.URL, interest: m.interest, receipts: &m.receipts, pace: m.pace, log: m.log}).run(ctx, queue)
	})
	if m.BMP != nil {
		others.Go(func() { m.serveRouters(ctx) })
	}
	others.Go(func() { m.outbox.Serve(ctx, m.pace.deliver) })
	others.Go(func() { m.report(ctx) })
	err := m.consume(context.WithoutCancel(ctx), queue)
	stop()
	for range queue { // after a failure, the stream must not block
	}
	others.Wait()
	return err
}

// report writes the metrics and, while messages come, no subscription is refused and no router is missing, calls the heartbeat.
func (m *monitor) report(ctx context.Context) {
	for start := time.Now(); retry.Sleep(ctx, m.pace.report) == nil; {
		_, refused := m.receipts.overdue(m.pace.receipt)
		healthy := (m.URL == nil || m.flowing.Swap(false) && !refused) && m.routers.complete()
		err := m.outbox.WriteMetrics(ctx, m.Metrics, notify.Run{Command: "live", Start: start, End: time.Now(), Failed: !healthy})
		if healthy {
			err = errors.Join(err, m.Heartbeat.Ping(ctx))
		}
		if err != nil && ctx.Err() == nil {
			m.log.printf("%v", err)
		}
	}
}

func (m *monitor) finish(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, m.pace.lastDelivery)
	defer cancel()
	deliveries, _ := m.outbox.Deliver(ctx)
	for _, delivery := range deliveries {
		if delivery.Err != nil {
			m.log.printf("%v", delivery.Err)
		} else if delivery.Sent > 0 {
			m.log.printf("%v", delivery)
		}
	}
	m.log.printf("stopped after %s with %s; passed over %s", phrase.Plural(m.messages, "message"), phrase.Plural(m.events, "watched event"), phrase.Count(m.log.rejected))
}

// A log passes lines from any goroutine to one function, and keeps a stream of garbage from flooding it.
type log struct {
	warn func(string)

	mu        sync.Mutex
	rejected  int
	lastNamed time.Time
}

func (l *log) print(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.warn(phrase.Safe(text))
}

func (l *log) printf(format string, args ...any) { l.print(fmt.Sprintf(format, args...)) }

// reject counts a message that cannot be used, and names at most one a minute.
func (l *log) reject(cause error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.rejected++; time.Since(l.lastNamed) >= time.Minute {
		l.lastNamed = time.Now()
		l.warn(phrase.Safe(fmt.Sprintf("passed over a message (%s so far): %v", phrase.Count(l.rejected), cause)))
	}
}
