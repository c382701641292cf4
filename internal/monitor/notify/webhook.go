package notify

import (
	"encoding/json"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	maxPostBytes   = 1_000_000 // under nginx's default limit
	webhookVictims = 1000
	webhookRules   = 100
)

type webhook struct{ endpoint }

func decodeWebhook(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL   yamlfile.At[string] `yaml:"webhook,required"`
		Token yamlfile.At[string] `yaml:"token"`
	}{audience: d.audience}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	e, err := newEndpoint(&d.secrets, keys.URL, keys.Token)
	return &webhook{e}, err
}

type webhookBody struct {
	Incidents []json.RawMessage `json:"incidents"`
	Gaps      []json.RawMessage `json:"gaps"`
	Part      int               `json:"part"`
	Parts     int               `json:"parts"`
	Test      bool              `json:"test,omitzero"`
}

// A webhookRow is a row of "bgpscope alerts".
type webhookRow struct {
	anomaly.Incident
	Change change `json:"change"`
	// Truncated names the lists that go on in the database.
	Truncated []string `json:"truncated,omitempty"`
}

// render splits a digest that is too large, since a program at the other end wants every incident.
func (*webhook) render(d *digest) (bodies [][]byte) {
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
		bodies = append(bodies, encode(part))
	}
	return bodies
}

func newWebhookRow(n notice) webhookRow {
	row := webhookRow{Incident: n.Incident, Change: n.change}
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
