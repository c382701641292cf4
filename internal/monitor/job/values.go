package job

import (
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Source is a file or a URL. The zero Source is neither.
type Source struct {
	path  string
	url   *url.URL
	label string
	dated string // the URL's text, if it has placeholders for a month
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Source) UnmarshalText(written []byte) error {
	text, err := yamlfile.ExpandEnv(string(written))
	if err != nil || !strings.Contains(text, "://") {
		*s = Source{path: text}
		return err
	}
	u, err := archive.ParseURL(text)
	if err != nil {
		return err
	}
	*s = Source{url: u, label: labelOf(string(written))}
	if forMonth(text, time.Time{}) != text {
		s.dated = text
	}
	return nil
}

// earlierMonths reaches back to the last of a file that comes quarterly, even if the next is late.
const earlierMonths = 4

// editions returns the URL for the month of a time and, if it is dated, those for the months before.
func (s Source) editions(at time.Time) (current *url.URL, earlier []*url.URL) {
	if s.dated == "" {
		return s.url, nil
	}
	year, month, _ := at.UTC().Date()
	var all []*url.URL
	for back := range time.Month(1 + earlierMonths) {
		u, _ := archive.ParseURL(forMonth(s.dated, time.Date(year, month-back, 1, 0, 0, 0, 0, time.UTC))) // it was sound with the placeholders
		all = append(all, u)
	}
	return all[0], all[1:]
}

func forMonth(text string, t time.Time) string {
	return strings.NewReplacer("{YYYYMM}", t.Format("200601"), "{YYYY}", t.Format("2006"), "{MM}", t.Format("01")).Replace(text)
}

// labelOf returns a URL as it is written, with its variables' names, but without credentials and query.
func labelOf(written string) string {
	label, _, _ := strings.Cut(written, "?")
	scheme, rest, _ := strings.Cut(label, "://")
	authority, _, _ := strings.Cut(rest, "/")
	if at := strings.LastIndexByte(authority, '@'); at >= 0 {
		return scheme + "://" + rest[at+1:]
	}
	return label
}

// IsURL reports whether the source is on a server.
func (s Source) IsURL() bool { return s.url != nil }

// String returns the path, or the URL without its secrets.
func (s Source) String() string { return s.path + s.label }

// Mirror is the root of an archive. The zero Mirror is the public one.
type Mirror struct{ Source }

// ParseMirror reads a URL, which may have variables.
func ParseMirror(written string) (m Mirror, err error) {
	if err := m.Source.UnmarshalText([]byte(written)); err != nil || m.IsURL() {
		return m, err
	}
	return m, errors.New("a mirror is a URL; write one that starts with https:// or http://")
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (m *Mirror) UnmarshalText(written []byte) (err error) {
	*m, err = ParseMirror(string(written))
	return err
}

// Archives are the mirrors that stand in for the public archives.
type Archives struct {
	RouteViews Mirror `yaml:"routeviews"`
	RIS        Mirror `yaml:"ris"`
}

func (a Archives) mirrors() archive.Mirrors {
	return archive.Mirrors{RouteViews: a.RouteViews.url, RIS: a.RIS.url}
}

// Of names the archive that has a collector's files.
func (a Archives) Of(collector archive.Collector) string {
	root := a.mirrors().Root(collector)
	for _, mirror := range []Mirror{a.RouteViews, a.RIS} {
		if mirror.url == root {
			return mirror.label
		}
	}
	return root.String()
}
