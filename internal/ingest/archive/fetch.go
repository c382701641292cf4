package archive

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Download is how the fetching of one file went.
type Download struct {
	File
	// Path is the file in the cache. Where Err is a *Damage it is what the server
	// has, which lasts until [Cache.Discard]; with any other error it is empty.
	Path   string
	Size   int64
	Cached bool // it was there already
	Err    error
}

// Fetch brings files into the cache, which must be locked, a few at once. What an
// archive withholds is told in the downloads. The error is a fault of this machine, or the cause of ctx;
// with the latter the downloads still tell what has come.
func (c *Client) Fetch(ctx context.Context, files []File) ([]Download, error) {
	downloads := make([]Download, len(files))
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(c.limits.Parallel)
	for i, f := range files {
		failures := c.failuresOf(f.Collector)
		group.Go(func() error {
			if downloads[i] = c.fetch(groupCtx, f, failures); isLocal(downloads[i].Err) {
				return c.cache.explain(downloads[i].Err)
			}
			return nil
		})
	}
	return downloads, cmp.Or(group.Wait(), context.Cause(ctx))
}

func (c *Client) fetch(ctx context.Context, f File, failures *atomic.Int32) Download {
	path, part := c.cache.Path(f), partial(c.cache.partialPath(f))
	if info, err := os.Stat(path); err == nil {
		return Download{File: f, Path: path, Size: info.Size(), Cached: true}
	}
	err := c.download(ctx, f, part, failures)
	size := part.size()
	if damage, ok := errors.AsType[*Damage](err); ok {
		return Download{File: f, Path: string(part), Size: size, Err: damage}
	}
	if err == nil {
		err = cmp.Or(install(string(part), path), part.discard())
	}
	if err == nil {
		return Download{File: f, Path: path, Size: size}
	}
	if !isTransient(err) {
		_ = part.discard() // on a full disk, the database needs the room more
	}
	return Download{File: f, Err: err}
}

func (c *Client) download(ctx context.Context, f File, part partial, failures *atomic.Int32) error {
	most, damagedSize := part.size(), int64(-1)
	return c.limits.retryUnlessDown(ctx, failures, func(timeout time.Duration) (advanced bool, err error) {
		began := time.Now()
		if err = c.get(ctx, f.url, part.header(), timeout, part.receive); err != nil {
			advanced, most = part.size()-most >= c.limits.quota(time.Since(began)), max(most, part.size())
			return advanced, err
		}
		// Without a stated length a cut transfer looks complete, so damage must show twice to be believed.
		if err = checkWhole(string(part)); err != nil && part.size() == damagedSize {
			return false, retry.Permanent(err)
		}
		damagedSize = part.size()
		return false, err
	})
}

// A Damage is what is wrong with a file that has arrived as the server has it.
type Damage struct{ Cause string }

func (d *Damage) Error() string { return d.Cause }

// checkWhole returns a *Damage for a file that is cut, or is an error page.
func checkWhole(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	head := make([]byte, 512)
	n, _ := file.ReadAt(head, 0) // a fault of the disk shows again below
	switch {
	case textfile.IsHTML(head[:n]):
		return &Damage{"the server sends a web page in its place"}
	case endsAsBzip2(file):
		return nil
	}
	if err := decompressAll(file); err != nil || n > 0 {
		return err
	}
	return &Damage{"it has no bytes at all"}
}

func decompressAll(file io.Reader) error {
	stream, err := decompress.NewStream(file, 1)
	if err != nil {
		return err
	}
	defer stream.Close()
	_, err = io.Copy(io.Discard, stream)
	if broken, ok := errors.AsType[*decompress.StreamError](err); ok {
		return &Damage{broken.Cause()}
	}
	return err
}

// endsAsBzip2 looks for the end of a bzip2 stream: a 48-bit mark, a 32-bit
// checksum and up to 7 bits of padding. That spares decoding the file twice.
func endsAsBzip2(file *os.File) bool {
	const mark, tailLen = 0x177245385090, 12
	info, err := file.Stat()
	if err != nil {
		return false
	}
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], info.Size()-tailLen); err != nil {
		return false
	}
	for padding := range 8 {
		if binary.BigEndian.Uint64(tail[:])>>padding&(1<<48-1) == mark {
			return true
		}
	}
	return false
}
