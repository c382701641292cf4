package churn

import (
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Section is one table of a report.
type Section string

// The sections.
const (
	Timeline   Section = "timeline"
	Prefixes   Section = "prefixes"
	Origins    Section = "origins"
	Peers      Section = "peers"
	Resets     Section = "resets"
	Converging Section = "convergence"
	Events     Section = "events"
	Available  Section = "availability"
	Damped     Section = "damping"
	Suppressed Section = "suppressed"
)

// Sections returns the sections in the order of a report.
func Sections() []Section {
	return []Section{Timeline, Prefixes, Origins, Peers, Resets, Converging, Events, Available, Damped, Suppressed}
}

// Keys returns the keys of a section's rows, or of the whole report if s is empty.
func (s Section) Keys() []string {
	switch s {
	case "":
		return output.Keys[Report]()
	case Ages:
		return output.Keys[Age]()
	case Stuck:
		return output.Keys[StuckRoute]()
	case Durations, Blackholes:
		return output.Keys[Announcement]()
	}
	return new(Report).tables(labeler{})[s].keys
}

// Print writes one section as rows or, if only is empty, the whole report: as text or as one row.
func (r *Report) Print(out io.Writer, layout output.Layout, only Section, names *registry.Names) error {
	tables := r.tables(labeler{names})
	if only != "" {
		return tables[only].write(out, layout)
	}
	if layout.Format != output.FormatTable || len(layout.Fields) > 0 {
		return output.NewWriterFor[*Report](out, layout).WriteAll([]*Report{r})
	}
	var text output.Report
	text.AddTable(r.overview())
	for _, section := range Sections() {
		tables[section].addTo(&text)
	}
	return text.Print(out)
}

func (r *Report) overview() *output.Table {
	share := func(n int) string { return fmt.Sprintf("%s (%s)", phrase.Count(n), phrase.Percent(n, r.Updates)) }
	t := output.NewTable()
	t.Add("Time", phrase.Time(r.First)+" to "+phrase.Time(r.Last)+" UTC")
	t.Add("Updates", phrase.Count(r.Updates))
	t.Add("Real changes", fmt.Sprintf("%s: %s announced, %s withdrawn, %s of path, %s of attributes",
		share(r.Changes), phrase.Count(r.Announced), phrase.Count(r.Withdrawn), phrase.Count(r.Path), phrase.Count(r.Attributes)))
	t.Add("Duplicates", share(r.Duplicates))
	t.Add("Resent", share(r.Resent)+" after "+phrase.Plural(r.ResetCount, "session reset"))
	t.Add("Prefixes", fmt.Sprintf("%s, of which %s changed and %s had an outage", phrase.Count(r.PrefixCount), phrase.Count(r.ChangedCount), phrase.Count(r.OutageCount)))
	return t
}

// A table is a section's rows, ready for either way of printing.
type table struct {
	keys  []string
	write func(io.Writer, output.Layout) error
	addTo func(*output.Report)
}

func newTable[T any](title string, rows []T, columns ...output.Column[T]) table {
	return table{
		keys: output.Keys[T](),
		write: func(out io.Writer, layout output.Layout) error {
			return output.NewWriterFor(out, layout, columns...).WriteAll(rows)
		},
		addTo: func(text *output.Report) { output.AddRows(text, title, rows, 0, columns...) },
	}
}

func (r *Report) tables(l labeler) map[Section]table {
	return map[Section]table{
		Timeline: countsTable("Over time", r.Timeline,
			output.TextColumn("FROM", func(p Period) string { return phrase.Time(p.Start) })),
		Prefixes: countsTable("Noisiest prefixes", r.Prefixes,
			output.TextColumn("PREFIX", func(p PrefixNoise) string { return p.Prefix.String() }),
			output.TextColumn("ORIGIN", func(p PrefixNoise) string { return l.Label(p.Origin) })),
		Origins: countsTable("Noisiest origins", r.Origins,
			output.TextColumn("ORIGIN", func(o OriginNoise) string { return l.Label(o.Origin) })),
		Peers: countsTable("Noisiest peers", r.Peers,
			output.TextColumn("PEER", func(p PeerNoise) string { return l.peer(p.Collector, p.PeerIP, p.PeerASN) }),
			output.CountColumn("RESETS", func(p PeerNoise) int { return p.Resets })),
		Resets:     l.resets(r.Resets),
		Converging: convergenceTable(r.Convergence),
		Events:     l.events(r.Events),
		Available:  l.availability(r.Availability),
		Damped:     dampingTable(r.Damping),
		Suppressed: l.suppressed(r.Suppressed),
	}
}

func (c Counts) itself() Counts { return c }

func countsTable[T interface{ itself() Counts }](title string, rows []T, first ...output.Column[T]) table {
	return newTable(title, rows, slices.Concat(first, []output.Column[T]{
		output.CountColumn("UPDATES", func(row T) int { return row.itself().Updates }),
		output.CountColumn("CHANGES", func(row T) int { return row.itself().Changes }),
		output.CountColumn("WITHDRAWN", func(row T) int { return row.itself().Withdrawn }),
		output.CountColumn("DUPLICATES", func(row T) int { return row.itself().Duplicates }),
		output.CountColumn("RESENT", func(row T) int { return row.itself().Resent }),
	})...)
}

func secondsColumn[T any](header string, seconds func(T) int) output.Column[T] {
	return output.NumberColumn(header, func(row T) string { return phrase.Duration(time.Duration(seconds(row)) * time.Second) })
}

type labeler struct{ *registry.Names }

func (l labeler) peer(collector string, addr netip.Addr, asn bgp.ASN) string {
	return strings.TrimSpace(collector + " " + addr.String() + " " + l.Label(asn))
}

func (l labeler) resets(rows []Reset) table {
	evidence := map[bool]string{true: "logged", false: "table transfer"}
	return newTable("Largest session resets", rows,
		output.TextColumn("TIME", func(r Reset) string { return phrase.Time(r.Time) }),
		output.TextColumn("PEER", func(r Reset) string { return l.peer(r.Collector, r.PeerIP, r.PeerASN) }),
		output.TextColumn("EVIDENCE", func(r Reset) string { return evidence[r.Logged] }),
		output.CountColumn("RESENT", func(r Reset) int { return r.Resent }),
		output.CountColumn("CHANGES", func(r Reset) int { return r.Changes }))
}

func convergenceTable(rows []Convergence) table {
	return newTable("Convergence", rows,
		output.TextColumn("KIND", func(c Convergence) string { return string(c.Kind) }),
		output.CountColumn("EVENTS", func(c Convergence) int { return c.Events }),
		secondsColumn("MEDIAN", func(c Convergence) int { return c.Median }),
		secondsColumn("90TH", func(c Convergence) int { return c.P90 }),
		secondsColumn("LONGEST", func(c Convergence) int { return c.Longest }),
		output.NumberColumn("EXPLORING", func(c Convergence) string { return phrase.Percent(c.Exploring, c.Events) }),
		output.CountColumn("PATHS EXPLORED", func(c Convergence) int { return c.Explored }))
}

func (l labeler) events(rows []Event) table {
	return newTable("Slowest events", rows,
		output.TextColumn("START", func(e Event) string { return phrase.Time(e.Start) }),
		output.TextColumn("PREFIX", func(e Event) string { return e.Prefix.String() }),
		output.TextColumn("ORIGIN", func(e Event) string { return l.Label(e.Origin) }),
		output.TextColumn("KIND", func(e Event) string { return string(e.Kind) }),
		secondsColumn("TOOK", func(e Event) int { return e.Convergence }),
		output.CountColumn("CHANGES", func(e Event) int { return e.Changes }),
		output.CountColumn("PEERS", func(e Event) int { return e.Peers }),
		output.CountColumn("EXPLORED", func(e Event) int { return e.Explored }))
}

func (l labeler) availability(rows []Availability) table {
	return newTable("Least available prefixes", rows,
		output.TextColumn("PREFIX", func(a Availability) string { return a.Prefix.String() }),
		output.TextColumn("ORIGIN", func(a Availability) string { return l.Label(a.Origin) }),
		output.NumberColumn("AVAILABLE", func(a Availability) string { return phrase.Share(a.Share) }),
		output.CountColumn("OUTAGES", func(a Availability) int { return a.Outages }),
		secondsColumn("DOWN", func(a Availability) int { return a.Downtime }),
		secondsColumn("LONGEST", func(a Availability) int { return a.Longest }))
}

func dampingTable(rows []Damping) table {
	return newTable("Flap damping would suppress", rows,
		output.TextColumn("SCHEME", func(d Damping) string { return d.Scheme }),
		output.CountColumn("ROUTES", func(d Damping) int { return d.Routes }),
		output.CountColumn("PREFIXES", func(d Damping) int { return d.Prefixes }),
		secondsColumn("MEAN TIME", func(d Damping) int { return d.Seconds / max(d.Routes, 1) }),
		output.CountColumn("CHANGES HIDDEN", func(d Damping) int { return d.Hidden }))
}

func (l labeler) suppressed(rows []Suppression) table {
	return newTable("Suppressed longest", rows,
		output.TextColumn("PREFIX", func(s Suppression) string { return s.Prefix.String() }),
		output.TextColumn("PEER", func(s Suppression) string { return l.peer(s.Collector, s.PeerIP, s.PeerASN) }),
		output.TextColumn("SCHEME", func(s Suppression) string { return s.Scheme }),
		output.TextColumn("FIRST", func(s Suppression) string { return phrase.Time(s.First) }),
		output.CountColumn("TIMES", func(s Suppression) int { return s.Times }),
		secondsColumn("FOR", func(s Suppression) int { return s.Seconds }))
}
