package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// A fileFeed is how a command that takes FILE... reads them:
//
//	in := feedFlags(cmd)
//	...
//	files, err := in.find(args)
//	...
//	_, err = feed.Read(cmd.Context(), files, in.options(), handler)
//	...
//	return in.status(err)
type fileFeed struct {
	cmd     *cobra.Command
	workers int
	lost    bool

	// printsAsItReads keeps the progress bar off a terminal that shows the results too.
	printsAsItReads bool
	started         time.Time
	bar             output.Progress
}

// feedFlags adds --workers.
func feedFlags(cmd *cobra.Command) *fileFeed {
	f := &fileFeed{cmd: cmd}
	valueFlag(cmd, &f.workers, "workers", "N", "cores to use (default: all); the output is the same for any", parseWorkers)
	return f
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
	opts := feed.Options{Workers: f.workers, Stdin: f.cmd.InOrStdin(), Warn: f.warn}
	if isTerminal(f.cmd.ErrOrStderr()) && (!f.printsAsItReads || isRegularFile(f.cmd.OutOrStdout())) {
		f.started, opts.Progress = time.Now(), f.showProgress
	}
	return opts
}

// find returns the routing data that names stand for, in time order.
func (f *fileFeed) find(names []string) ([]*feed.File, error) {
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

// status ends a command: with err if there is one, and with exit status 3 if routes were lost.
func (f *fileFeed) status(err error) error {
	return errors.Join(err, incompleteIf(f.lost))
}

func (f *fileFeed) warn(w feed.Warning) {
	f.hideProgress()
	f.lost = f.lost || w.Lost
	warnf(f.cmd, "%s", w)
}

// showProgress draws the bar once a run has proved long, and takes it away when the reading ends.
func (f *fileFeed) showProgress(file *feed.File, done, total int64) {
	if file == nil || time.Since(f.started) < time.Second/2 {
		f.hideProgress()
		return
	}
	f.bar.Show(f.cmd.ErrOrStderr(), filepath.Base(file.Name), done, total, time.Since(f.started))
}

func (f *fileFeed) hideProgress() { f.bar.Hide(f.cmd.ErrOrStderr()) }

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
