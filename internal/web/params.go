package web

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

// params reads a query, and keeps the first complaint about it.
type params struct {
	url    *url.URL
	values url.Values
	known  []string
	err    error
}

func paramsOf(r *http.Request) *params {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		err = badRequest(err)
	}
	return &params{url: r.URL, values: values, err: err}
}

// param sets *value from the parameter of that name, unless it is empty or absent.
func param[T any](p *params, name string, value *T, parse func(string) (T, error)) {
	p.known = append(p.known, name)
	if text := strings.TrimSpace(p.values.Get(name)); text != "" {
		parsed, err := parse(text)
		if *value = parsed; err != nil {
			p.complain(name, err)
		}
	}
}

// all returns every value of a parameter that may be repeated.
func (p *params) all(name string) []string {
	p.known = append(p.known, name)
	return p.values[name]
}

func (p *params) complain(name string, err error) {
	p.err = cmp.Or(p.err, refuse(http.StatusBadRequest, "%s: %v", name, err))
}

// done refuses a parameter that nothing has read, since a misspelt filter would otherwise choose everything.
func (p *params) done() error {
	for _, name := range slices.Sorted(maps.Keys(p.values)) {
		if !slices.Contains(p.known, name) {
			p.complain(textfile.Quote(name), fmt.Errorf("there is no such parameter; use %s", strings.Join(p.known, ", ")))
		}
	}
	return p.err
}

func oneOf[T ~string](choices ...T) func(string) (T, error) {
	return func(s string) (T, error) { return spelling.Choose(s, choices...) }
}

func between(least, most int) func(string) (int, error) {
	return func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return least, fmt.Errorf("%s is not a whole number from %d to %d", textfile.Quote(s), least, most)
		}
		return n, nil
	}
}

func parseText(s string) (string, error) { return s, nil }

func parseTime(s string) (time.Time, error) { return timetext.ParseTime(s, time.Now()) }

func parseSwitch(s string) (bool, error) {
	word, err := spelling.Choose(s, "true", "false")
	return word == "true", err
}

const (
	defaultLimit = 100
	maxLimit     = 1000
)

func (p *params) paging(lists ...string) report.Paging {
	page := report.Paging{Limit: defaultLimit, URL: *p.url}
	if len(lists) > 0 {
		param(p, "all", new(string), oneOf(lists...))
	}
	param(p, "limit", &page.Limit, between(1, maxLimit))
	param(p, "offset", &page.Offset, between(0, math.MaxInt32-maxLimit))
	return page
}

// pagingOf reads a query that may only choose a page, and which of some lesser lists to show whole.
func pagingOf(r *http.Request, lists ...string) (report.Paging, error) {
	p := paramsOf(r)
	page := p.paging(lists...)
	return page, p.done()
}
