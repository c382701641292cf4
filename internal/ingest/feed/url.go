package feed

import (
	"errors"
	"net/url"
	"regexp"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
)

var urlStart = regexp.MustCompile(`(?i)^https?://`)

// A download is how the fetching of a URL went. It has a file even if it failed.
type download struct {
	file *File
	err  error
}

// downloadAll fetches the URLs among names, a few at once.
func downloadAll(names []string, opts *Options) map[string]*download {
	downloads := map[string]*download{}
	var group errgroup.Group
	group.SetLimit(archive.DefaultLimits.Parallel)
	for _, name := range names {
		if opts.Download != nil && downloads[name] == nil && urlStart.MatchString(name) {
			d := &download{file: &File{Name: "a URL"}}
			downloads[name] = d
			group.Go(func() error {
				d.err = d.file.download(name, opts)
				return nil
			})
		}
	}
	_ = group.Wait() // each download has its own error
	return downloads
}

// download names the file without the URL's credentials and query, since names are printed and stored.
func (f *File) download(address string, opts *Options) error {
	u, err := archive.ParseURL(address)
	if err != nil {
		return errors.New("it cannot be read as one; check its host and its escapes")
	}
	f.Name = (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String()
	f.Collector = CollectorIn(u.Path)
	if f.downloaded, err = opts.Download(u); err != nil {
		return err
	}
	info, err := f.downloaded.Stat()
	if err == nil {
		f.Size = info.Size()
	}
	return err
}
