package archive

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync/atomic"
)

// Open downloads any file, as patiently as one of an archive, and returns a temporary copy that
// lasts until it is closed. One that is damaged on the server is returned too, for its reader to judge.
func Open(ctx context.Context, u *url.URL, limits Limits) (*os.File, error) {
	dir, err := os.MkdirTemp("", "bgpscope-")
	if err == nil {
		defer os.RemoveAll(dir)
		client, path := NewClient(&Cache{Dir: dir}, Mirrors{}, limits), filepath.Join(dir, "download")
		defer client.Close()
		err = client.download(ctx, File{url: u}, partial(path), new(atomic.Int32))
		if _, damaged := errors.AsType[*Damage](err); err == nil || damaged {
			return os.Open(path)
		}
	}
	if isLocal(err) {
		return nil, fmt.Errorf("cannot keep the download (%v); make room in the temporary folder, or set TMPDIR", err) //nolint:errorlint // it must not pass for the input's own error
	}
	return nil, fmt.Errorf("%w; check the URL and run again", err)
}
