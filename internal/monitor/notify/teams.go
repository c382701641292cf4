package notify

import (
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Teams takes four requests a second, and messages of 28 KB once it has added markup of its own.
const (
	teamsBytes = 20_000
	teamsPause = 300 * time.Millisecond
)

type teams struct{ endpoint }

func decodeTeams(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL yamlfile.At[string] `yaml:"teams,required"`
	}{audience: d.audience}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	e, err := newEndpoint(&d.secrets, keys.URL, yamlfile.At[string]{})
	return &teams{e}, err
}

type teamsMessage struct {
	Type        string            `json:"type"`
	Attachments []teamsAttachment `json:"attachments"`
}

type teamsAttachment struct {
	ContentType string       `json:"contentType"`
	Content     adaptiveCard `json:"content"`
}

type adaptiveCard struct {
	Type    string       `json:"type"`
	Version string       `json:"version"`
	Body    []cardBlock  `json:"body"`
	Actions []cardAction `json:"actions,omitempty"`
}

// A cardBlock is a RichTextBlock, in which, unlike in a TextBlock, nothing is markup.
type cardBlock struct {
	Type    string    `json:"type"`
	Spacing string    `json:"spacing"`
	Inlines []textRun `json:"inlines"`
}

type textRun struct {
	Type   string `json:"type"`
	Text   string `json:"text"`
	Weight string `json:"weight,omitzero"`
}

type cardAction struct {
	Type  string `json:"type"`
	Title string `json:"title"`
	URL   string `json:"url"`
}

// cardBlocks makes a block of each line of a paragraph, the first in bold.
func cardBlocks(paragraph string) (blocks []cardBlock) {
	spacing, weight := "Medium", "Bolder"
	for line := range strings.SplitSeq(paragraph, "\n") {
		blocks = append(blocks, cardBlock{"RichTextBlock", spacing, []textRun{{"TextRun", line, weight}}})
		spacing, weight = "None", ""
	}
	return blocks
}

func (*teams) render(d *digest) [][]byte {
	card := adaptiveCard{Type: "AdaptiveCard", Version: "1.2", Body: cardBlocks(d.subject())}
	if len(d.notices) > 0 && d.notices[0].url != "" {
		card.Actions = []cardAction{{"Action.OpenUrl", "Open the first incident", d.notices[0].url}}
	}
	room := teamsBytes - len(encode(card)) - 200 // the envelope
	for _, paragraph := range d.paragraphs(room, func(text string) int { return len(encode(cardBlocks(text))) }) {
		card.Body = append(card.Body, cardBlocks(paragraph)...)
	}
	return [][]byte{encode(teamsMessage{"message", []teamsAttachment{{"application/vnd.microsoft.card.adaptive", card}}})}
}
