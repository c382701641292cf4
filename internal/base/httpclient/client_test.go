package httpclient

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
)

func TestDo(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/old" {
			http.Redirect(w, r, "/new", http.StatusTemporaryRedirect)
			return
		}
		body, _ := io.ReadAll(r.Body)
		program, _, _ := strings.Cut(r.UserAgent(), "/")
		fmt.Fprintf(w, "%s %s %s %s", program, r.Method, r.Header.Get("Key"), body)
	}))
	defer server.Close()
	for _, test := range []struct {
		client     Client
		path, want string
	}{
		{Direct, "/new", "200 bgpscope POST value body"},
		{Direct, "/old", "307 "},
		{Following(1), "/old", "200 bgpscope POST value body"},
	} {
		var got string
		err := test.client.Do(t.Context(), http.MethodPost, server.URL+test.path, http.Header{"Key": {"value"}}, []byte("body"), func(r *http.Response) error {
			answer, err := io.ReadAll(r.Body)
			got = fmt.Sprintf("%d %s", r.StatusCode, answer)
			return err
		})
		if err != nil || got != test.want {
			t.Errorf("%s gives %q, %v; want %q", test.path, got, err, test.want)
		}
	}
}

func TestABadURLIsNeitherQuotedNorRetried(t *testing.T) {
	err := Direct.Do(t.Context(), http.MethodGet, "://secret", nil, nil, nil)
	if err == nil || retry.IsTransient(err) || strings.Contains(err.Error(), "secret") {
		t.Error(err)
	}
}

func TestRefusal(t *testing.T) {
	for status, wait := range map[int]time.Duration{302: 0, 400: 0, 404: 0, 408: time.Minute, 429: time.Minute, 500: time.Minute, 503: time.Minute} {
		err := Refusal(&http.Response{StatusCode: status, Header: http.Header{"Retry-After": {"60"}}})
		if !errors.Is(err, StatusError(status)) || retry.IsTransient(err) != (wait > 0) || retry.After(err) != wait {
			t.Errorf("%v: transient is %v, after %v", err, retry.IsTransient(err), retry.After(err))
		}
	}
}
