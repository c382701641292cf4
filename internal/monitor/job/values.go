package job

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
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

// Size is a number of bytes.
type Size int64

var sizeText = regexp.MustCompile(`^(\d{1,15}(?:\.\d+)?) ?(?:([kmgt])(i?b?)|b)$`)

// ParseSize reads a size such as "500MB", "10 GiB" or "10G", which is 10 GiB as for du.
// Only 0 may go without a unit.
func ParseSize(s string) (Size, error) {
	text := strings.ToLower(strings.TrimSpace(s))
	if text == "0" {
		return 0, nil
	}
	match := sizeText.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("%s is not a size; write a number and a unit, such as 500MB or 10GiB", textfile.Quote(s))
	}
	size, _ := strconv.ParseFloat(match[1], 64)
	if match[2] != "" {
		base := 1024.0
		if match[3] == "b" {
			base = 1000
		}
		size *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
	}
	return Size(min(size, 1<<62)), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Size) UnmarshalText(text []byte) (err error) {
	*s, err = ParseSize(string(text))
	return err
}
