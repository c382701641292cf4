package notify

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/database"
	"github.com/bgpscope/bgpscope/store"
)

// A Run is what a job knows of itself that the database does not.
type Run struct {
	Start, End time.Time
	Failed     bool
	Files      map[string]int // by status
	Gaps       int
}

// WriteMetrics replaces the file at path with gauges in Prometheus's text format,
// for node_exporter's textfile collector. It does nothing if path is "".
func (o *Outbox) WriteMetrics(ctx context.Context, path string, run Run) error {
	if path == "" {
		return nil
	}
	var g gauges
	g.addRun(run)
	if err := o.addDatabase(ctx, &g); err != nil {
		return err
	}
	// The collector reads only *.prom, so it never sees half a file.
	err := os.WriteFile(path+".tmp", []byte(g.String()), 0o644)
	if err == nil {
		err = os.Rename(path+".tmp", path)
	}
	if err != nil {
		_ = os.Remove(path + ".tmp")
		return fmt.Errorf("cannot write the metrics: %w; check their folder", err)
	}
	return nil
}

func (g *gauges) addRun(run Run) {
	success := 1.0
	if run.Failed {
		success = 0
	}
	g.add("last_run_timestamp_seconds", "When the last run ended.", float64(run.End.Unix()))
	g.add("last_run_duration_seconds", "How long it took.", run.End.Sub(run.Start).Round(time.Millisecond).Seconds())
	g.add("last_run_success", "1 unless it failed.", success)
	g.add("last_run_gaps", "Gaps in its data.", float64(run.Gaps))
	g.addEach("last_run_files", "The files that it expected.", "status", run.Files)
}

func (o *Outbox) addDatabase(ctx context.Context, g *gauges) error {
	latest, err := o.incidents.Latest(ctx)
	if err != nil {
		return err
	}
	g.add("latest_event_timestamp_seconds", "The time of the newest event scanned.", float64(max(latest.Unix(), 0)))
	counts, err := o.incidents.Count(ctx, store.Query{State: anomaly.Open})
	if err != nil {
		return err
	}
	open := map[string]int{}
	for severity := range anomaly.High + 1 {
		open[severity.String()] = counts[severity]
	}
	g.addEach("open_incidents", "Incidents that have not ended.", "severity", open)
	waiting, err := o.countWaiting(ctx)
	g.addEach("undelivered_messages", "Messages that wait for another try.", "destination", waiting)
	return err
}

func (o *Outbox) countWaiting(ctx context.Context) (map[string]int, error) {
	waiting := map[string]int{}
	for _, d := range o.destinations {
		waiting[d.id] = 0
	}
	err := database.Each(ctx, o.db, `SELECT destination FROM digests`, nil, func(rows *sql.Rows) error {
		var name string
		err := rows.Scan(&name)
		if _, configured := waiting[name]; configured {
			waiting[name]++
		}
		return err
	})
	return waiting, o.db.Explain(err)
}

type gauges struct{ strings.Builder }

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func (g *gauges) declare(name, help string) {
	fmt.Fprintf(g, "# HELP bgpscope_%s %s\n# TYPE bgpscope_%[1]s gauge\n", name, help)
}

func (g *gauges) add(name, help string, value float64) {
	g.declare(name, help)
	fmt.Fprintf(g, "bgpscope_%s %.14g\n", name, value)
}

func (g *gauges) addEach(name, help, label string, values map[string]int) {
	g.declare(name, help)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(g, "bgpscope_%s{%s=\"%s\"} %d\n", name, label, labelEscaper.Replace(key), values[key])
	}
}
