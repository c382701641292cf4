package notify

import (
	"context"
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	maxPostBytes   = 1_000_000 // under nginx's default limit
	webhookVictims = 1000
	webhookRules   = 100
)

type webhook struct {
	endpoint endpoint
	template *bodyTemplate // or nil
}

func decodeWebhook(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL         yamlfile.At[string]                   `yaml:"webhook,required"`
		Token       yamlfile.At[string]                   `yaml:"token"`
		Template    yamlfile.At[string]                   `yaml:"template"`
		ContentType string                                `yaml:"content-type"`
		Headers     yamlfile.Entries[yamlfile.At[string]] `yaml:"headers"`
	}{audience: d.audience, ContentType: jsonType}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	e, err := newEndpoint(&d.secrets, keys.URL, keys.Token)
	if err != nil {
		return nil, err
	}
	w := &webhook{endpoint: e}
	w.endpoint.header = http.Header{"Content-Type": {keys.ContentType}}
	for _, entry := range keys.Headers {
		value, err := d.secrets.expand(entry.Value)
		if err != nil {
			return nil, err
		}
		if !headerName.MatchString(entry.Name) || strings.ContainsFunc(value, unicode.IsControl) {
			return nil, entry.Place.Errorf(`this is not an HTTP header; write one such as X-Api-Key: "${KEY}", on one line`)
		}
		w.endpoint.header.Set(entry.Name, value)
	}
	if keys.Template.Value != "" {
		w.template, err = parseTemplate(keys.Template, w.endpoint.header.Get("Content-Type"))
	}
	return w, err
}

var headerName = regexp.MustCompile(`^[\w.-]+$`)

func (w *webhook) send(ctx context.Context, m message) (err error) {
	if w.template != nil {
		if m.Body, err = w.template.execute(m.Body); err != nil {
			return rejected(err)
		}
	}
	return w.endpoint.send(ctx, m)
}

type webhookBody struct {
	Incidents []json.RawMessage `json:"incidents"`
	Gaps      []json.RawMessage `json:"gaps"`
	ROAs      []json.RawMessage `json:"roas,omitempty"`
	Part      int               `json:"part"`
	Parts     int               `json:"parts"`
	Test      bool              `json:"test,omitzero"`
	// Subject and Text are for a template.
	Subject string `json:"subject,omitzero"`
	Text    string `json:"text,omitzero"`
}

// A webhookRow is a row of "bgpscope alerts".
type webhookRow struct {
	scandb.Alert
	Change    change        `json:"change"`
	Lead      string        `json:"lead,omitzero"`
	NextSteps []advice.Step `json:"next_steps,omitempty"`
	URL       string        `json:"url,omitzero"`
	// Truncated names the lists that go on in the database.
	Truncated []string `json:"truncated,omitempty"`
}

// render splits a digest that is too large, since a program at the other end wants every incident.
func (w *webhook) render(d *digest) (bodies [][]byte) {
	var parts []*webhookBody
	room := 0
	partFor := func(item []byte) *webhookBody {
		if len(item) >= room {
			parts = append(parts, &webhookBody{Incidents: []json.RawMessage{}, Gaps: []json.RawMessage{}, Test: d.isTest()})
			room = maxPostBytes - 100 // the keys
		}
		room -= len(item) + 1
		return parts[len(parts)-1]
	}
	for _, change := range d.roas {
		item := encode(change)
		part := partFor(item)
		part.ROAs = append(part.ROAs, item)
	}
	for _, gap := range d.gaps {
		item := encode(gap)
		part := partFor(item)
		part.Gaps = append(part.Gaps, item)
	}
	for _, n := range d.notices {
		item := encode(newWebhookRow(n))
		part := partFor(item)
		part.Incidents = append(part.Incidents, item)
	}
	for i, part := range parts {
		part.Part, part.Parts = i+1, len(parts)
		if w.template != nil {
			part.Subject, part.Text = d.subject(), d.text(templateText)
		}
		bodies = append(bodies, encode(part))
	}
	return bodies
}

func newWebhookRow(n notice) webhookRow {
	row := webhookRow{Alert: n.Alert, Change: n.change, Lead: n.lead, NextSteps: n.steps, URL: n.url}
	if len(n.Prefixes) < n.PrefixCount {
		row.Truncated = append(row.Truncated, "prefixes")
	}
	if len(n.Victims) > webhookVictims {
		row.Victims, row.Truncated = n.Victims[:webhookVictims], append(row.Truncated, "victim_asns")
	}
	if len(n.Rules) > webhookRules {
		row.Rules, row.Truncated = n.Rules[:webhookRules], append(row.Truncated, "rules")
	}
	row.Summary, row.Rules, row.Evidence = clip(row.Summary, maxSentence), slices.Clone(row.Rules), slices.Clone(row.Evidence)
	for i := range row.Rules {
		row.Rules[i].Description = clip(row.Rules[i].Description, maxSentence)
	}
	for i := range row.Evidence {
		row.Evidence[i].Text = clip(row.Evidence[i].Text, maxSentence)
	}
	return row
}

// encode returns the JSON of this package's plain types, which cannot fail.
func encode[T any](value T) []byte {
	text, _ := json.Marshal(value)
	return text
}
