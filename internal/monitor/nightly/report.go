package nightly

import (
	"fmt"
	"io"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Report is what a run has done.
type Report struct {
	Rows       []Row
	Failed     bool // before its last night was done
	Gaps       int
	Changed    []int64 // the incidents that began or changed
	Deliveries []notify.Delivery
	Pruned     int64 // rows
}

// Row is one collector's night. The counts are of its update files.
type Row struct {
	Day        string            `json:"day"`
	Collector  archive.Collector `json:"collector"`
	RIB        coverage.Status   `json:"rib"`
	OK         int               `json:"ok"`
	Empty      int               `json:"empty"`
	Missing    int               `json:"missing"`
	Damaged    int               `json:"damaged"`
	Downloaded int64             `json:"downloaded_bytes"`
}

// pending is the status of a RIB that its archive is not yet due to have.
const pending coverage.Status = "pending"

func (r *Report) add(n night, slots []coverage.Slot, downloads []archive.Download) {
	for _, collector := range n.collectors {
		row := Row{Day: n.String(), Collector: collector, RIB: pending}
		counts := map[coverage.Status]*int{coverage.OK: &row.OK, coverage.Empty: &row.Empty, coverage.Missing: &row.Missing, coverage.Damaged: &row.Damaged}
		for _, slot := range slots {
			if slot.Collector == collector && slot.Kind == archive.RIB {
				row.RIB = slot.Status
			} else if slot.Collector == collector {
				*counts[slot.Status]++
			}
		}
		for _, d := range downloads {
			if d.Collector == collector && !d.Cached {
				row.Downloaded += d.Size
			}
		}
		r.Rows = append(r.Rows, row)
	}
}

func (r *Report) filesByStatus() map[string]int {
	files := map[string]int{}
	for _, row := range r.Rows {
		files[string(row.RIB)]++
		files[string(coverage.OK)] += row.OK
		files[string(coverage.Empty)] += row.Empty
		files[string(coverage.Missing)] += row.Missing
		files[string(coverage.Damaged)] += row.Damaged
	}
	return files
}

var rowColumns = []output.Column[Row]{
	{Header: "NIGHT", Cell: func(r Row) string { return r.Day }},
	{Header: "COLLECTOR", Cell: func(r Row) string { return string(r.Collector) }},
	{Header: "RIB", Cell: func(r Row) string { return string(r.RIB) }},
	{Header: "UPDATES OK", Right: true, Cell: func(r Row) string { return phrase.Count(r.OK) }},
	{Header: "EMPTY", Right: true, Cell: func(r Row) string { return phrase.Count(r.Empty) }},
	{Header: "MISSING", Right: true, Cell: func(r Row) string { return phrase.Count(r.Missing) }},
	{Header: "DAMAGED", Right: true, Cell: func(r Row) string { return phrase.Count(r.Damaged) }},
	{Header: "DOWNLOADED", Right: true, Cell: func(r Row) string { return phrase.Size(r.Downloaded) }},
}

// Print writes a row for each collector's night and, under a table, what came of them.
func (r *Report) Print(out io.Writer, format output.Format) error {
	if err := output.WriteAll(out, format, r.Rows, rowColumns...); err != nil || format != output.FormatTable {
		return err
	}
	text := r.verdict() + "\n"
	if len(r.Rows) > 0 {
		text = "\n" + text
	}
	for _, delivery := range r.Deliveries {
		text += phrase.Safe(delivery.String()) + "\n"
	}
	if r.Pruned > 0 {
		text += "Pruned " + phrase.Plural(r.Pruned, "row") + " of old history.\n"
	}
	_, err := io.WriteString(out, text)
	return err
}

func (r *Report) verdict() string {
	found := "No incident began or changed"
	if len(r.Changed) > 0 {
		found = phrase.Plural(len(r.Changed), "incident") + " began or changed ('bgpscope alerts' lists them)"
	}
	switch {
	case r.Failed:
		return "The run failed before its end; the next one goes on from here."
	case len(r.Rows) == 0 && r.Gaps == 0:
		return "The database is up to date."
	case r.filesByStatus()[string(coverage.OK)] == 0 && len(r.Changed) == 0:
		return "NO DATA: nothing could be searched for incidents."
	case r.Gaps > 0:
		return found + ", but the data has " + phrase.Plural(r.Gaps, "gap") + "."
	}
	return found + ", and the data is complete."
}

func describeGap(gap coverage.Slot) string {
	var what string
	switch {
	case gap.Kind == archive.RIB:
		what = "the RIB of " + gap.From.Format(time.DateOnly) + " is"
	case gap.Name != "":
		what = gap.Name + " is"
	default:
		what = fmt.Sprintf("the updates from %s to %s are", gap.From.Format(minuteLayout), gap.Until.Format(minuteLayout))
	}
	return fmt.Sprintf("%s: %s %s: %s", gap.Collector, what, gap.Status, gap.Reason)
}

const minuteLayout = "2006-01-02 15:04"
