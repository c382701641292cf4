package job

import (
	"errors"
	"net/url"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Source is a file or a URL. The zero Source is neither.
type Source struct {
	path  string
	url   *url.URL
	label string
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
	return nil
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
