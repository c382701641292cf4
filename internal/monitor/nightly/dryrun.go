package nightly

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// DryRun reads the job's local files and prints what [Run] would do. It makes no file and contacts no server.
func DryRun(ctx context.Context, out io.Writer, j *job.Job, options Options) error {
	if err := requireCollectors(j); err != nil {
		return err
	}
	references, err := refdata.Load(j.LocalReferences())
	if err != nil {
		return err
	}
	for _, warning := range detect.New(&references).Warnings(time.Time{}) {
		options.Warn(warning)
	}
	options.warnOfUndatedROAs(references)
	if local := j.LocalReferences().Watch; len(local) == len(j.Watch) {
		warnOfGroups(j, local, options.Warn)
	}
	s, err := peekProgress(ctx, j.DB)
	if err != nil {
		return err
	}
	table := output.NewTable()
	describeJob(table, j)
	describePlan(table, makePlan(j, s, options.Date, options.Now()))
	return table.Print(out)
}

func peekProgress(ctx context.Context, path string) (progress, error) {
	if info, err := os.Stat(path); os.IsNotExist(err) || err == nil && info.Size() == 0 {
		return progress{}, nil
	}
	db, err := scandb.Open(ctx, path, database.ReadOnly)
	if err != nil {
		return progress{}, err
	}
	defer db.Close()
	return loadProgress(ctx, db)
}

func describeJob(table *output.Table, j *job.Job) {
	table.Add("database", j.DB)
	table.Add("cache", fmt.Sprintf("%s, up to %s", j.Cache, phrase.Size(j.CacheLimit)))
	for _, collector := range j.Collectors {
		table.Add("collector", fmt.Sprintf("%s, from %s", collector, j.Archives.Of(collector)))
	}
	for _, reference := range j.Sources() {
		table.Add(reference.Key, reference.String())
	}
	if j.PeeringDB != (job.Source{}) {
		table.Add("peeringdb", j.PeeringDB.String())
	}
	for _, destination := range j.Notify {
		table.Add("notify", destination.String()+": "+destination.Takes())
	}
	if len(j.Notify) == 0 {
		table.Add("notify", "nobody; incidents are only kept in the database")
	}
	if j.Heartbeat.IsSet() {
		table.Add("heartbeat", "after each run that has data and does not fail")
	}
	if j.Metrics != "" {
		table.Add("metrics", j.Metrics)
	}
	if j.KeepHistory > 0 {
		table.Add("prune", "history older than "+phrase.Duration(j.KeepHistory))
	}
}

func describePlan(table *output.Table, p plan) {
	if p.skipped != nil {
		table.Add("skip", fmt.Sprintf("%s to %s, which are beyond catch-up", p.skipped.From.Format(time.DateOnly), p.skipped.Until.Add(-day).Format(time.DateOnly)))
	}
	for _, n := range p.nights {
		work := "the first RIB and the updates"
		if n.again {
			work = "another try at the gaps"
		}
		table.Add("night", fmt.Sprintf("%s: %s of %s", n, work, phrase.List(n.collectors, 8)))
	}
	if len(p.nights) == 0 {
		table.Add("night", "none; the database is up to date")
	}
}
