package live

import (
	"fmt"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A log passes lines from any goroutine to one function, and keeps a stream of garbage from flooding it.
type log struct {
	warn func(string)

	mu        sync.Mutex
	rejected  int
	lastNamed time.Time
}

func (l *log) print(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.warn(phrase.Safe(text))
}

func (l *log) printf(format string, args ...any) { l.print(fmt.Sprintf(format, args...)) }

// reject counts a message that cannot be used, and names at most one a minute.
func (l *log) reject(cause error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.rejected++; time.Since(l.lastNamed) >= time.Minute {
		l.lastNamed = time.Now()
		l.warn(phrase.Safe(fmt.Sprintf("passed over a message (%s so far): %v", phrase.Count(l.rejected), cause)))
	}
}
