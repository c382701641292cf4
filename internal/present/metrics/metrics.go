// Package metrics writes figures in Prometheus's text format, each name starting with bgpscope_.
package metrics

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/store"
)

// Page collects metrics. The zero Page is empty.
type Page struct{ text strings.Builder }

// String returns the text.
func (p *Page) String() string { return p.text.String() }

// Gauge adds one figure.
func (p *Page) Gauge(name, help string, value float64) {
	p.declare(name, help, "gauge")
	fmt.Fprintf(&p.text, "bgpscope_%s %.14g\n", name, value)
}

// Gauges adds a figure for each value of a label.
func (p *Page) Gauges(name, help, label string, values map[string]int) {
	p.declare(name, help, "gauge")
	p.list(name, label, values)
}

// Counters is Gauges for figures that only grow.
func (p *Page) Counters(name, help, label string, values map[string]int) {
	p.declare(name, help, "counter")
	p.list(name, label, values)
}

// AddStore adds how fresh a database is, and its open incidents.
func (p *Page) AddStore(ctx context.Context, db *store.Store) error {
	latest, err := db.Latest(ctx)
	if err != nil {
		return err
	}
	p.Gauge("latest_event_timestamp_seconds", "The time of the newest event scanned.", float64(max(latest.Unix(), 0)))
	counts, err := db.Count(ctx, store.Query{State: anomaly.Open})
	open := map[string]int{}
	for severity := range anomaly.High + 1 {
		open[severity.String()] = counts[severity]
	}
	p.Gauges("open_incidents", "Incidents that have not ended.", "severity", open)
	return err
}

func (p *Page) declare(name, help, kind string) {
	fmt.Fprintf(&p.text, "# HELP bgpscope_%s %s\n# TYPE bgpscope_%[1]s %[3]s\n", name, help, kind)
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func (p *Page) list(name, label string, values map[string]int) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(&p.text, "bgpscope_%s{%s=\"%s\"} %d\n", name, label, labelEscaper.Replace(key), values[key])
	}
}
