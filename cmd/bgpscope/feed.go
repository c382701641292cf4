package main

import (
	"cmp"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// A fileFeed is how a command that takes FILE... reads them, and its reference files.
// The command calls find, list or snapshot, reads with options, and returns status.
type fileFeed struct {
	*references
	at      time.Time
	workers int
	vrf     string
	lost    bool

	collector string    // that all the files come from, if a flag says so
	rangeEnd  time.Time // the last moment that was asked of the archives, if they are read
	// needsRIB has list, like find, take the RIB before a range of the archives.
	needsRIB bool

	// printsAsItReads keeps the progress bar off a terminal that shows the results too.
	printsAsItReads bool
	started         time.Time
	bar             output.Progress
}

// feedFlags adds --workers, --vrf, and the flags of some reference files.
func feedFlags(cmd *cobra.Command, refs ...referenceFlag) *fileFeed {
	f := &fileFeed{references: referenceFlags(cmd, refs...)}
	valueFlag(cmd, &f.workers, "workers", "N", "cores to use (default: all); the output is the same for any", parseWorkers)
	valueFlag(cmd, &f.vrf, "vrf", "NAME", "read this VRF of a router's table or BMP stream", parseVRF)
	return f
}

func parseVRF(s string) (string, error) {
	if s == "default" {
		return "", nil
	}
	return s, nil
}

func parseWorkers(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 0 || n > 1024 {
		return 0, errors.New("write a number of cores up to 1024, or 0 for all")
	}
	return n, nil
}

// options returns options that print warnings and, on a terminal, progress.
func (f *fileFeed) options() feed.Options {
	opts := feed.Options{Workers: f.workers, VRF: f.vrf, Stdin: f.cmd.InOrStdin(), Warn: f.warn, Collector: f.collector}
	opts.Download = func(u *url.URL) (*os.File, error) { return archive.Open(f.cmd.Context(), u, archive.DefaultLimits) }
	if isTerminal(f.cmd.ErrOrStderr()) && (!f.printsAsItReads || isRegularFile(f.cmd.OutOrStdout())) {
		f.started, opts.Progress = time.Now(), f.showProgress
	}
	return opts
}

// list loads the references, and returns the routing data that names stand for, in the order given.
func (f *fileFeed) list(names []string) ([]*feed.File, error) {
	if err := f.load(); err != nil {
		return nil, err
	}
	names, err := f.resolve(names, f.needsRIB)
	if err != nil {
		return nil, err
	}
	return feed.List(names, f.options())
}

// find is list in time order.
func (f *fileFeed) find(names []string) ([]*feed.File, error) {
	if err := f.load(); err != nil {
		return nil, err
	}
	names, err := f.resolve(names, true)
	if err != nil {
		return nil, err
	}
	var files []*feed.File
	done := make(chan error, 1)
	go func() { // since nothing interrupts a read from a silent pipe or terminal
		var err error
		files, err = feed.Find(names, f.options())
		done <- err
	}()
	select {
	case err := <-done:
		feed.SortByTime(files)
		return files, err
	case <-f.cmd.Context().Done():
		return nil, f.cmd.Context().Err()
	}
}

// atFlag adds --at, for snapshot.
func (f *fileFeed) atFlag() {
	timeFlag(f.cmd, &f.at, "at", "use the routes as they were at this time (default: the end of the files)")
}

// snapshot returns the table of the named files, and warns if an RPKI export is far from its time.
func (f *fileFeed) snapshot(names []string) (snapshot.Source, error) {
	files, err := f.find(names)
	if err != nil {
		return snapshot.Source{}, err
	}
	warnAll(f.cmd, f.RPKI.AgeWarnings(cmp.Or(f.at, files[len(files)-1].Start)))
	return snapshot.Source{Files: files, At: cmp.Or(f.at, f.rangeEnd), Options: f.options()}, nil
}

// status ends a command: with err if there is one, and with exit status 3 if routes were lost.
func (f *fileFeed) status(err error) error {
	return errors.Join(err, incompleteIf(f.lost))
}

func (f *fileFeed) warn(w feed.Warning) {
	f.lost = f.lost || w.Lost
	f.warnText(w.String())
}

func (f *fileFeed) warnText(text string) {
	f.bar.Hide(f.cmd.ErrOrStderr())
	warnf(f.cmd, "%s", text)
}

// showProgress draws the bar once a run has proved long, and takes it away when the reading ends.
func (f *fileFeed) showProgress(file *feed.File, done, total int64) {
	if file == nil || time.Since(f.started) < time.Second/2 {
		f.bar.Hide(f.cmd.ErrOrStderr())
		return
	}
	f.bar.Show(f.cmd.ErrOrStderr(), filepath.Base(file.Name), done, total, time.Since(f.started))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func isRegularFile(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// warnWithoutRIB tells what follows if files are all updates.
func warnWithoutRIB(cmd *cobra.Command, files []*feed.File, consequence string) {
	if !slices.ContainsFunc(files, func(f *feed.File) bool { return f.IsRIB }) {
		warnf(cmd, "no RIB dump among the files, so %s", consequence)
	}
}

// needRecords refuses an export's files for an output that would not be the same as from their dumps.
func needRecords(files []*feed.File, asked, cure string) error {
	if i := slices.IndexFunc(files, (*feed.File).IsParquet); i >= 0 {
		return usageErrorf("%s is Parquet, which does not keep the MRT records that %s needs; give the dumps themselves, or %s", files[i].Name, asked, cure)
	}
	return nil
}
