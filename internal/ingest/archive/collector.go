// Package archive downloads from the archives of RouteViews and RIPE RIS, or
// from mirrors of them, into a cache. It also keeps copies of reference files
// that are given as URLs.
//
// No error holds a URL's credentials or query, since errors are logged, stored and sent.
package archive

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Collector is a route collector's name: rrc00 at RIS, route-views2 or amsix.ams at RouteViews.
type Collector string

var (
	collectorName = regexp.MustCompile(`^[a-z0-9]+([.-][a-z0-9]+)*$`)
	risName       = regexp.MustCompile(`^rrc\d\d$`)
)

// ParseCollector reads a name in any letter case. The result is safe as a folder's name.
func ParseCollector(s string) (Collector, error) {
	name := strings.ToLower(strings.TrimSpace(s))
	if !collectorName.MatchString(name) || strings.HasPrefix(name, "rrc") && !risName.MatchString(name) {
		return "", fmt.Errorf("%s is not a collector; write a name such as rrc00, route-views2 or route-views.linx", textfile.Quote(s))
	}
	return Collector(name), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Collector) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCollector(string(text))
	return err
}

func (c Collector) isRIS() bool { return risName.MatchString(string(c)) }

// Cadence returns the time that one of the collector's update files covers.
func (c Collector) Cadence(at time.Time) time.Duration {
	if c.isRIS() && at.Year() >= 2004 { // its first years have a file each quarter of an hour
		return 5 * time.Minute
	}
	return 15 * time.Minute
}

// Mirrors are the archives' roots. Nil stands for the public archive.
type Mirrors struct {
	RouteViews, RIS *url.URL
}

var (
	publicRouteViews = &url.URL{Scheme: "https", Host: "archive.routeviews.org"}
	publicRIS        = &url.URL{Scheme: "https", Host: "data.ris.ripe.net"}
)

// Root returns the root of the collector's archive.
func (m Mirrors) Root(c Collector) *url.URL {
	if c.isRIS() {
		return cmp.Or(m.RIS, publicRIS)
	}
	return cmp.Or(m.RouteViews, publicRouteViews)
}

// folders returns the places where a month's files of one kind may be, the likeliest first.
func (m Mirrors) folders(c Collector, kind Kind, month time.Time) []*url.URL {
	root, name := m.Root(c), month.Format(monthLayout)
	if c.isRIS() {
		return []*url.URL{root.JoinPath(string(c), name+"/")}
	}
	leaf := map[Kind]string{RIB: "RIBS/", Updates: "UPDATES/"}[kind]
	folders := []*url.URL{root.JoinPath(string(c), "bgpdata", name, leaf)}
	if c == "route-views2" { // it lay at the root until 2026, and still does on older mirrors
		folders = append(folders, root.JoinPath("bgpdata", name, leaf))
	}
	return folders
}

// ParseURL reads an HTTP or HTTPS address. Its error does not repeat s.
func ParseURL(s string) (*url.URL, error) {
	u, err := url.Parse(strings.TrimSpace(s))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, errors.New("this is not a URL; write one that starts with https:// or http://")
	}
	u.Path = cmp.Or(u.Path, "/")
	return u, nil
}
