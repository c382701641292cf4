package httpclient

import (
	"net"
	"net/http"
	"net/url"
	"syscall"
	"testing"
	"time"
)

func TestRetryAfter(t *testing.T) {
	now := time.Date(2008, 2, 24, 0, 0, 0, 0, time.UTC)
	for value, want := range map[string]time.Duration{
		"": 0, "-1": 0, "soon": 0, " 7": 7 * time.Second, "Sun, 24 Feb 2008 00:01:00 GMT": time.Minute, "Sat, 23 Feb 2008 00:00:00 GMT": 0,
	} {
		if got := RetryAfter(http.Header{"Retry-After": {value}}, now); got != want {
			t.Errorf("Retry-After %q is %v, want %v", value, got, want)
		}
	}
}

func TestCauseHasNoURL(t *testing.T) {
	err := &url.Error{Op: "Get", URL: "http://host/secret", Err: &net.OpError{Op: "proxyconnect", Err: &net.OpError{Op: "dial", Err: syscall.ECONNREFUSED}}}
	if got := Cause(err).Error(); got != syscall.ECONNREFUSED.Error() {
		t.Errorf("the cause is %q", got)
	}
}
