package notify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/store"
)

// A Run is what a job knows of itself that the database does not.
type Run struct {
	// Command, if set, labels every series, so that two commands can write into one folder.
	Command    string
	Start, End time.Time
	Failed     bool
	Files      map[string]int // by status
	Gaps       int
}

// WriteMetrics replaces the file at path with gauges in Prometheus's text format,
// for node_exporter's textfile collector. It does nothing if path is "".
func (o *Outbox) WriteMetrics(ctx context.Context, path string, run Run) (err error) {
	if path == "" {
		return nil
	}
	var page alerts.Metrics
	run.addTo(&page)
	if err := page.AddStore(ctx, (*store.Store)(o.incidents)); err != nil {
		return err
	}
	waiting := map[string]int{}
	for _, d := range o.destinations {
		if waiting[d.id], err = o.tables.CountWaiting(ctx, d.id); err != nil {
			return err
		}
	}
	page.Gauges("undelivered_messages", "Messages that wait for another try.", "destination", waiting)
	page.Label("command", run.Command)
	if collidesInFolder(&page, path) {
		page.Label("file", filepath.Base(path))
	}
	// The collector reads only *.prom, so it never sees half a file.
	err = os.WriteFile(path+".tmp", []byte(page.String()), 0o644)
	if err == nil {
		err = os.Rename(path+".tmp", path)
	}
	if err != nil {
		_ = os.Remove(path + ".tmp")
		return fmt.Errorf("cannot write the metrics: %w; check their folder", err)
	}
	return nil
}

// collidesInFolder reports whether another job has the page's series in a file beside path.
// Only then do they need a label more, so the series of a job that is alone stay as they are.
func collidesInFolder(page *alerts.Metrics, path string) bool {
	folder := filepath.Dir(path)
	files, _ := os.ReadDir(folder) // what cannot be read is not known to collide
	return slices.ContainsFunc(files, func(file os.DirEntry) bool {
		if !file.Type().IsRegular() || filepath.Ext(file.Name()) != ".prom" || file.Name() == filepath.Base(path) {
			return false
		}
		text, _ := os.ReadFile(filepath.Join(folder, file.Name()))
		return page.CollidesWith(string(text))
	})
}

func (run Run) addTo(page *alerts.Metrics) {
	success := 1.0
	if run.Failed {
		success = 0
	}
	page.Gauge("last_run_timestamp_seconds", "When the last run ended.", float64(run.End.Unix()))
	page.Gauge("last_run_duration_seconds", "How long it took.", run.End.Sub(run.Start).Round(time.Millisecond).Seconds())
	page.Gauge("last_run_success", "1 unless it failed.", success)
	page.Gauge("last_run_gaps", "Gaps in its data.", float64(run.Gaps))
	page.Gauges("last_run_files", "The files that it expected.", "status", run.Files)
}
