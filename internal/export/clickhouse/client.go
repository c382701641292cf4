// Package clickhouse loads events into ClickHouse over HTTP, and asks it for the history of prefixes.
//
// Nothing is counted twice because a row's key is made from its content and its
// place in its file, equal keys go to the same shard, and the table that people
// query merges equal keys. So any insert may be repeated, by anyone, at any time.
//
// Rows travel as RowBinary. SQL holds only checked names, and literals printed from addresses and digests.
package clickhouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// The variables that clickhouse-client reads too.
const (
	userVariable     = "CLICKHOUSE_USER"
	passwordVariable = "CLICKHOUSE_PASSWORD"
)

const (
	greetingTimeout = 30 * time.Second
	requestTimeout  = 30 * time.Minute
	firstPause      = 250 * time.Millisecond
	longestPause    = 15 * time.Second
)

// A client talks to one server.
type client struct {
	server         Server
	user, password string
	retryFor       time.Duration
	warn           func(string)
}

// connect does not retry: a server that is not there at the start is most likely mistyped.
func connect(ctx context.Context, server Server) (*client, error) {
	c := &client{server: server, user: cmp.Or(os.Getenv(userVariable), "default"), password: os.Getenv(passwordVariable)}
	if strings.ContainsAny(c.user+c.password, "\r\n") {
		return nil, fmt.Errorf("%s or %s holds a line break; remove it", userVariable, passwordVariable)
	}
	ctx, cancel := context.WithTimeout(ctx, greetingTimeout)
	defer cancel()
	answer, err := c.query(ctx, "SELECT 1")
	if _, isException := errors.AsType[*exception](err); isException {
		return nil, err
	}
	if err == nil && string(answer) != "1\n" {
		err = fmt.Errorf("%v: the answer is not ClickHouse's", server)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; is ClickHouse running, with its HTTP interface (usually port 8123) at that URL?", err)
	}
	return c, nil
}

func (c *client) query(ctx context.Context, sql string) ([]byte, error) {
	return c.send(ctx, url.Values{}, []byte(sql))
}

// words returns the answer to a query for one value in each row, none of which has a space.
func (c *client) words(ctx context.Context, sql string) ([]string, error) {
	answer, err := c.query(ctx, sql+" FORMAT TabSeparated")
	return strings.Fields(string(answer)), err
}

// insert returns once every shard has its rows, which are gzipped RowBinary.
func (c *client) insert(ctx context.Context, into table, rows []byte) error {
	_, err := c.send(ctx, url.Values{
		"query":                   {fmt.Sprintf("INSERT INTO %s (%s) FORMAT RowBinary", into.sql(), into.columnNames())},
		"insert_distributed_sync": {"1"},
	}, rows)
	return err
}

// send repeats a request for as long as its failure may pass, up to retryFor.
func (c *client) send(ctx context.Context, params url.Values, body []byte) (answer []byte, err error) {
	var giveUp time.Time
	policy := retry.Policy{First: firstPause, Longest: longestPause, Wait: func(cause error, d time.Duration) error {
		switch {
		case c.retryFor <= 0 || !isTransient(cause):
			return cause
		case giveUp.IsZero():
			giveUp = time.Now().Add(c.retryFor)
			c.warn(fmt.Sprintf("%v; trying again for up to %s", cause, phrase.Duration(c.retryFor)))
		case time.Now().After(giveUp):
			return cause
		}
		return retry.Sleep(ctx, min(d, time.Until(giveUp)))
	}}
	err = policy.Do(ctx, func() (_ bool, err error) {
		if answer, err = c.post(ctx, params, body); err != nil {
			err = fmt.Errorf("%v: %w", c.server, httpclient.Cause(err)) // without the URL, which holds the whole statement
		}
		return false, err
	})
	return answer, err
}

func (c *client) post(ctx context.Context, params url.Values, body []byte) (answer []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// Without this, a query that fails after its first rows would have status 200.
	params.Set("wait_end_of_query", "1")
	header := http.Header{"X-Clickhouse-User": {c.user}, "X-Clickhouse-Key": {c.password}}
	if params.Has("query") {
		header.Set("Content-Encoding", "gzip")
	}
	err = httpclient.Direct.Do(ctx, http.MethodPost, c.server.url+"?"+params.Encode(), header, body, func(response *http.Response) (err error) {
		if response.StatusCode != http.StatusOK {
			return c.refusal(response)
		}
		answer, err = io.ReadAll(response.Body)
		return err
	})
	return answer, err
}
