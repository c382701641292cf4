package archive

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
)

// maxListingSize is thirty times a month of RIS.
const maxListingSize = 64 << 20

// monthsOverlap is how near a month's edge a file may lie in its neighbour's folder.
const monthsOverlap = time.Hour

type listing struct {
	files []File
	err   error
}

// List returns the collector's files of one kind that are in p, by time. With
// an error, it still returns those of the months that could be listed.
func (c *Client) List(ctx context.Context, collector Collector, kind Kind, p Period) (files []File, err error) {
	for month := monthOf(collector.clockAt(p.From).Add(-monthsOverlap)); month.Before(p.Until.Add(monthsOverlap)); month = month.AddDate(0, 1, 0) {
		found := c.listMonth(ctx, collector, kind, month)
		if found.err != nil && (p.Overlaps(Period{month, month.AddDate(0, 1, 0)}) || !isNotFound(found.err)) {
			err = cmp.Or(err, fmt.Errorf("cannot list %s: %w", month.Format(monthLayout), found.err))
		}
		if found.err != nil && c.ListsCache {
			found.files = c.cache.filesOf(collector, month)
		}
		for _, f := range found.files {
			if f.Kind == kind && f.IsIn(p) {
				files = append(files, f)
			}
		}
	}
	slices.SortStableFunc(files, func(a, b File) int { return a.Start.Compare(b.Start) })
	return slices.CompactFunc(files, func(a, b File) bool { return a.Start.Equal(b.Start) }), err
}

func monthOf(t time.Time) time.Time {
	year, month, _ := t.UTC().Date()
	return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
}

func (c *Client) listMonth(ctx context.Context, collector Collector, kind Kind, month time.Time) (found listing) {
	for _, folder := range c.mirrors.folders(collector, kind, month) {
		var known bool
		if found, known = c.listings[folder.String()]; !known {
			found = c.listFolder(ctx, collector, folder)
			c.listings[folder.String()] = found
		}
		if !isNotFound(found.err) {
			break
		}
	}
	return found
}

func (c *Client) listFolder(ctx context.Context, collector Collector, folder *url.URL) (found listing) {
	found.err = c.limits.retryUnlessDown(ctx, c.failuresOf(collector), func(timeout time.Duration) (bool, error) {
		return false, c.get(ctx, folder, nil, timeout, func(response *http.Response) error {
			if response.StatusCode != http.StatusOK {
				return httpclient.Refusal(response)
			}
			var page bytes.Buffer
			if err := copyAtMost(&page, response.Body, maxListingSize); err != nil {
				return err
			}
			found.files = parseListing(page.Bytes(), collector, folder, response.Request.URL)
			return nil
		})
	})
	return found
}

// link finds targets, since a listing may shorten the names that it shows.
var link = regexp.MustCompile(`(?i)\shref\s*=\s*["']?([^"'\s>]+)`)

// parseListing returns the files that a page links to in its own folder, which was served from final.
// They are fetched from folder, whatever host the links name.
func parseListing(page []byte, collector Collector, folder, final *url.URL) (files []File) {
	for _, match := range link.FindAllSubmatch(page, -1) {
		target, err := folder.Parse(html.UnescapeString(string(match[1])))
		if err != nil {
			continue
		}
		dir, name := path.Split(target.Path)
		if f, ok := parseFile(collector, name); ok && (dir == folder.Path || dir == final.Path) {
			f.url = folder.JoinPath(name)
			files = append(files, f)
		}
	}
	return files
}
