package rib

import (
	"time"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Instant is a time in Unix seconds, as MRT has it, or a span of seconds.
type Instant uint32

// Spans of time.
const (
	Minute Instant = 60
	Hour           = 60 * Minute
	Day            = 24 * Hour
)

// InstantOf returns the Instant nearest to t.
func InstantOf(t time.Time) Instant { return Instant(min(max(t.Unix(), 0), 1<<32-1)) }

// Time returns t in UTC.
func (t Instant) Time() time.Time { return time.Unix(int64(t), 0).UTC() }

// Duration returns t as a span.
func (t Instant) Duration() time.Duration { return time.Duration(t) * time.Second }

// Since returns how long after earlier t is, and 0 if it is not: files overlap, and some come late.
func (t Instant) Since(earlier Instant) Instant { return t - min(t, earlier) }

// Words returns a span as a person would say it.
func (t Instant) Words() string { return phrase.Duration(t.Duration()) }
