package notify

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"unicode"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const jsonType = "application/json"

// An endpoint takes messages as JSON.
type endpoint struct {
	url    *url.URL
	token  string
	header http.Header // in addition to the usual ones, or in their place
}

func newEndpoint(s *secrets, address, token yamlfile.At[string]) (e endpoint, err error) {
	if e.url, err = s.url(address, "https", "http"); err != nil {
		return e, err
	}
	if e.token, err = s.credential("token", token); strings.ContainsFunc(e.token, unicode.IsControl) {
		return e, token.Place.Errorf("the token has a line break or control character; set the variable to the token alone")
	}
	return e, err
}

func (e endpoint) send(ctx context.Context, m message) error {
	header := http.Header{"Content-Type": {jsonType}, "Idempotency-Key": {m.Key}}
	if e.token != "" {
		header.Set("Authorization", "Bearer "+e.token)
	}
	maps.Copy(header, e.header)
	return e.request(ctx, http.MethodPost, header, m.Body)
}

func (e endpoint) request(ctx context.Context, method string, header http.Header, body []byte) error {
	return networkFailure(httpclient.Direct.Do(ctx, method, e.url.String(), header, body, statusFailure))
}

func networkFailure(err error) error {
	if withAddress, ok := errors.AsType[*url.Error](err); ok {
		err = withAddress.Err
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return retry.Permanent(fmt.Errorf("%w; if the authority is your own, name its certificate in SSL_CERT_FILE", err))
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer within %v", attemptTimeout)
	}
	return err
}

func statusFailure(response *http.Response) error {
	// The answer's text is never shown, since error pages quote the address.
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16)
	switch status, refusal := response.StatusCode, httpclient.Refusal(response); {
	case status/100 == 2:
		return nil
	case retry.IsTransient(refusal):
		return refusal
	case status/100 == 3:
		return fmt.Errorf("%w; put the new address in the job file", refusal)
	case status == http.StatusBadRequest || status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity:
		return rejected(fmt.Errorf("%w; see its log, or give the message up with 'bgpscope notify discard'", refusal))
	default:
		return fmt.Errorf("%w; check the address and the credentials", refusal)
	}
}

// A Heartbeat is the URL of a service that raises the alarm when it is not called. The zero Heartbeat does nothing.
type Heartbeat struct {
	endpoint endpoint
	secrets  secrets
}

// UnmarshalNode implements [yamlfile.NodeUnmarshaler].
func (h *Heartbeat) UnmarshalNode(n *yamlfile.Node) (err error) {
	var address yamlfile.At[string]
	if err := n.Decode(&address); err != nil || address.Value == "" {
		return err
	}
	h.endpoint, err = newEndpoint(&h.secrets, address, yamlfile.At[string]{})
	return err
}

// IsSet reports whether the job file names a heartbeat.
func (h Heartbeat) IsSet() bool { return h.endpoint.url != nil }

// Ping says that all is well, with a GET.
func (h Heartbeat) Ping(ctx context.Context) error {
	if !h.IsSet() {
		return nil
	}
	err := usualRetries.retry(ctx, func(ctx context.Context) error { return h.endpoint.request(ctx, http.MethodGet, nil, nil) })
	if err != nil {
		return fmt.Errorf("heartbeat: %w", h.secrets.redact(err))
	}
	return nil
}
