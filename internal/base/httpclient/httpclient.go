// Package httpclient is bgpscope's HTTP client. It goes through the environment's proxies.
package httpclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/base/version"
)

// A Client sends requests in bgpscope's name. It is safe for concurrent use.
type Client struct{ HTTP *http.Client }

// Direct follows no redirect. One would take credentials to a server that nobody
// named, and most turn a POST into a GET, whose success would deliver nothing.
var Direct = Client{&http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}}

// Following returns a client that follows redirects, and keeps up to so many connections to a host.
func Following(connections int) Client {
	return Client{&http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: connections, IdleConnTimeout: 30 * time.Second}}}
}

// Header returns a new header that names the program and its version.
func Header() http.Header { return http.Header{"User-Agent": {"bgpscope/" + version.String()}} }

// Do makes one request, and hands the response to use, whatever its status. Only ctx limits the time.
func (c Client) Do(ctx context.Context, method, address string, header http.Header, body []byte, use func(*http.Response) error) error {
	request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
	if err != nil {
		return retry.Permanent(errors.New("the address is not a URL")) // err would quote it
	}
	request.Header = Header()
	maps.Copy(request.Header, header)
	response, err := c.HTTP.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return use(response)
}

// A StatusError is a status other than the one hoped for.
type StatusError int

func (e StatusError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("the server answers %d %s", int(e), http.StatusText(int(e))))
}

// Refusal returns the response's [StatusError], marked with whether and when to try again.
func Refusal(response *http.Response) error {
	status := response.StatusCode
	if status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout {
		return &retry.Error{Err: StatusError(status), After: RetryAfter(response.Header, time.Now())}
	}
	return retry.Permanent(StatusError(status))
}

// RetryAfter returns the wait that a response asks for (RFC 9110 section 10.2.3), or zero.
func RetryAfter(header http.Header, now time.Time) time.Duration {
	value := strings.TrimSpace(header.Get("Retry-After"))
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return max(0, at.Sub(now))
	}
	return 0
}

// Cause strips a client's error of the URL and the addresses, which may be secrets.
func Cause(err error) error {
	if outer, ok := errors.AsType[*url.Error](err); ok {
		err = outer.Err
	}
	for {
		outer, ok := errors.AsType[*net.OpError](err)
		if !ok {
			return err
		}
		err = outer.Err
	}
}
