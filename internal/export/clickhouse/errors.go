package clickhouse

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
)

// A code is one of ClickHouse's error codes, from its ErrorCodes.cpp.
type code int

var (
	missingTable = []code{60 /* UNKNOWN_TABLE */, 81 /* UNKNOWN_DATABASE */}
	badLogin     = []code{192 /* UNKNOWN_USER */, 193 /* WRONG_PASSWORD */, 194 /* REQUIRED_PASSWORD */, 516 /* AUTHENTICATION_FAILED */}

	transient = []code{
		3,    // UNEXPECTED_END_OF_FILE
		32,   // ATTEMPT_TO_READ_AFTER_EOF: a shard went away
		33,   // CANNOT_READ_ALL_DATA
		57,   // TABLE_ALREADY_EXISTS: another machine is creating it
		82,   // DATABASE_ALREADY_EXISTS
		159,  // TIMEOUT_EXCEEDED
		198,  // DNS_ERROR
		202,  // TOO_MANY_SIMULTANEOUS_QUERIES
		209,  // SOCKET_TIMEOUT
		210,  // NETWORK_ERROR
		236,  // ABORTED
		241,  // MEMORY_LIMIT_EXCEEDED
		242,  // TABLE_IS_READ_ONLY
		252,  // TOO_MANY_PARTS: merges are behind
		279,  // ALL_CONNECTION_TRIES_FAILED
		394,  // QUERY_WAS_CANCELLED
		1000, // POCO_EXCEPTION: a socket's error
	}
)

// An exception is an error that ClickHouse itself reports.
type exception struct {
	code code
	text string
}

func (e *exception) Error() string {
	if slices.Contains(badLogin, e.code) {
		return fmt.Sprintf("the server refuses the login; check %s and %s", userVariable, passwordVariable)
	}
	return fmt.Sprintf("%s (ClickHouse error %d)", e.text, e.code)
}

var (
	exceptionStart = regexp.MustCompile(`Code: (\d+)`)
	exceptionNoise = regexp.MustCompile(`(Code: \d+[,.] ?|e\.displayText\(\) = |, e\.what\(\) = [\w: ]+|DB::(Net)?Exception: |(?s:,? ?Stack trace.*))`)
)

// refusal reads the answer to a failed request. Only ClickHouse's own words are repeated, and never the password.
func (c *client) refusal(response *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(response.Body, 1<<16))
	answer := string(body)
	match := exceptionStart.FindStringSubmatch(answer)
	if match == nil {
		return httpclient.StatusError(response.StatusCode) // from something else, such as a proxy
	}
	n, _ := strconv.Atoi(match[1])
	if c.password != "" {
		answer = strings.ReplaceAll(answer, c.password, "***")
	}
	text := strings.Join(strings.Fields(exceptionNoise.ReplaceAllString(answer, "")), " ")
	return &exception{code(n), fmt.Sprintf("%.400s", text)}
}

func hasCode(err error, codes []code) bool {
	e, ok := errors.AsType[*exception](err)
	return ok && slices.Contains(codes, e.code)
}

// isTransient reports whether the same request could succeed later.
func isTransient(err error) bool {
	if e, ok := errors.AsType[*exception](err); ok {
		return slices.Contains(transient, e.code)
	}
	if status, ok := errors.AsType[httpclient.StatusError](err); ok {
		return status >= http.StatusInternalServerError || status == http.StatusTooManyRequests
	}
	return true // the network
}
