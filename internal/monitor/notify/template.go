package notify

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"mime"
	"strings"
	"text/template"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/refdata/roadiff"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// templateText bounds [templateData.Text], in bytes.
const templateText = 12_000

// templateData is what a webhook's template is given. It is frozen in place of
// the body, so that fixing a template also fixes the messages that wait.
type templateData struct {
	Subject, Text string
	Incidents     []webhookRow
	Gaps          []Gap
	ROAs          []roadiff.Change
	Part, Parts   int
	Test          bool
}

// A bodyTemplate makes a webhook's bodies.
type bodyTemplate struct {
	template *template.Template
	isJSON   bool
}

var templateFuncs = template.FuncMap{
	"json": func(value any) (string, error) { text, err := json.Marshal(value); return string(text), err },
	"clip": func(limit int, text string) string { return clip(text, max(limit, len("..."))) },
}

// parseTemplate also tries the template on a made-up digest, so that a mistake shows before the first incident.
func parseTemplate(text yamlfile.At[string], contentType string) (*bodyTemplate, error) {
	parsed, err := template.New("body").Funcs(templateFuncs).Parse(text.Value)
	if err != nil {
		return nil, text.Place.Wrap(err)
	}
	mediaType, _, _ := mime.ParseMediaType(contentType)
	t := &bodyTemplate{parsed, strings.HasSuffix(mediaType, "json")}
	sample := &digest{notices: []notice{{Alert: scandb.Alert{Incident: madeUpIncident(Test, nil)}, change: began}}, gaps: []Gap{{From: time.Now()}}}
	_, err = t.execute((&webhook{template: t}).render(sample)[0])
	return t, text.Place.Wrap(err)
}

func (t *bodyTemplate) execute(frozen []byte) ([]byte, error) {
	var data templateData
	var body bytes.Buffer
	if err := cmp.Or(json.Unmarshal(frozen, &data), t.template.Execute(&body, &data)); err != nil {
		return nil, fmt.Errorf("%w; fix the template", err)
	}
	if t.isJSON && !json.Valid(body.Bytes()) {
		return nil, errors.New(`the template does not give JSON; write each value as {{json .Text}}, without quotes around it, or set content-type`)
	}
	return body.Bytes(), nil
}
