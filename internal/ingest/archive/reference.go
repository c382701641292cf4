package archive

import (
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
	// Label names it in messages, and holds no secret.
	Label string
	// Check says why the file at path is no good, if it is not.
	Check func(path string) error
}

// Refresh returns the path of a copy of r, after asking the server whether it has
// changed. If that fails or brings a bad file, it warns and returns the last good copy.
func (c *Client) Refresh(ctx context.Context, r Reference, warn func(string)) (path string, err error) {
	path = filepath.Join(c.cache.Dir, referencesDir, fmt.Sprintf("%.8x", sha256.Sum256([]byte(r.URL.String()))))
	if err = c.refresh(ctx, r, path); err == nil || ctx.Err() != nil {
		return path, ctx.Err()
	}
	info, noCopy := os.Stat(path)
	switch {
	case isLocal(err):
		return "", c.cache.explain(err)
	case noCopy != nil:
		return "", fmt.Errorf("%s: %w; there is no earlier copy, so check the URL and run again", r.Label, err)
	}
	warn(fmt.Sprintf("%s: %v; using the last good copy, of %s UTC", r.Label, err, phrase.Time(info.ModTime())))
	return path, nil
}

func (c *Client) refresh(ctx context.Context, r Reference, path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	lock := flock.New(path + ".lock")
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
