package clickhouse

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"
)

func TestBadNames(t *testing.T) {
	for _, s := range []string{"", "ch:8123", "tcp://ch:9000", "http://", "http://me:secret@ch", "http://me:secret/x@ch", "http://ch/?password=secret", "http://ch:secret"} {
		_, err := ParseServer(s)
		wantError(t, err, "URL")
	}
	for _, s := range []string{"", "a.", ".b", "a.b.c", "1a", "a b", "a`b", "a'b", "a;b", "a\n", "é"} {
		_, err := ParseTable(s)
		wantError(t, err, "no table's name")
	}
	for _, s := range []string{"", "a b", "a`b", "a'b", "a\n"} {
		_, err := ParseCluster(s)
		wantError(t, err, "no cluster's name")
	}
}

// TestFailures has the answers of current servers and of proxies, which TestServers does not meet.
func TestFailures(t *testing.T) {
	for _, test := range []struct {
		status       int
		answer, want string
		retried      bool
	}{
		{403, "Code: 516. DB::Exception: me: Authentication failed", "refuses the login", false},
		{400, "Code: 62. DB::Exception: Syntax error near my secret. (SYNTAX_ERROR)", "Syntax error near ***", false},
		{500, "Code: 252. DB::Exception: Too many parts. Stack trace:\n0. secret", "Too many parts. (ClickHouse error 252)", true},
		{503, "<html>X-ClickHouse-Key: my secret</html>", "the server answers 503", true},
		{307, "", "the server answers 307", false},
	} {
		var requests atomic.Int32
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			requests.Add(1)
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(test.status)
			fmt.Fprint(w, test.answer)
		}))
		c := client{server: Server{server.URL}, password: "my secret", retryFor: time.Millisecond, warn: func(string) {}}
		_, err := c.query(t.Context(), "SELECT 1")
		server.Close()
		wantError(t, err, test.want)
		if retried := requests.Load() > 1; retried != test.retried {
			t.Errorf("%q: %d requests", test.answer, requests.Load())
		}
	}
}

func TestConnectToSomethingElse(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "Welcome") }))
	_, err := connect(t.Context(), Server{server.URL})
	wantError(t, err, "not ClickHouse's")
	server.Close()
	_, err = connect(t.Context(), Server{server.URL})
	wantError(t, err, "is ClickHouse running")
}
