package anomaly

import "time"

// instant is a time in Unix seconds, as MRT has it, or a span of seconds.
type instant uint32

const (
	minute instant = 60
	hour           = 60 * minute
	day            = 24 * hour
)

func instantOf(t time.Time) instant { return instant(min(max(t.Unix(), 0), 1<<32-1)) }

func (t instant) time() time.Time { return time.Unix(int64(t), 0).UTC() }

func (t instant) duration() time.Duration { return time.Duration(t) * time.Second }

// since returns how long after earlier t is, and 0 if it is not: files overlap, and some come late.
func (t instant) since(earlier instant) instant { return t - min(t, earlier) }
