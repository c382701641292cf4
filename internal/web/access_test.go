package web

import (
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const token = "sixteen-or-more-letters"

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for address, open := range map[string]bool{"127.0.0.1": true, "::1": true, "": false, "0.0.0.0": false, "::": false, "192.0.2.1": false} {
		at := &net.TCPAddr{IP: net.ParseIP(address)}
		if err := (Access{}).Check(at); errors.Is(err, ErrNeedsToken) == open {
			t.Errorf("%q without a token: %v", address, err)
		}
		if (Access{Token: token}).Check(at) != nil || (Access{Token: "short"}).Check(at) == nil {
			t.Errorf("%q should take a long token, and no short one", address)
		}
	}
}

func TestReadToken(t *testing.T) {
	if got := must(ReadToken(testenv.File(t, "token", "\ufeff"+token+"\r\n"))); got != token {
		t.Errorf("got %q", got)
	}
	for _, content := range []string{"", "\n", token + "\n" + token} {
		if _, err := ReadToken(testenv.File(t, "token", content)); err == nil {
			t.Errorf("%q was taken for a token", content)
		}
	}
}

func TestHostHeader(t *testing.T) {
	r, _ := madeRig(t, `SELECT 1`)
	r.handler = r.Handler(Access{Hosts: []string{"BGP.example.net", ":8179"}})
	for host, want := range map[string]int{
		"localhost:8179": 200, "127.0.0.1": 200, "[::1]:80": 200, "[::1]": 200, "bgp.example.net.:443": 200,
		"example.org": 421, "localhost.example.org": 421, "127.0.0.1.example.org:8179": 421, "": 421,
	} {
		asked := request(http.MethodGet, "/")
		if asked.Host = host; r.do(asked).Code != want {
			t.Errorf("Host %q: status %d, want %d", host, r.do(asked).Code, want)
		}
	}
}

func TestToken(t *testing.T) {
	r, _ := madeRig(t, `SELECT 1`)
	r.handler = r.Handler(Access{Token: token})
	r.expect("/healthz", 200)
	for _, target := range []string{"/", "/metrics", apiRoot + "/incidents"} {
		r.expect(target, 401)
		for offered, want := range map[string]int{token: 200, token + "x": 401, "": 401} {
			program, browser := request(http.MethodGet, target), request(http.MethodGet, target)
			program.Header.Set("Authorization", "Bearer "+offered)
			browser.SetBasicAuth("anyone", offered)
			if a, b := r.do(program).Code, r.do(browser).Code; a != want || b != want {
				t.Errorf("%s with %q: status %d and %d, want %d", target, offered, a, b, want)
			}
		}
	}
}

func TestClientsWithoutTheTokenLearnNothingOfTheSources(t *testing.T) {
	r := sampleRig(t)
	r.handler = r.Handler(Access{Token: token})
	if page := r.expect("/", 401); strings.Contains(page, "/whatif") {
		t.Errorf("the refusal shows what is loaded\n%s", page)
	}
}

func TestLimits(t *testing.T) {
	r := sampleRig(t)
	for want, asked := range map[int]*http.Request{
		405: request(http.MethodDelete, "/incidents/1"),
		413: httptest.NewRequest(http.MethodGet, "http://localhost/", strings.NewReader("body")),
		414: request(http.MethodGet, "/?asn="+strings.Repeat("1", maxTarget)),
	} {
		if response := r.do(asked); response.Code != want || !strings.HasPrefix(response.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("status %d, want %d; headers %v", response.Code, want, response.Header())
		}
	}
	for range maxSimulations {
		r.simulations <- struct{}{}
	}
	r.expect(hijackQuery, 429, `value="17557"`)
	r.expect(apiRoot+whatIfQuery, 429)
	r.expect("/as/36561", 200, "simulations are running", "1 incident")
	r.expect("/incidents/1", 200)
	<-r.simulations
	r.expect(hijackQuery, 200)
	r.expect("/metrics", 200, `bgpscope_http_requests_total{code="429"} 2`, "bgpscope_simulations_running 1")
}
