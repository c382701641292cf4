package notify

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Telegram takes 4,096 characters in a message, and 20 messages a minute in a group.
const (
	telegramURL   = "https://api.telegram.org"
	telegramBytes = 4096
	telegramPause = 3 * time.Second
)

var telegramToken = regexp.MustCompile(`^\d+:[\w-]+$`)

type telegram struct{ url, chat string }

func decodeTelegram(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		Chat  yamlfile.At[string] `yaml:"telegram,required"`
		Token yamlfile.At[string] `yaml:"token,required"`
		URL   yamlfile.At[string] `yaml:"url"`
	}{audience: d.audience, URL: yamlfile.At[string]{Value: telegramURL}}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	chat, err := d.secrets.expand(keys.Chat)
	if err != nil {
		return nil, err
	}
	e, err := newEndpoint(&d.secrets, keys.URL, keys.Token)
	if err != nil {
		return nil, err
	}
	if !telegramToken.MatchString(e.token) {
		return nil, keys.Token.Place.Errorf("the token is not a bot's; BotFather gives one of the form 123456:ABC-def")
	}
	return &telegram{e.url.JoinPath("bot"+e.token, "sendMessage").String(), chat}, nil
}

// telegramMessage has no parse_mode, so its text is never markup.
type telegramMessage struct {
	Chat    string `json:"chat_id"`
	Text    string `json:"text"`
	Preview struct {
		Disabled bool `json:"is_disabled"`
	} `json:"link_preview_options"`
}

func (*telegram) render(d *digest) [][]byte { return [][]byte{[]byte(d.text(telegramBytes))} }

func (t *telegram) send(ctx context.Context, m message) error {
	body := telegramMessage{Chat: t.chat, Text: string(m.Body)}
	body.Preview.Disabled = true
	header := http.Header{"Content-Type": {jsonType}}
	return networkFailure(httpclient.Direct.Do(ctx, http.MethodPost, t.url, header, encode(body), telegramFailure))
}

// telegramFailure reads the wait from the answer's body, where Telegram puts it.
func telegramFailure(response *http.Response) error {
	var answer struct {
		Parameters struct {
			RetryAfter uint32 `json:"retry_after"`
			NewChat    int64  `json:"migrate_to_chat_id"`
		}
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(&answer) // a proxy's error page has the status alone
	status := httpclient.StatusError(response.StatusCode)
	switch hints := answer.Parameters; {
	case hints.RetryAfter > 0:
		return &retry.Error{Err: status, After: time.Duration(hints.RetryAfter) * time.Second}
	case hints.NewChat != 0:
		return retry.Permanent(fmt.Errorf("the group has become a supergroup; write telegram: %d", hints.NewChat))
	case status == http.StatusBadRequest:
		return rejected(fmt.Errorf("%w; check the chat's ID, and that the bot is a member", status))
	}
	return statusFailure(response)
}
