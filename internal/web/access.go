package web

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

const (
	minTokenLength = 16
	maxRequests    = 32 // at once; others wait
	maxSimulations = 2  // at once; others are refused
	maxTarget      = 4 << 10
	answerTimeout  = 2 * time.Minute
)

// Access says who may see a site.
type Access struct {
	Token string   // if set, requests must carry it
	Hosts []string // the names by which the server is reached, besides localhost and addresses
}

// ErrNeedsToken says that an address can be reached from other machines, and there is no token.
var ErrNeedsToken = errors.New("other machines can reach that address, so it needs a token")

var tokenFormat = textfile.Format{Name: "token file", MaxBytes: 4 << 10}

// ReadToken returns the token in a file.
func ReadToken(path string) (string, error) {
	text, err := textfile.ReadText(path, tokenFormat)
	token := strings.TrimSpace(string(text))
	if err == nil && (token == "" || strings.ContainsAny(token, "\r\n")) {
		return "", fmt.Errorf("%s: it must hold the token alone, on one line", path)
	}
	return token, err
}

// Check says whether a is enough for a server at an address.
func (a Access) Check(address *net.TCPAddr) error {
	switch {
	case a.Token == "" && !address.IP.IsLoopback():
		return ErrNeedsToken
	case a.Token != "" && len(a.Token) < minTokenLength:
		return fmt.Errorf("the token is too short; use %d random characters or more", minTokenLength)
	}
	return nil
}

// knowsHost keeps out pages that have pointed a name of their own at this server
// (DNS rebinding). An address cannot be pointed anywhere, so any is fine.
func (a Access) knowsHost(header string) bool {
	host := hostOf(header)
	_, err := netip.ParseAddr(host)
	return err == nil || host == "localhost" || host != "" && slices.ContainsFunc(a.Hosts, func(h string) bool { return hostOf(h) == host })
}

func hostOf(authority string) string {
	if host, _, err := net.SplitHostPort(authority); err == nil {
		authority = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(authority, "[]"), "."))
}

// admits takes the token from a program (RFC 6750) or, as the password, from a browser (RFC 7617).
func (a Access) admits(r *http.Request) bool {
	_, offered, _ := r.BasicAuth()
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		offered = token
	}
	want, got := sha256.Sum256([]byte(a.Token)), sha256.Sum256([]byte(offered))
	return a.Token == "" || subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

func (a Access) screen(w http.ResponseWriter, r *http.Request) error {
	switch {
	case !a.knowsHost(r.Host):
		return refuse(http.StatusMisdirectedRequest, "this server does not go by the name %s; start it with --host for that name", textfile.Quote(hostOf(r.Host)))
	case r.URL.Path != healthPath && !a.admits(r):
		w.Header().Set("WWW-Authenticate", `Basic realm="bgpscope", charset="UTF-8"`)
		return refuse(http.StatusUnauthorized, "give the token: in a browser as the password, with any user name; from a program as a bearer token")
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		return refuse(http.StatusMethodNotAllowed, "this server is read-only")
	case r.ContentLength != 0:
		w.Header().Set("Connection", "close")
		return refuse(http.StatusRequestEntityTooLarge, "a request may not have a body")
	case len(r.RequestURI) > maxTarget:
		return refuse(http.StatusRequestURITooLong, "the address is longer than %d bytes", maxTarget)
	}
	return nil
}

var safetyHeaders = map[string]string{
	"Content-Security-Policy":      report.ContentPolicy + "; frame-ancestors 'none'",
	"X-Content-Type-Options":       "nosniff",
	"Referrer-Policy":              "no-referrer",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Cache-Control":                "no-store",
}

func (s *Site) guard(access Access, next http.Handler) http.HandlerFunc {
	requests := make(slots, maxRequests)
	return func(w http.ResponseWriter, r *http.Request) {
		for name, value := range safetyHeaders {
			w.Header().Set(name, value)
		}
		ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
		defer cancel()
		if err := access.screen(w, r); err != nil {
			turnAway(w, r, asRefusal(err))
			return
		}
		select {
		case requests <- struct{}{}:
			defer func() { <-requests }()
			forgetEarlierPages(w, r)
			next.ServeHTTP(w, r.WithContext(ctx))
		case <-ctx.Done():
			s.fail(w, r, ctx.Err())
		}
	}
}

// slots limits how many of something run at once.
type slots chan struct{}

var errBusy = refuse(http.StatusTooManyRequests, "%d simulations are running already; try again in a moment", maxSimulations)

// simulated runs work unless too much else is being simulated.
func simulated[T any](s *Site, work func() (T, error)) (none T, _ error) {
	select {
	case s.simulations <- struct{}{}:
		defer func() { <-s.simulations }()
		return work()
	default:
		return none, errBusy
	}
}
