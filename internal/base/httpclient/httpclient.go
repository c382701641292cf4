// Package httpclient holds the manners that all of bgpscope's HTTP clients share.
package httpclient

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/version"
)

// UserAgent names the program and its version.
func UserAgent() string { return "bgpscope/" + version.String() }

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

// Sleep waits for d, or until ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
