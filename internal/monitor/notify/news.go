package notify

import (
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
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

// knowledge is what a destination knows of an incident.
type knowledge struct {
	heard      bool             // it has been in a digest
	severity   anomaly.Severity // the highest so far
	state      anomaly.State    // "" if it knows nothing
	reopenings int
}

// An entry is an incident in a destination's outbox.
type entry struct {
	id       int64
	severity anomaly.Severity
	state    anomaly.State
	idle     time.Duration // since it was last seen, in the data's time
	quiet    bool          // an operator has accepted or acknowledged it at this severity
	groups   []string
	known    knowledge
}

func readEntries(ctx context.Context, tx *sql.Tx, destination string) (entries []entry, err error) {
	const query = `SELECT i.id, i.severity, i.state, ` + latestEvent + ` - i.last_seen,
			i.acknowledged IS NOT NULL OR i.severity <= coalesce(a.severity, -1),
			(SELECT json_group_array(DISTINCT g.value) FROM json_each(i.rules) r, json_each(r.value, '$.groups') g),
			coalesce(t.heard, false), coalesce(t.severity, 0), coalesce(t.state, ''), coalesce(t.reopenings, 0)
		FROM outbox o JOIN incidents i ON i.id = o.incident_id
			LEFT JOIN told t ON t.incident_id = i.id AND t.destination = o.destination
			LEFT JOIN accepted_severities a ON a.incident_id = i.id
		WHERE o.destination = ? ORDER BY i.id`
	err = database.Each(ctx, tx, query, []any{destination}, func(rows *sql.Rows) error {
		var e entry
		var idle int64
		var groups []byte
		k := &e.known
		if err := rows.Scan(&e.id, &e.severity, &e.state, &idle, &e.quiet, &groups, &k.heard, &k.severity, &k.state, &k.reopenings); err != nil {
			return err
		}
		e.idle = time.Duration(idle) * time.Second
		err := json.Unmarshal(groups, &e.groups)
		entries = append(entries, e)
		return err
	})
	return entries, err
}

// changeFor returns what d has to be told of the incident.
func (e *entry) changeFor(d Destination) change {
	_, repeats := d.channel.(*alertmanager)
	switch known := e.known; {
	case e.quiet && repeats && known.heard && known.state == anomaly.Open:
		return ended // Alertmanager would go on reminding people
	case e.quiet:
		return unchanged
	case !known.heard:
		if e.severity >= d.audience.MinSeverity && d.serves(e.groups) && !e.isHistory() {
			return began
		}
		return unchanged
	case e.severity > known.severity:
		return escalated
	case e.state == known.state:
		return unchanged
	case e.state == anomaly.Open:
		return reopened
	case known.reopenings > 0 && e.idle < flapHold<<min(known.reopenings-1, maxFlapDouble):
		return held
	}
	return ended
}

// isHistory reports whether the incident is older than the destination, and has neither grown nor come back since.
func (e *entry) isHistory() bool {
	cameBack := e.known.state == anomaly.Ended && e.state == anomaly.Open
	return e.known.state != "" && e.severity <= e.known.severity && !cameBack
}

// after returns what the destination knows once it has been told of c.
func (e *entry) after(c change) knowledge {
	k := knowledge{heard: true, severity: e.severity, state: e.state, reopenings: e.known.reopenings}
	if e.known.heard {
		k.severity = max(e.severity, e.known.severity)
	}
	switch c {
	case ended:
		k.state = anomaly.Ended
	case reopened:
		k.reopenings++
	}
	return k
}
