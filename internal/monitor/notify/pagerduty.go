package notify

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// PagerDuty's Events API v2 takes about 120 events a minute for each key, with a summary of 1,024 characters.
const (
	pagerDutyURL      = "https://events.pagerduty.com/v2/enqueue"
	pagerDutyPause    = 600 * time.Millisecond
	pagerDutySummary  = 1024
	pagerDutyTriggers = 25 // in a digest; one more event stands for the rest
	pagerDutyGaps     = 100
)

var pagerDutySeverities = [...]string{anomaly.Info: "info", anomaly.Low: "warning", anomaly.Medium: "error", anomaly.High: "critical"}

type pagerDuty struct {
	endpoint   endpoint
	routingKey string
}

func decodePagerDuty(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		Key yamlfile.At[string] `yaml:"pagerduty,required"`
		URL yamlfile.At[string] `yaml:"url"`
	}{audience: d.audience, URL: yamlfile.At[string]{Value: pagerDutyURL}}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	key, err := d.secrets.credential("pagerduty", keys.Key)
	if err != nil {
		return nil, err
	}
	if key == "" {
		return nil, n.Errorf("the integration key is empty; take it from the service's Events API v2 integration")
	}
	e, err := newEndpoint(&d.secrets, keys.URL, yamlfile.At[string]{})
	return &pagerDuty{e, key}, err
}

// A pagerDutyEvent is frozen without its routing key, which is a secret.
type pagerDutyEvent struct {
	RoutingKey string           `json:"routing_key,omitzero"`
	Action     string           `json:"event_action"`
	DedupKey   string           `json:"dedup_key"`
	Payload    pagerDutyPayload `json:"payload,omitzero"`
	Links      []pagerDutyLink  `json:"links,omitempty"`
}

type pagerDutyPayload struct {
	Summary   string           `json:"summary"`
	Source    string           `json:"source"`
	Severity  string           `json:"severity"`
	Timestamp time.Time        `json:"timestamp"`
	Class     string           `json:"class,omitzero"`
	Details   pagerDutyDetails `json:"custom_details,omitzero"`
}

type pagerDutyDetails struct {
	Text string `json:"details"`
}

type pagerDutyLink struct {
	Address string `json:"href"`
	Text    string `json:"text"`
}

// splitPages returns the notices that get an event of their own, and those for which one event stands.
func splitPages(notices []notice) (own, rest []notice) {
	triggers := 0
	for _, n := range notices {
		if n.change != ended {
			if triggers++; triggers > pagerDutyTriggers {
				rest = append(rest, n)
				continue
			}
		}
		own = append(own, n)
	}
	return own, rest
}

func (*pagerDuty) render(d *digest) (bodies [][]byte) {
	own, rest := splitPages(d.notices)
	for _, n := range own {
		if n.change != ended {
			bodies = append(bodies, encode(incidentTrigger(&n)))
		}
	}
	if len(rest) > 0 {
		worst := anomaly.Info
		for _, n := range rest {
			worst = max(worst, n.Severity)
		}
		bodies = append(bodies, encode(trigger(rand.Text(), "bgpscope: "+leftOut(rest, nil), worst, d.made, nil).brief()))
	}
	if len(d.gaps) > 0 {
		var lines []string
		for _, gap := range d.gaps[:min(len(d.gaps), pagerDutyGaps)] {
			lines = append(lines, gapSentence(gap))
		}
		bodies = append(bodies, encode(trigger(rand.Text(), (&digest{gaps: d.gaps}).subject(), anomaly.Low, d.gaps[0].From, lines).brief()))
	}
	if len(d.roas) > 0 {
		bodies = append(bodies, encode(trigger(rand.Text(), d.subject(), worstROASeverity(d.roas), d.made, d.roaLines(anyLine))))
	}
	for _, n := range d.notices { // last, so that they delay no page
		if n.change == ended || n.change == escalated {
			bodies = append(bodies, resolveOf(dedupKey(&n, n.before.Severity)))
		}
	}
	return bodies
}

func resolveOf(key string) []byte { return encode(pagerDutyEvent{Action: "resolve", DedupKey: key}) }

// briefSuffix marks the key of an alert whose end nothing will tell. It also keeps the
// resolve of an incident that was over from closing the alert of that incident's return.
const briefSuffix = "-brief"

func (e pagerDutyEvent) brief() pagerDutyEvent {
	e.DedupKey += briefSuffix
	return e
}

// resolveOfBrief returns the event that ends the brief alert which body triggers, or nil.
func (*pagerDuty) resolveOfBrief(body []byte) []byte {
	var event pagerDutyEvent
	if json.Unmarshal(body, &event) != nil || event.Action != "trigger" || !strings.HasSuffix(event.DedupKey, briefSuffix) {
		return nil
	}
	return resolveOf(event.DedupKey)
}

// dedupKey holds the severity, since PagerDuty pages nobody for a second trigger of an open alert.
func dedupKey(n *notice, severity anomaly.Severity) string {
	if n.ID == testIncident {
		return "bgpscope-test-" + rand.Text()
	}
	return fmt.Sprintf("bgpscope-%d-%s-%d-%v", n.ID, n.Kind, uint32(n.Suspect), severity)
}

func trigger(key, summary string, severity anomaly.Severity, at time.Time, details []string) pagerDutyEvent {
	return pagerDutyEvent{Action: "trigger", DedupKey: key, Payload: pagerDutyPayload{
		Summary: clip(summary, pagerDutySummary), Source: "bgpscope", Severity: pagerDutySeverities[severity], Timestamp: at, Details: pagerDutyDetails{strings.Join(details, "\n")},
	}}
}

func incidentTrigger(n *notice) pagerDutyEvent {
	summary := strings.TrimSpace(n.lead + " " + n.headline())
	if n.ID == testIncident {
		summary = n.testSubject()
	}
	event := trigger(dedupKey(n, n.after.Severity), summary, n.Severity, n.FirstSeen, append(n.details(), n.nextSteps()...))
	if event.Payload.Class = string(n.Kind); n.url != "" {
		event.Links = []pagerDutyLink{{n.url, "The incident in bgpscope"}}
	}
	if n.after.State == anomaly.Ended {
		return event.brief()
	}
	return event
}

func (p *pagerDuty) send(ctx context.Context, m message) error {
	var event pagerDutyEvent
	if err := json.Unmarshal(m.Body, &event); err != nil {
		return rejected(err)
	}
	event.RoutingKey = p.routingKey
	m.Body = encode(event)
	return p.endpoint.send(ctx, m)
}
