package notify

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/roadiff"
)

// A notice is an incident, with only the first of its prefixes, and what is new about it.
type notice struct {
	scandb.Alert
	change        change
	before, after outbox.Told

	lead  string // about its watched prefixes
	steps []advice.Step
	url   string // of its page
}

// A digest is all that is new to one destination.
type digest struct {
	made    time.Time
	notices []notice // the watched ones first, and then by score
	gaps    []Gap
	roas    []roadiff.Change // a digest that has these has nothing else
	report  []byte           // an HTML page, or nil
}

// freeze moves what is new to a destination from the outbox into messages, in one transaction.
func (o *Outbox) freeze(ctx context.Context, to Destination) (*digest, error) {
	d := &digest{made: time.Now().UTC().Truncate(time.Second)}
	o.preloadReferences(ctx, to)
	return d, o.tables.Update(ctx, to.id, func(tx outbox.Tx) error {
		news, err := o.takeNews(ctx, tx, to)
		if err != nil {
			return err
		}
		if d.gaps, err = tx.TakeGaps(ctx); err != nil || len(news)+len(d.gaps) == 0 {
			return err
		}
		// The transaction holds the write lock, so the store's connection sees the same incidents.
		if d.notices, err = o.describe(ctx, to, news); err != nil {
			return err
		}
		if err := tx.Record(ctx, toldBy(to, d.notices)); err != nil {
			return err
		}
		o.attachReport(ctx, to, d)
		return tx.Queue(ctx, d.made, to.channel.render(d))
	})
}

// preloadReferences reads large files before the write lock is taken, for which a running scan waits only so long.
// Whatever fails here fails again in the transaction, which reports it.
func (o *Outbox) preloadReferences(ctx context.Context, to Destination) {
	if watched, _ := o.tables.HasWatched(ctx, to.id); watched && o.options.References != nil {
		_, _ = o.options.References()
	}
}

// toldBy returns what a destination knows once it has the notices. An incident that gets no page
// of its own counts as history: it needs no resolve, and is paged if it grows.
func toldBy(to Destination, notices []notice) (told []outbox.Told) {
	if _, pages := to.channel.(*pagerDuty); pages {
		var unpaged []notice
		notices, unpaged = splitPages(notices)
		for _, n := range unpaged {
			n.after.Heard = false
			told = append(told, n.after)
		}
	}
	for _, n := range notices {
		told = append(told, n.after)
	}
	return told
}

// takeNews empties a destination's outbox, but for entries that are held, and returns the news in it.
func (o *Outbox) takeNews(ctx context.Context, tx outbox.Tx, to Destination) (map[int64]notice, error) {
	entries, err := tx.Entries(ctx)
	if err != nil || len(entries) == 0 {
		return nil, err
	}
	ids := make([]int64, len(entries))
	for i, e := range entries {
		ids[i] = e.Told.ID
	}
	muted, err := o.incidents.Muted(ctx, ids)
	if err != nil {
		return nil, err
	}
	news := map[int64]notice{}
	var kept []int64
	for _, e := range entries {
		c := changeFor(to, e, muted[e.Told.ID])
		// An open incident may outlast its mute, or have an alert to resolve when one starts.
		if c == held || e.State == anomaly.Open && (muted[e.Told.ID] || e.MuteAhead && to.service.reminds) {
			kept = append(kept, e.Told.ID)
		}
		if c != held && c != unchanged {
			news[e.Told.ID] = notice{change: c, before: e.Told, after: toldAfter(e, c)}
		}
	}
	return news, tx.Settle(ctx, kept)
}

// describe fills in the incidents of the news, and ranks them.
func (o *Outbox) describe(ctx context.Context, to Destination, news map[int64]notice) ([]notice, error) {
	ids := slices.AppendSeq([]int64{}, maps.Keys(news))
	alerts, err := o.incidents.Alerts(ctx, scandb.Query{IDs: ids, MaxPrefixes: to.service.prefixes})
	var watched, others []notice
	for _, alert := range alerts {
		n := news[alert.ID]
		if n.Alert = alert; o.options.WebURL != "" && n.ID != testIncident {
			n.url = fmt.Sprintf("%s/incidents/%d", o.options.WebURL, n.ID)
		}
		if len(n.Rules) == 0 {
			others = append(others, n)
			continue
		}
		if n.lead = advice.Lead(alert); err == nil && n.change != ended {
			n.steps, err = o.advise(ctx, n.ID)
		}
		watched = append(watched, n)
	}
	return append(watched, others...), err
}

// advisedPrefixes is more than the next steps name, also where a prefix has several origins.
const advisedPrefixes = 20

// advise returns the next steps for an incident, from as much reference data as can be read.
func (o *Outbox) advise(ctx context.Context, id int64) ([]advice.Step, error) {
	found, err := o.incidents.Alerts(ctx, scandb.Query{IDs: []int64{id}, MaxPrefixes: advisedPrefixes, Stories: true})
	if err != nil || len(found) == 0 {
		return nil, err
	}
	var refs refdata.Data
	if o.options.References != nil {
		if refs, err = o.options.References(); err != nil {
			o.lacksReferences.Do(func() { o.warnf("the next steps go without some reference data: %v", err) })
		}
	}
	return advice.Steps(found[0], refs), nil
}

// attachReport adds the report to an e-mail. The news is worth more than the report, so a failure only warns.
func (o *Outbox) attachReport(ctx context.Context, to Destination, d *digest) {
	if _, attaches := to.channel.(*email); !attaches || o.options.Report == nil || len(d.notices) == 0 {
		return
	}
	var ids []int64
	for _, n := range d.notices[:min(len(d.notices), emailNotices)] {
		ids = append(ids, n.ID)
	}
	report, err := o.options.Report(ctx, o.tables.DB.Path, ids)
	if err == nil && len(report) > maxAttachment {
		err = fmt.Errorf("it is larger than %d MiB", maxAttachment>>20)
	}
	if err != nil {
		o.warnf("%v: the digest goes without its report: %v", to, err)
		return
	}
	d.report = report
}

// A change is why an incident is in a digest.
type change string

const (
	unchanged change = ""
	began     change = "new"
	escalated change = "escalated"
	ended     change = "ended"
	reopened  change = "reopened"
	held      change = "held" // it may be flapping, so its entry waits
)

// An incident that has come back once must stay away for flapHold before its end
// is told again, and twice as long after each further return.
const (
	flapHold      = time.Hour
	maxFlapDouble = 5
)

// changeFor returns what d has to be told of the incident.
func changeFor(d Destination, e outbox.Entry, muted bool) change {
	told := e.Told
	believesOpen := told.Heard && told.State == anomaly.Open
	switch {
	case (e.Quiet || muted) && d.service.reminds && believesOpen:
		return ended
	case e.Quiet:
		return unchanged
	case muted && believesOpen && e.State == anomaly.Ended:
		return ended // nobody is left waiting for it
	case muted:
		return unchanged
	case !told.Heard:
		if d.takes(e) && !isHistory(e) {
			return began
		}
		return unchanged
	case e.Severity > told.Severity:
		return escalated
	case e.State == told.State:
		return unchanged
	case e.State == anomaly.Open:
		return reopened
	case told.Reopenings > 0 && e.Idle < flapHold<<min(told.Reopenings-1, maxFlapDouble):
		return held
	}
	return ended
}

// isHistory reports whether the incident is older than the destination, and has neither grown nor come back since.
func isHistory(e outbox.Entry) bool {
	cameBack := e.Told.State == anomaly.Ended && e.State == anomaly.Open
	return e.Told.State != "" && e.Severity <= e.Told.Severity && !cameBack
}

// toldAfter returns what the destination knows once it has been told of c.
func toldAfter(e outbox.Entry, c change) outbox.Told {
	k := outbox.Told{ID: e.Told.ID, Heard: true, Severity: e.Severity, State: e.State, Reopenings: e.Told.Reopenings}
	if e.Told.Heard {
		k.Severity = max(e.Severity, e.Told.Severity)
	}
	switch c {
	case ended:
		k.State = anomaly.Ended
	case reopened:
		k.Reopenings++
	}
	return k
}
