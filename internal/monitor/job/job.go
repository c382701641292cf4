// Package job reads the job file, which nightly, fetch, live and notify share.
package job

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/ingest/bmp"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// DefaultName is the job file that commands look for.
const DefaultName = "bgpscope.yaml"

const day = 24 * time.Hour

var format = textfile.Format{Name: "job file", MaxBytes: 1 << 20}

// Job is a job file, checked, with its defaults filled in and its paths resolved.
type Job struct {
	Place textfile.Place

	DB         string              `yaml:"db"`
	Cache      string              `yaml:"cache"`
	CacheLimit archive.Size        `yaml:"cache-limit"`
	Collectors []archive.Collector `yaml:"collectors"`
	Archives   Archives            `yaml:"archives"`
	Downloads  archive.Limits      `yaml:"downloads"`

	Watch         []Source `yaml:"watch"`
	Relationships Source   `yaml:"relationships"`
	Orgs          Source   `yaml:"orgs"`
	RPKI          []Source `yaml:"rpki"`
	Delegations   []Source `yaml:"delegations"`
	PrefixToAS    []Source `yaml:"pfx2as"`
	PeeringDB     Source   `yaml:"peeringdb"`

	CatchUp     time.Duration `yaml:"catch-up"`     // how far back a run goes for nights that it has missed
	RetryGaps   time.Duration `yaml:"retry-gaps"`   // for how long a night's gaps are tried again
	KeepHistory time.Duration `yaml:"keep-history"` // zero is for ever
	Deadline    time.Duration `yaml:"deadline"`     // after which a run downloads no more; zero is never

	Notify    notify.Destinations `yaml:"notify"`
	WebURL    WebURL              `yaml:"web-url"`
	Heartbeat notify.Heartbeat    `yaml:"heartbeat"`
	Metrics   string              `yaml:"metrics"`
	RISLive   yamlfile.At[string] `yaml:"ris-live"`
	BMP       *bmp.Settings       `yaml:"bmp"`
	// LiveOriginOnly are the watched ASes of which live asks only for the routes that they originate.
	LiveOriginOnly []bgp.ASN `yaml:"live-origin-only"`
}

// Default returns the job of an empty file in the current folder.
func Default() *Job {
	return &Job{
		DB: "bgpscope.db", Cache: "cache", CacheLimit: 10 << 30, Downloads: archive.DefaultLimits,
		CatchUp: 30 * day, RetryGaps: 7 * day, Deadline: 6 * time.Hour,
	}
}

// Load reads the job file at path. It opens none of the files that it names.
func Load(path string) (*Job, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such job file; write one with 'bgpscope init', or name another with --config", path)
	}
	var root *yamlfile.Node
	if err := yamlfile.ReadYAML(path, format, &root); err != nil {
		return nil, err
	}
	if root.Kind == yamlfile.Empty {
		return nil, textfile.Place{File: path}.Errorf("has no settings; 'bgpscope init' writes a job file to start from")
	}
	if err := expandSettings(root); err != nil {
		return nil, err
	}
	j := Default()
	if err := root.Decode(j); err != nil {
		return nil, err
	}
	j.Place = textfile.Place{File: path}
	dir := filepath.Dir(path)
	for _, setting := range []*string{&j.DB, &j.Cache, &j.Metrics, &j.PeeringDB.path} {
		*setting = resolvePath(dir, *setting)
	}
	for _, s := range j.Sources() {
		s.path = resolvePath(dir, s.path)
	}
	return j, j.check(root)
}

func (j *Job) check(root *yamlfile.Node) error {
	for i, collector := range j.Collectors {
		if slices.Index(j.Collectors, collector) < i {
			return placeOf(root, "collectors").Errorf("the collector %s is listed twice; keep one", collector)
		}
	}
	for _, rule := range []struct {
		key    string
		holds  bool
		demand string
	}{
		{"db", j.DB != "", "a file's name"},
		{"cache", j.Cache != "", "a folder's name"},
		{"catch-up", j.CatchUp >= day, "at least 1d"},
		{"keep-history", j.KeepHistory == 0 || j.KeepHistory >= scandb.MinRetention, "at least 7d, or 0 to keep all"},
		{"downloads", j.Downloads.Parallel >= 1 && j.Downloads.Parallel <= 16, "parallel from 1 to 16"},
		{"downloads", j.Downloads.Attempts >= 1 && j.Downloads.Attempts <= 20, "attempts from 1 to 20"},
		{"downloads", j.Downloads.Timeout > 0, "a timeout above 0"},
	} {
		if !rule.holds {
			return placeOf(root, rule.key).Errorf("%s is out of range; give %s", rule.key, rule.demand)
		}
	}
	return nil
}

func placeOf(root *yamlfile.Node, key string) textfile.Place {
	for _, entry := range root.Entries {
		if _, err := spelling.Choose(entry.Name, key); err == nil {
			return entry.Place
		}
	}
	return root.Place
}

// ArchiveCache returns the cache that the job downloads into.
func (j *Job) ArchiveCache() *archive.Cache {
	return &archive.Cache{Dir: j.Cache, Limit: int64(j.CacheLimit)}
}

// NewClient returns a client for the job's archives, which is to be closed.
func (j *Job) NewClient() *archive.Client {
	return archive.NewClient(j.ArchiveCache(), j.Archives.mirrors(), j.Downloads)
}

// Template is a job file that explains each setting.
//
//go:embed template.yaml
var Template string

// secretKeys hold values that expand their own variables, and keep the text as written for messages.
var secretKeys = []string{"archives", "watch", "relationships", "orgs", "rpki", "delegations", "pfx2as", "peeringdb", "notify", "heartbeat"}

// expandSettings expands variables after the YAML is parsed, so that no value can change the file's structure.
func expandSettings(root *yamlfile.Node) (err error) {
	for i, entry := range root.Entries {
		if slices.Contains(secretKeys, strings.ToLower(entry.Name)) {
			continue
		}
		if root.Entries[i].Value, err = expanded(entry.Value); err != nil {
			return err
		}
	}
	return nil
}

// expanded returns a copy, since aliases share their nodes.
func expanded(original *yamlfile.Node) (_ *yamlfile.Node, err error) {
	n := *original
	n.Items, n.Entries = slices.Clone(n.Items), slices.Clone(n.Entries)
	n.Text, err = yamlfile.ExpandEnv(n.Text)
	for i := 0; i < len(n.Items) && err == nil; i++ {
		n.Items[i], err = expanded(n.Items[i])
	}
	for i := 0; i < len(n.Entries) && err == nil; i++ {
		n.Entries[i].Value, err = expanded(n.Entries[i].Value)
	}
	return &n, n.Wrap(err)
}

func resolvePath(dir, path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
