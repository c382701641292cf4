package notify

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	// defaultLifetime keeps an alert firing across one missed night.
	defaultLifetime = 50 * time.Hour
	// briefLifetime is that of something that is over: if it came resolved, nobody would be told.
	briefLifetime = time.Hour
	// resolved ends an alert in the past even where Alertmanager's clock is behind ours.
	resolved    = -5 * time.Minute
	alertsBatch = 100
	alertsPath  = "/api/v2/alerts"
)

type alertmanager struct {
	endpoint endpoint
	lifetime time.Duration
}

func decodeAlertmanager(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL      yamlfile.At[string] `yaml:"alertmanager,required"`
		Token    yamlfile.At[string] `yaml:"token"`
		Lifetime time.Duration       `yaml:"lifetime"`
	}{audience: d.audience, Lifetime: defaultLifetime}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	if d.audience = keys.audience; keys.Lifetime < briefLifetime {
		return nil, n.Errorf("the lifetime is under an hour; make it longer than the time between two runs")
	}
	e, err := newEndpoint(&d.secrets, keys.URL, keys.Token)
	if err == nil && !strings.HasSuffix(e.url.Path, alertsPath) {
		e.url = e.url.JoinPath(alertsPath)
	}
	return &alertmanager{e, keys.Lifetime}, err
}

// An alert's labels are its identity, so all that changes is in its annotations.
type alert struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	URL         string            `json:"generatorURL,omitzero"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt,omitzero"`
	// Lifetime stands for EndsAt while the alert is frozen. A fixed end might have passed by the time that it is delivered.
	Lifetime time.Duration `json:"lifetime,omitzero"`
}

func (a *alertmanager) render(d *digest) (bodies [][]byte) {
	alerts := roaAlerts(d.roas)
	for _, gap := range d.gaps {
		alerts = append(alerts, gapAlert(gap))
	}
	for _, n := range d.notices {
		// The alert that fires has the severity that was told, which a muted incident may have outgrown.
		if n.change == ended || n.change == escalated && n.before.State == anomaly.Open {
			alerts = append(alerts, incidentAlert(&n, n.before.Severity, resolved))
		}
		if n.change != ended {
			alerts = append(alerts, incidentAlert(&n, n.after.Severity, a.lifetimeOf(&n)))
		}
	}
	for batch := range slices.Chunk(alerts, alertsBatch) {
		bodies = append(bodies, encode(batch))
	}
	return bodies
}

func (a *alertmanager) lifetimeOf(n *notice) time.Duration {
	if n.after.State == anomaly.Ended {
		return briefLifetime
	}
	return a.lifetime
}

func incidentAlert(n *notice, severity anomaly.Severity, lifetime time.Duration) alert {
	labels := map[string]string{"alertname": "BGPIncident", "incident": strconv.FormatInt(n.ID, 10), "kind": string(n.Kind), "severity": severity.String()}
	if n.ID == testIncident {
		labels["test"] = rand.Text() // or Alertmanager would take a second test for the first
	}
	if n.Suspect != 0 {
		labels["suspect_asn"] = strconv.FormatUint(uint64(n.Suspect), 10)
	}
	details := n.details()
	annotations := map[string]string{"summary": details[0], "description": strings.Join(details[1:], "\n"), "state": string(n.State)}
	if steps := n.nextSteps(); steps != nil {
		annotations["next_steps"] = strings.Join(steps[1:], "\n")
	}
	return alert{Labels: labels, Annotations: annotations, URL: n.url, StartsAt: n.FirstSeen, Lifetime: lifetime}
}

func gapAlert(g Gap) alert {
	labels := map[string]string{"alertname": "BGPDataGap", "collector": g.Collector, "kind": g.Kind, "from": g.From.Format(time.RFC3339), "severity": anomaly.Medium.String()}
	return alert{Labels: labels, Annotations: map[string]string{"summary": gapSentence(g)}, StartsAt: g.From, Lifetime: briefLifetime}
}

func (a *alertmanager) send(ctx context.Context, m message) error {
	var alerts []alert
	if err := json.Unmarshal(m.Body, &alerts); err != nil {
		return rejected(err)
	}
	for i := range alerts {
		alert := &alerts[i]
		alert.EndsAt, alert.Lifetime = m.tried.Add(alert.Lifetime).UTC(), 0
		if !alert.StartsAt.Before(alert.EndsAt) {
			alert.StartsAt = alert.EndsAt.Add(-time.Second)
		}
	}
	m.Body = encode(alerts)
	return a.endpoint.send(ctx, m)
}

// renewAlerts sends Alertmanager the open incidents again. It would resolve them
// otherwise, and it forgets them when it restarts; a repeat tells nobody twice.
func (o *Outbox) renewAlerts(ctx context.Context, to Destination) error {
	if _, expires := to.channel.(*alertmanager); !expires {
		return nil
	}
	open, err := o.tables.ToldOpen(ctx, to.id)
	if err != nil {
		return err
	}
	firing := map[int64]notice{}
	for _, told := range open {
		firing[told.ID] = notice{after: told}
	}
	notices, err := o.describe(ctx, to, firing)
	if err != nil {
		return err
	}
	for _, body := range to.channel.render(&digest{notices: notices}) {
		if err := o.send(ctx, to, outbox.Message{Key: rand.Text(), Body: body}); err != nil {
			return err
		}
	}
	return nil
}
