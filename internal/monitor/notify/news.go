package notify

import (
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
)

// A change is why an incident is in a digest.
type change string

const (
	unchanged change = ""
	began     change = "new"
	escalated change = "escalated"
	ended     change = "ended"
	reopened  change = "reopened"
	held      change = "held" // it may be flapping, so its entry waits
)

// An incident that has come back once must stay away for flapHold before its end
// is told again, and twice as long after each further return.
const (
	flapHold      = time.Hour
	maxFlapDouble = 5
)

// changeFor returns what d has to be told of the incident.
func changeFor(d Destination, e outbox.Entry) change {
	_, repeats := d.channel.(*alertmanager)
	switch told := e.Told; {
	case e.Quiet && repeats && told.Heard && told.State == anomaly.Open:
		return ended // Alertmanager would go on reminding people
	case e.Quiet:
		return unchanged
	case !told.Heard:
		if e.Severity >= d.audience.MinSeverity && d.serves(e.Groups) && !isHistory(e) {
			return began
		}
		return unchanged
	case e.Severity > told.Severity:
		return escalated
	case e.State == told.State:
		return unchanged
	case e.State == anomaly.Open:
		return reopened
	case told.Reopenings > 0 && e.Idle < flapHold<<min(told.Reopenings-1, maxFlapDouble):
		return held
	}
	return ended
}

// isHistory reports whether the incident is older than the destination, and has neither grown nor come back since.
func isHistory(e outbox.Entry) bool {
	cameBack := e.Told.State == anomaly.Ended && e.State == anomaly.Open
	return e.Told.State != "" && e.Severity <= e.Told.Severity && !cameBack
}

// toldAfter returns what the destination knows once it has been told of c.
func toldAfter(e outbox.Entry, c change) outbox.Told {
	k := outbox.Told{ID: e.Told.ID, Heard: true, Severity: e.Severity, State: e.State, Reopenings: e.Told.Reopenings}
	if e.Told.Heard {
		k.Severity = max(e.Severity, e.Told.Severity)
	}
	switch c {
	case ended:
		k.State = anomaly.Ended
	case reopened:
		k.Reopenings++
	}
	return k
}
