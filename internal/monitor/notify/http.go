package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// httpClient follows no redirect: most turn a POST into a GET, whose success would deliver nothing.
var httpClient = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// An endpoint takes messages as JSON.
type endpoint struct {
	url   *url.URL
	token string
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
	header := http.Header{"Content-Type": {"application/json"}, "Idempotency-Key": {m.key}}
	if e.token != "" {
		header.Set("Authorization", "Bearer "+e.token)
	}
	return e.request(ctx, http.MethodPost, header, m.body)
}

func (e endpoint) request(ctx context.Context, method string, header http.Header, body []byte) error {
	request, err := http.NewRequestWithContext(ctx, method, e.url.String(), bytes.NewReader(body))
	if err != nil {
		return &failure{error: errors.New("the address is not a URL"), outlook: lasting}
	}
	request.Header = header
	header.Set("User-Agent", httpclient.UserAgent())
	response, err := httpClient.Do(request)
	if err != nil {
		return networkFailure(err)
	}
	defer response.Body.Close()
	// The answer's text is never shown, since error pages quote the address.
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16)
	return statusFailure(response)
}

func networkFailure(err error) error {
	if withAddress, ok := errors.AsType[*url.Error](err); ok {
		err = withAddress.Err
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return &failure{error: fmt.Errorf("%w; if the authority is your own, name its certificate in SSL_CERT_FILE", err), outlook: lasting}
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no answer within %v", attemptTimeout)
	}
	return err
}

func statusFailure(response *http.Response) error {
	status := response.StatusCode
	answer := strings.TrimSpace(fmt.Sprintf("the server answers %d %s", status, http.StatusText(status)))
	switch {
	case status/100 == 2:
		return nil
	case status/100 == 5 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout:
		return &failure{error: errors.New(answer), retryAfter: httpclient.RetryAfter(response.Header, time.Now())}
	case status/100 == 3:
		return &failure{error: fmt.Errorf("%s; put the new address in the job file", answer), outlook: lasting}
	case status == http.StatusBadRequest || status == http.StatusRequestEntityTooLarge || status == http.StatusUnprocessableEntity:
		return &failure{error: fmt.Errorf("%s; see its log, or give the message up with 'bgpscope notify discard'", answer), outlook: badMessage}
	}
	return &failure{error: fmt.Errorf("%s; check the address and the credentials", answer), outlook: lasting}
}
