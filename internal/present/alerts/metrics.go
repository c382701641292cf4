package alerts

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/store"
)

// Metrics collects figures in Prometheus's text format, each name starting with bgpscope_. The zero value is empty.
type Metrics struct{ text strings.Builder }

// String returns the text.
func (m *Metrics) String() string { return m.text.String() }

// Gauge adds one figure.
func (m *Metrics) Gauge(name, help string, value float64) {
	m.declare(name, help, "gauge")
	fmt.Fprintf(&m.text, "bgpscope_%s %.14g\n", name, value)
}

// Gauges adds a figure for each value of a label.
func (m *Metrics) Gauges(name, help, label string, values map[string]int) {
	m.list(name, help, "gauge", label, values)
}

// Counters is Gauges for figures that only grow.
func (m *Metrics) Counters(name, help, label string, values map[string]int) {
	m.list(name, help, "counter", label, values)
}

// AddStore adds how fresh a database is, and its open incidents.
func (m *Metrics) AddStore(ctx context.Context, db *store.Store) error {
	latest, err := db.Latest(ctx)
	if err != nil {
		return err
	}
	m.Gauge("latest_event_timestamp_seconds", "The time of the newest event scanned.", float64(max(latest.Unix(), 0)))
	counts, err := db.Count(ctx, store.Query{State: anomaly.Open})
	open := map[string]int{}
	for severity := range anomaly.High + 1 {
		open[severity.String()] = counts[severity]
	}
	m.Gauges("open_incidents", "Incidents that have not ended.", "severity", open)
	return err
}

func (m *Metrics) declare(name, help, kind string) {
	fmt.Fprintf(&m.text, "# HELP bgpscope_%s %s\n# TYPE bgpscope_%[1]s %[3]s\n", name, help, kind)
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func (m *Metrics) list(name, help, kind, label string, values map[string]int) {
	m.declare(name, help, kind)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&m.text, "bgpscope_%s{%s=\"%s\"} %d\n", name, label, labelEscaper.Replace(phrase.SafeLines(key)), values[key])
	}
}
