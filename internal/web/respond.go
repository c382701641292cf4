package web

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/bgpscope/bgpscope/internal/present/report"
)

const plainText = "text/plain; charset=utf-8"

// A refusal is an error with an HTTP status.
type refusal struct {
	Status int    `json:"-"`
	Reason string `json:"error"`
}

func (r *refusal) Error() string { return r.Reason }

// Title returns the status in plain words.
func (r *refusal) Title() string {
	switch r.Status {
	case http.StatusBadRequest:
		return "That was not understood"
	case http.StatusNotFound:
		return "Nothing was found"
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		return "The server is busy"
	}
	return "Something went wrong"
}

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

// badRequest blames the request for err, unless time ran out.
func badRequest(err error) error {
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return err
	}
	return refuse(http.StatusBadRequest, "%v", err)
}

func asRefusal(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
		return &refusal{http.StatusServiceUnavailable, "the answer took too long; try again, or ask on the command line"}
	}
	return &refusal{http.StatusInternalServerError, err.Error()}
}

// A statused view is shown although something went wrong, as a form is with its complaint.
type statused interface{ status() int }

// handle answers with what send makes of a view, or with the failure of either.
func handle[T any](s *Site, v view[T], send func(w http.ResponseWriter, data T) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		data, err := v(r)
		if err == nil {
			err = send(w, data)
		}
		if err != nil {
			s.fail(w, r, err)
		}
	}
}

func page[T any](s *Site, template string, v view[T]) http.HandlerFunc {
	return handle(s, v, func(w http.ResponseWriter, data T) error {
		if with, ok := any(data).(statused); ok {
			return s.writePage(w, with.status(), template, data)
		}
		return s.writePage(w, http.StatusOK, template, data)
	})
}

func api[T any](s *Site, v view[T]) http.HandlerFunc {
	return handle(s, v, func(w http.ResponseWriter, data T) error { return writeJSON(w, http.StatusOK, data) })
}

// forgetEarlierPages makes Chromium load a page anew when Back leads to it. It would otherwise show the page as it
// was left, with the next question in the form over the old answer. Despite no-store, only a changed cookie stops that.
func forgetEarlierPages(w http.ResponseWriter, r *http.Request) {
	if r.URL.RawQuery != "" && !isAPI(r) {
		http.SetCookie(w, &http.Cookie{Name: "bgpscope-asked", Value: rand.Text(), Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode})
	}
}

func (s *Site) fail(w http.ResponseWriter, r *http.Request, err error) {
	reason := asRefusal(err)
	if isAPI(r) || s.writePage(w, reason.Status, "error", reason) != nil {
		turnAway(w, r, reason)
	}
}

// turnAway gives the reason and nothing of the site.
func turnAway(w http.ResponseWriter, r *http.Request, reason *refusal) {
	if !isAPI(r) || writeJSON(w, reason.Status, reason) != nil {
		write(w, reason.Status, plainText, []byte(report.Sentence(reason.Reason)+"\n"))
	}
}

func isAPI(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/api/") }

func (s *Site) writePage(w http.ResponseWriter, status int, template string, data any) error {
	body, err := report.Render(s.pages[template], data)
	if err == nil {
		write(w, status, "text/html; charset=utf-8", body)
	}
	return err
}

func writeJSON(w http.ResponseWriter, status int, data any) error {
	body, err := json.Marshal(data)
	if err == nil {
		write(w, status, "application/json", append(body, '\n'))
	}
	return err
}

func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	w.WriteHeader(status)
	_, _ = w.Write(body) // the client has gone
}

// A form is what was typed, with the answer to it or the complaint about it.
type form[T any] struct {
	Typed     url.Values
	Answer    *T
	Complaint *refusal
}

func (f form[T]) status() int {
	if f.Complaint != nil {
		return f.Complaint.Status
	}
	return http.StatusOK
}

// formOf shows an empty form until something is asked, and keeps what was typed when the answer is no.
func formOf[T any](v view[*T]) view[form[T]] {
	return func(r *http.Request) (f form[T], err error) {
		f.Typed = r.URL.Query()
		if f.Answer, err = v(r); err == nil {
			return f, nil
		}
		reason := asRefusal(err)
		if reason.Status == http.StatusNotFound {
			return f, err
		}
		if f.Answer = nil; len(f.Typed) > 0 {
			f.Complaint = reason
		}
		return f, nil
	}
}
