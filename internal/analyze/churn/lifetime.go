package churn

import (
	"context"
	"io"
	"math"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// The sections about how long routes live. Each needs a table of its own, so none is part of a [Report].
const (
	Ages       Section = "age"
	Stuck      Section = "stuck"
	Durations  Section = "durations"
	Blackholes Section = "blackholes"
)

// LifetimeSections returns the sections that [PrintLifetimes] makes.
func LifetimeSections() []Section { return []Section{Ages, Stuck, Durations, Blackholes} }

// PrintLifetimes reads a source that opts.Filter has narrowed, and writes the one of [LifetimeSections] that opts.Only names.
func PrintLifetimes(ctx context.Context, source snapshot.Source, opts Options, out io.Writer, layout output.Layout, names *registry.Names) error {
	l := labeler{names}
	measure := map[Section]func(context.Context, snapshot.Source, Options) (table, error){
		Ages: ageTable, Stuck: l.stuckTable, Durations: l.durationTable, Blackholes: l.blackholeTable,
	}[opts.Only]
	t, err := measure(ctx, source, opts)
	if err != nil {
		return err
	}
	return t.write(out, layout)
}

// Age is the routes that, at the end of the files, have been unchanged for about as long.
type Age struct {
	Age    string  `json:"age"`
	Routes int     `json:"routes"`
	Share  float64 `json:"share"`

	below time.Duration
}

func ageTable(ctx context.Context, source snapshot.Source, _ Options) (table, error) {
	const day = 24 * time.Hour
	ages, all := []Age{
		{Age: "under 1m", below: time.Minute}, {Age: "1m to 1h", below: time.Hour}, {Age: "1h to 1d", below: day},
		{Age: "1d to 7d", below: 7 * day}, {Age: "7d to 30d", below: 30 * day}, {Age: "30d to 1y", below: 365 * day},
		{Age: "1y or more", below: math.MaxInt64}, {Age: "unknown"},
	}, 0
	err := source.Entries(ctx, func(e *mrt.Event) error {
		i := len(ages) - 1
		if originated, known := e.Originated(); known {
			age := e.Time.Sub(originated)
			i = slices.IndexFunc(ages, func(a Age) bool { return age < a.below })
		}
		ages[i].Routes++
		all++
		return nil
	})
	for i := range ages {
		ages[i].Share = float64(ages[i].Routes) / float64(max(all, 1))
	}
	return newTable("Route age", ages,
		output.TextColumn("AGE", func(a Age) string { return a.Age }),
		output.CountColumn("ROUTES", func(a Age) int { return a.Routes }),
		output.NumberColumn("SHARE", func(a Age) string { return phrase.Share(a.Share) })), err
}
