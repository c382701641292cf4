package notify

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/emersion/go-smtp"
)

// xoauth2 is the server's side of the mechanism. Like Gmail, it explains a refusal in a challenge first.
type xoauth2 struct {
	*mailSession
	refused bool
}

func (x *xoauth2) Next(response []byte) (challenge []byte, done bool, err error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.refused {
		return nil, true, &smtp.SMTPError{Code: 535, Message: "not accepted"}
	}
	if x.admitted = string(response) == "user=noc\x01auth=Bearer "+x.token+"\x01\x01"; x.admitted {
		return nil, true, nil
	}
	x.refused = true
	return []byte(`{"status":"401"}`), false, nil
}

func grant(token string, seconds int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"access_token": %q, "expires_in": %d, "refresh_token": "after-%[1]s"}`, token, seconds)
	}
}

func oauthRig(t *testing.T, keys string) (*rig, *mailServer, *receiver) {
	t.Setenv("SECRET", "hush")
	server, provider := newMailServer(t, startTLS), newReceiver(t)
	return mailRig(t, server, fmt.Sprintf(", username: noc, oauth2: {token-url: '%s', client-id: app, %s}", provider.URL, keys)), server, provider
}

func TestXOAUTH2RenewsItsToken(t *testing.T) {
	r, server, provider := oauthRig(t, "refresh-token: '${SECRET}'")
	provider.queue(status(http.StatusServiceUnavailable), grant("brief", 5), grant("lasting", 3600), grant("replaced", 3600))
	for id, token := range []string{"brief", "lasting", "lasting", "replaced"} {
		server.mu.Lock()
		server.token = token
		server.mu.Unlock()
		r.set(int64(id+1), high, open)
		r.deliver()
	}
	var refreshed []string
	for _, request := range provider.take() {
		form, _ := url.ParseQuery(string(request.body))
		refreshed = append(refreshed, form.Get(form.Get("grant_type")))
	}
	equal(t, "refresh tokens", refreshed, []string{"hush", "hush", "after-brief", "after-lasting"})
	equal(t, "messages", len(server.messages), 4)
}

func TestXOAUTH2FailuresThatLast(t *testing.T) {
	for want, answer := range map[string]http.HandlerFunc{
		"answers 535":    grant("hush-token", 3600),
		"holds no token": status(http.StatusOK),
		"(invalid_client)": func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, `{"error": "invalid_client", "error_description": "hush is wrong"}`, http.StatusUnauthorized)
		},
	} {
		r, _, provider := oauthRig(t, "client-secret: '${SECRET}', scope: mail")
		provider.queue(answer)
		r.set(1, high, open)
		err := r.tryDelivery()
		if wantError(t, err, want); len(r.slept) > 0 || strings.Contains(fmt.Sprint(err), "hush") {
			t.Errorf("%v, after %d waits", err, len(r.slept))
		}
		equal(t, "request", string(provider.take()[0].body), "client_id=app&client_secret=hush&grant_type=client_credentials&scope=mail")
	}
}
