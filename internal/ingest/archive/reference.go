package archive

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Reference is a file on a server, of which the cache keeps the last good copy.
type Reference struct {
	URL *url.URL
	// Earlier are its former editions, the newest first, for as long as it is not published.
	Earlier []*url.URL
	// Label names it in messages, and holds no secret.
	Label string
	// Check says why the file at path is no good, if it is not.
	Check func(path string) error
}

// Refresh returns the path of a copy of r, after asking the server whether it has changed. If that
// fails or brings a bad file, it warns and returns the last good copy, or else an earlier edition.
func (c *Client) Refresh(ctx context.Context, r Reference, warn func(string)) (path string, err error) {
	editions := append([]*url.URL{r.URL}, r.Earlier...)
	var failure error // the first that is more than an edition yet to come
	for i, edition := range editions {
		r.URL, path = edition, c.copyOf(edition)
		err = c.refresh(ctx, r, path)
		info, noCopy := os.Stat(path)
		switch {
		case ctx.Err() != nil:
			return "", fmt.Errorf("%s: %w", r.Label, context.Cause(ctx))
		case isLocal(err):
			return "", c.cache.explain(err)
		case err != nil && noCopy == nil:
			warn(fmt.Sprintf("%s: %v; using the last good copy, of %s UTC", r.Label, err, phrase.Time(info.ModTime())))
			return path, nil
		case err == nil:
			if failure != nil {
				warn(fmt.Sprintf("%s: %v; using an earlier edition", r.Label, failure))
			}
			return path, c.dropEditions(editions[min(i+2, len(editions)):])
		case !isNotFound(err):
			failure = cmp.Or(failure, err)
		}
	}
	return "", fmt.Errorf("%s: %w; there is no earlier copy, so check the URL and run again", r.Label, cmp.Or(failure, err))
}

func (c *Client) copyOf(u *url.URL) string {
	return filepath.Join(c.cache.Dir, referencesDir, fmt.Sprintf("%.8x", sha256.Sum256([]byte(u.String()))))
}

func (c *Client) dropEditions(outdated []*url.URL) (err error) {
	for _, u := range outdated {
		err = errors.Join(err, partial(c.copyOf(u)).discard())
	}
	return c.cache.explain(err)
}

func (c *Client) refresh(ctx context.Context, r Reference, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	lock := flock.New(path+".lock", flock.SetPermissions(0o644))
	if _, err := lock.TryLockContext(ctx, 200*time.Millisecond); err != nil {
		return err
	}
	defer lock.Close()
	fresh := partial(path + ".new")
	defer func() { _ = fresh.discard() }() // the next download starts it afresh anyway
	changed, err := c.downloadIfChanged(ctx, r.URL, path, fresh)
	if err != nil || !changed {
		return err
	}
	if fresh.size() == 0 {
		return errors.New("the server sends an empty file")
	}
	if err := r.Check(string(fresh)); err != nil {
		return fmt.Errorf("the server sends a bad file (%s)", strings.ReplaceAll(err.Error(), string(fresh), "download"))
	}
	if err := install(string(fresh), path); err != nil {
		return err
	}
	return loadVersion(string(fresh)).save(path)
}

func (c *Client) downloadIfChanged(ctx context.Context, u *url.URL, path string, fresh partial) (changed bool, err error) {
	var have version
	if _, err := os.Stat(path); err == nil {
		have = loadVersion(path)
	}
	err = c.limits.retry(ctx, func(timeout time.Duration) (bool, error) {
		header := http.Header{}
		setUnlessEmpty(header, "If-None-Match", have.ETag)
		setUnlessEmpty(header, "If-Modified-Since", have.LastModified)
		return false, c.get(ctx, u, header, timeout, func(response *http.Response) error {
			if changed = response.StatusCode != http.StatusNotModified || have == (version{}); !changed {
				return nil
			}
			return fresh.receive(response)
		})
	})
	return changed, err
}
