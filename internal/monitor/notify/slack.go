package notify

import (
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Slack takes 50 blocks of 3,000 characters, but has refused messages of 13,000 in all.
const (
	slackBlocks  = 50
	slackSection = 3000
	slackHeader  = 150
	slackBytes   = 12_000
)

type slack struct{ endpoint }

func decodeSlack(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL yamlfile.At[string] `yaml:"slack,required"`
	}{audience: d.audience}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	e, err := newEndpoint(&d.secrets, keys.URL, yamlfile.At[string]{})
	return &slack{e}, err
}

type slackMessage struct {
	Text   string       `json:"text"` // for notifications
	Blocks []slackBlock `json:"blocks"`
}

type slackBlock struct {
	Type string    `json:"type"`
	Text slackText `json:"text"`
}

type slackText struct {
	Type  string `json:"type"`
	Text  string `json:"text"`
	Emoji bool   `json:"emoji"`
}

var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// newSlackBlock makes plain text, in which nothing is a mention, a link or markup.
func newSlackBlock(kind, text string, limit int) slackBlock {
	return slackBlock{Type: kind, Text: slackText{Type: "plain_text", Text: clip(slackEscaper.Replace(text), limit)}}
}

func (*slack) render(d *digest) [][]byte {
	m := slackMessage{Text: d.subject(), Blocks: []slackBlock{newSlackBlock("header", d.subject(), slackHeader)}}
	cost := func(text string) int {
		if len(text) > slackSection && strings.HasPrefix(text, nextStepsHeading) {
			return slackBytes // fewer steps are better than one that is cut off
		}
		return max(len(encode(newSlackBlock("section", text, slackSection)))+1, slackBytes/(slackBlocks-2))
	}
	for _, paragraph := range d.paragraphs(slackBytes-len(encode(m)), cost) {
		m.Blocks = append(m.Blocks, newSlackBlock("section", paragraph, slackSection))
	}
	return [][]byte{encode(m)}
}
