package notify

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// tokenMargin is how long before its end a token is given up, so that it outlives the attempt that uses it.
const tokenMargin = 2 * attemptTimeout

type oauthKeys struct {
	TokenURL     yamlfile.At[string] `yaml:"token-url,required"`
	ClientID     yamlfile.At[string] `yaml:"client-id,required"`
	ClientSecret yamlfile.At[string] `yaml:"client-secret"`
	RefreshToken yamlfile.At[string] `yaml:"refresh-token"`
	Scope        string              `yaml:"scope"`
}

// A tokenSource gets access tokens with a refresh token (RFC 6749 section 6) or, without
// one, with the client's credentials (section 4.4). One goroutine at a time may use it.
type tokenSource struct {
	url     *url.URL
	form    url.Values
	token   string
	expires time.Time
}

func newTokenSource(s *secrets, keys *oauthKeys) (*tokenSource, error) {
	address, urlErr := s.url(keys.TokenURL, "https", "http")
	id, idErr := s.expand(keys.ClientID)
	secret, secretErr := s.credential("client-secret", keys.ClientSecret)
	refresh, refreshErr := s.credential("refresh-token", keys.RefreshToken)
	if err := cmp.Or(urlErr, idErr, secretErr, refreshErr); err != nil {
		return nil, err
	}
	if host, _ := netip.ParseAddr(address.Hostname()); address.Scheme == "http" && !host.IsLoopback() {
		return nil, keys.TokenURL.Place.Errorf("the credentials would travel in the clear; write https://")
	}
	if secret == "" && refresh == "" {
		return nil, keys.ClientID.Place.Errorf("oauth2 has no credentials; give client-secret, refresh-token or both")
	}
	t := &tokenSource{url: address, form: url.Values{"grant_type": {"client_credentials"}}}
	for key, value := range map[string]string{"client_id": id, "client_secret": secret, "refresh_token": refresh, "scope": keys.Scope} {
		if value != "" {
			t.form.Set(key, value)
		}
	}
	if refresh != "" {
		t.form.Set("grant_type", "refresh_token")
	}
	return t, nil
}

// get returns a token that is good for another attempt, and whether it is new.
func (t *tokenSource) get(ctx context.Context) (token string, fresh bool, err error) {
	if time.Until(t.expires) > tokenMargin {
		return t.token, false, nil
	}
	header := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Accept": {jsonType}}
	if err := httpclient.Direct.Do(ctx, http.MethodPost, t.url.String(), header, []byte(t.form.Encode()), t.take); err != nil {
		return "", false, fmt.Errorf("cannot get an OAuth 2 token: %w", networkFailure(err))
	}
	return t.token, true, nil
}

func (t *tokenSource) forget() { t.expires = time.Time{} }

// oauthErrorCode admits the codes of RFC 6749 section 5.2, and no text that could quote a secret.
var oauthErrorCode = regexp.MustCompile(`^[a-z]+(_[a-z]+){1,3}$`)

func (t *tokenSource) take(response *http.Response) error {
	var answer struct {
		AccessToken  string      `json:"access_token"`
		RefreshToken string      `json:"refresh_token"`
		ExpiresIn    json.Number `json:"expires_in"`
		Error        string      `json:"error"`
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&answer) // what is missing is found below
	switch refusal := httpclient.Refusal(response); {
	case response.StatusCode == http.StatusOK && answer.AccessToken == "":
		return retry.Permanent(errors.New("the answer holds no token; check token-url"))
	case response.StatusCode == http.StatusOK:
	case retry.IsTransient(refusal):
		return refusal
	case oauthErrorCode.MatchString(answer.Error):
		return fmt.Errorf("%w (%s); check the keys under oauth2, and whether the secret or the refresh token has expired", refusal, answer.Error)
	default:
		return fmt.Errorf("%w; check token-url", refusal)
	}
	seconds, _ := answer.ExpiresIn.Int64()
	t.token, t.expires = answer.AccessToken, time.Now().Add(time.Duration(seconds)*time.Second)
	if answer.RefreshToken != "" && t.form.Has("refresh_token") {
		t.form.Set("refresh_token", answer.RefreshToken)
	}
	return nil
}
