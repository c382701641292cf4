package notify

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/refdata/roadiff"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// maxROALines bounds the changes that one message spells out.
const maxROALines = 100

// RecordROAs puts what has happened to the ROAs of watched space since the last call into the outbox of the
// destinations that take its groups. An export that is empty, or older than the last, says nothing of that.
func (o *Outbox) RecordROAs(ctx context.Context, list *watch.List, data *rpki.Data, at time.Time) error {
	before, err := o.tables.WatchedROAs(ctx)
	if err != nil || data.VRPs() == 0 || at.Before(before.AsOf) {
		return err
	}
	state, changes := roadiff.Compare(before, list, data, at)
	news := map[string][]roadiff.Change{}
	for _, to := range o.destinations {
		news[to.id] = slices.DeleteFunc(slices.Clone(changes), func(c roadiff.Change) bool { return !to.serves(c.Groups) })
	}
	return o.tables.RecordROAs(ctx, state, news)
}

// freezeROAs makes the changes a digest of their own, so that they take no room from an incident.
func (o *Outbox) freezeROAs(ctx context.Context, to Destination, made time.Time) (count int, err error) {
	err = o.tables.Update(ctx, to.id, func(tx outbox.Tx) error {
		changes, err := tx.TakeROAChanges(ctx)
		if count = len(changes); err != nil || count == 0 {
			return err
		}
		return tx.Queue(ctx, made, to.channel.render(&digest{made: made, roas: changes}))
	})
	return count, err
}

// roaLines returns the changes for as long as they fit, and then says how many did not.
func (d *digest) roaLines(fits func(line string) bool) (lines []string) {
	for i, change := range d.roas {
		if i == maxROALines || !fits(change.String()) {
			return append(lines, fmt.Sprintf("Left out for lack of room: %s to ROAs.", phrase.Plural(len(d.roas)-i, "change")))
		}
		lines = append(lines, change.String())
	}
	return lines
}

func anyLine(string) bool { return true }

// roaSeverity is high where a change has made the operator's own routes invalid.
func roaSeverity(c roadiff.Change) anomaly.Severity {
	switch {
	case len(c.Invalid) > 0:
		return anomaly.High
	case c.Kind == roadiff.Appeared:
		return anomaly.Low
	}
	return anomaly.Medium
}

// roaAlerts returns an alert for each prefix and kind of change.
func roaAlerts(changes []roadiff.Change) (alerts []alert) {
	for _, c := range changes {
		labels := map[string]string{"alertname": "BGPROAChange", "prefix": c.Prefix.String(), "change": string(c.Kind), "severity": roaSeverity(c).String()}
		for _, roa := range c.Ending {
			labels["origin_asn"] = strings.TrimPrefix(roa.ASN.String(), "AS")
		}
		alerts = append(alerts, alert{Labels: labels, Annotations: map[string]string{"summary": c.String()}, StartsAt: c.Time, Lifetime: briefLifetime})
	}
	return alerts
}

func worstROASeverity(changes []roadiff.Change) (worst anomaly.Severity) {
	for _, c := range changes {
		worst = max(worst, roaSeverity(c))
	}
	return worst
}
