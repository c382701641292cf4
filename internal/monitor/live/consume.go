package live

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

// risLive is the collector that a gap in its stream names.
const risLive = "ris-live"

// status is what was last shown of an incident.
type status struct {
	severity anomaly.Severity
	state    anomaly.State
}

// resume takes up where the database stands, and follows its watched incidents so that their ends are seen.
func (m *monitor) resume(ctx context.Context) error {
	open, err := m.scanner.Store.Incidents(ctx, store.Query{State: anomaly.Open, MaxPrefixes: maxFollowed})
	if err != nil {
		return err
	}
	for _, incident := range open {
		m.shown[incident.ID] = status{incident.Severity, incident.State}
		for _, affected := range incident.Prefixes {
			if len(incident.Rules) > 0 && affected.State == anomaly.Open {
				m.interest.follow(affected.Prefix)
			}
		}
	}
	m.heardAt = time.Now()
	m.heard, err = coverage.LiveHeard(ctx, m.db)
	return err
}

// consume observes and commits messages until the queue is closed.
func (m *monitor) consume(ctx context.Context, queue <-chan *message) (err error) {
	ticker := time.NewTicker(m.pace.commit)
	defer ticker.Stop()
	for err == nil {
		select {
		case message, open := <-queue:
			if !open {
				return m.commit(ctx)
			}
			err = m.take(ctx, message)
		case batch := <-m.routers.batches:
			m.takeBatch(batch)
		case <-ticker.C:
			if m.events > m.committedEvents || time.Since(m.committedAt) >= m.pace.idleCommit {
				err = m.commit(ctx)
			}
			if err == nil {
				err = m.noticeGaps(ctx, len(queue) == 0)
			}
		}
	}
	return err
}

func (m *monitor) take(ctx context.Context, message *message) error {
	if !m.heard.IsZero() && message.time.Sub(m.heard) >= m.pace.outage {
		if err := m.recordGap(ctx, risLive, m.heard, message.time, "messages come again, but those in between cannot be replayed"); err != nil {
			return err
		}
	}
	if message.time.After(m.heard) {
		m.heard = message.time
	}
	m.messages, m.heardAt, m.outageTold = m.messages+1, time.Now(), false
	m.flowing.Store(true)
	if err := m.decoder.decode(message, m.observe); err != nil {
		m.log.reject(err)
	}
	return nil
}

func (m *monitor) observe(e *mrt.Event) {
	hadRoom := m.interest.room >= 0
	if m.interest.wants(e) {
		m.events++
		m.scanner.Observe(e)
	}
	if hadRoom && m.interest.room < 0 {
		m.log.printf("the watched ASes have more than %s outside the watchlist, so the withdrawal of further ones goes unseen; list the prefixes that they originate",
			phrase.Plural(maxFollowed, "prefix"))
	}
}

func (m *monitor) commit(ctx context.Context) error {
	if err := m.scanner.Commit(ctx); err != nil {
		return err
	}
	if err := coverage.SetLiveHeard(ctx, m.db, m.heard); err != nil {
		return err
	}
	m.committedEvents, m.committedAt = m.events, time.Now()
	changed, err := m.scanner.Store.Incidents(ctx, store.Query{IDs: m.scanner.Changed(), MaxPrefixes: 100})
	for _, incident := range changed {
		if now := (status{incident.Severity, incident.State}); err == nil && now != m.shown[incident.ID] {
			m.shown[incident.ID] = now
			err = m.Show(incident)
		}
	}
	return err
}

func (m *monitor) noticeGaps(ctx context.Context, caughtUp bool) (err error) {
	if m.URL != nil && caughtUp {
		err = m.noticeOutage(ctx)
	}
	if m.URL != nil && err == nil {
		err = m.noticeRefusal(ctx)
	}
	if m.BMP != nil && err == nil {
		err = m.noticeMissingRouters(ctx)
	}
	return err
}

// noticeOutage tells of a gap while it lasts, since it may never end.
func (m *monitor) noticeOutage(ctx context.Context) error {
	quiet := time.Since(m.heardAt)
	if quiet < m.pace.outage || m.outageTold {
		return nil
	}
	m.outageTold = true
	from := m.heard
	if m.messages == 0 {
		from = m.heardAt
	}
	return m.recordGap(ctx, risLive, from, from.Add(quiet), "no messages come; bgpscope keeps trying")
}

// noticeRefusal tells of a gap when a subscription is not acknowledged, and of all of it once every one is.
func (m *monitor) noticeRefusal(ctx context.Context) error {
	since, refused := m.receipts.overdue(m.pace.receipt)
	switch told := m.refusedSince; {
	case refused && told.IsZero():
		m.refusedSince = since
		return m.recordGap(ctx, risLive, since, time.Now(), "the server does not acknowledge a subscription, so its messages may be lacking; bgpscope keeps trying")
	case !refused && !told.IsZero():
		m.refusedSince = time.Time{}
		return m.recordGap(ctx, risLive, told, time.Now(), "every subscription is acknowledged now, but what was missed cannot be replayed")
	}
	return nil
}

func (m *monitor) recordGap(ctx context.Context, source string, from, until time.Time, reason string) error {
	m.log.printf("gap from %s until %s: %s", phrase.Time(from), phrase.Time(until), reason)
	return m.outbox.RecordGaps(ctx, []notify.Gap{{Collector: source, Kind: "updates", From: from, Until: until, Status: "missing", Reason: reason}})
}
