package job

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// Reference is a source and the key that names it.
type Reference struct {
	Key string
	*Source

	add func(files *refdata.Files, path string)
}

// Sources returns the reference files that the job names.
func (j *Job) Sources() (references []Reference) {
	type files = refdata.Files
	one := func(key string, s *Source, add func(*files, string)) {
		if *s != (Source{}) {
			references = append(references, Reference{key, s, add})
		}
	}
	each := func(key string, sources []Source, add func(*files, string)) {
		for i := range sources {
			one(key, &sources[i], add)
		}
	}
	each("watch", j.Watch, func(f *files, path string) { f.Watch = append(f.Watch, path) })
	one("relationships", &j.Relationships, func(f *files, path string) { f.Relationships = path })
	one("orgs", &j.Orgs, func(f *files, path string) { f.Orgs = path })
	each("rpki", j.RPKI, func(f *files, path string) { f.RPKI = append(f.RPKI, path) })
	each("delegations", j.Delegations, func(f *files, path string) { f.Delegations = append(f.Delegations, path) })
	each("pfx2as", j.PrefixToAS, func(f *files, path string) { f.PrefixToAS = append(f.PrefixToAS, path) })
	return references
}

// LocalReferences returns the reference files that are not URLs.
func (j *Job) LocalReferences() (files refdata.Files) {
	for _, r := range j.Sources() {
		if !r.IsURL() {
			r.add(&files, r.path)
		}
	}
	if !j.PeeringDB.IsURL() {
		files.PeeringDB = j.PeeringDB.path
	}
	return files
}

// References returns all the reference files, after refreshing the copies of those that are URLs.
func (j *Job) References(ctx context.Context, warn func(string)) (refdata.Files, error) {
	return j.ReferencesAt(ctx, time.Now(), warn)
}

// ReferencesAt is [Job.References] with the editions of a time, where a URL is dated.
func (j *Job) ReferencesAt(ctx context.Context, at time.Time, warn func(string)) (files refdata.Files, err error) {
	client := j.NewClient()
	defer client.Close()
	for _, r := range j.Sources() {
		path := r.path
		if r.IsURL() {
			reference := archive.Reference{Label: r.label, Check: r.check}
			reference.URL, reference.Earlier = r.editions(at)
			if path, err = client.Refresh(ctx, reference, warn); err != nil {
				return files, err
			}
		}
		r.add(&files, path)
	}
	return files, nil
}

// CompleteForImpact adds the job's relationships, RPKI files and PeeringDB dump where given has none. It downloads nothing else.
func (j *Job) CompleteForImpact(ctx context.Context, given refdata.Files, warn func(string)) (refdata.Files, error) {
	needed := &Job{Cache: j.Cache, CacheLimit: j.CacheLimit, Downloads: j.Downloads}
	if given.Relationships == "" {
		needed.Relationships = j.Relationships
	}
	if len(given.RPKI) == 0 {
		needed.RPKI = j.RPKI
	}
	if given.PeeringDB == "" {
		given.PeeringDB = j.PeeringDBFile(ctx, warn)
	}
	files, err := needed.References(ctx, warn)
	given.Relationships, given.RPKI = cmp.Or(given.Relationships, files.Relationships), append(given.RPKI, files.RPKI...)
	return given, err
}

// check reads a download as the detector would.
func (r Reference) check(path string) error {
	var files refdata.Files
	r.add(&files, path)
	_, err := refdata.Load(files)
	return err
}

// Reporter returns the maker of an e-mail's HTML report, which takes the names of ASes and the
// reach of a hijack from references. It reads those at its first call, which most jobs never make.
func (j *Job) Reporter(references refdata.Files) notify.Reporter {
	load := sync.OnceValues(func() (refdata.Data, error) {
		return refdata.Load(refdata.Files{Orgs: references.Orgs, Relationships: references.Relationships})
	})
	return func(ctx context.Context, path string, ids []int64) (_ []byte, err error) {
		sources := report.Sources{DB: path, WebURL: string(j.WebURL)}
		if sources.Data, err = load(); err != nil {
			return nil, err
		}
		return report.Digest(ctx, sources, ids)
	}
}
