package feed_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

func withdrawals(start, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "BGP4MP|%d|W|192.0.2.1|64501|10.%d.%d.0/24\n", start+i, i>>8&255, i&255)
	}
	return b.String()
}

func gzipped(content string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, content)
	w.Close()
	return b.String()
}

// inFolder writes files into a new folder, and makes that the working one.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		must(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

// transcript records warnings and what a handler hears.
type transcript struct{ strings.Builder }

func (l *transcript) options() feed.Options {
	return feed.Options{Warn: func(w feed.Warning) { fmt.Fprintf(l, "%.48s (%t)\n", w, w.Lost) }}
}

func (l *transcript) handler() feed.Handler {
	events := 0
	return feed.Handler{
		Begin: func(*feed.File) error { events = 0; return nil },
		Event: func(*mrt.Event) error { events++; return nil },
		End: func(f *feed.File, o feed.Outcome) error {
			fmt.Fprintln(l, "read", f.Name, events, o.Lost)
			return nil
		},
	}
}

func (l *transcript) expect(t *testing.T, want string) {
	t.Helper()
	if l.String() != want {
		t.Errorf("got\n%s\nwant\n%s", l, want)
	}
}

func TestFindSortAndRead(t *testing.T) {
	whole := gzipped(withdrawals(300, 2))
	inFolder(t, map[string]string{
		"d/a":         gzipped(withdrawals(200, 3)) + whole[:len(whole)-4],
		"d/b":         withdrawals(100, 2) + "BGP4MP_LOCAL|101|W|192.0.2.1|64501|10.0.0.0/8\n",
		"d/c/rib":     "TABLE_DUMP2|100|B|192.0.2.1|64501|10.0.0.0/8|1|IGP|192.0.2.1|0|0||NAG||\n",
		"d/.git/x":    withdrawals(1, 1),
		"d/notes.txt": "hello",
		"page.bz2":    "<html>",
	})
	must(t, os.Symlink("..", "d/c/loop"))
	var log transcript
	files, err := feed.Find([]string{"d", "missing", "page.bz2"}, log.options())
	must(t, err)
	feed.SortByTime(files)
	summary, err := feed.Read(t.Context(), files, log.options(), log.handler())
	must(t, err)
	log.expect(t, `d/.git: passed over, since it is a hidden folder (false)
missing: no such file or folder; check the path (true)
d/notes.txt: passed over, since it is text of an (false)
page.bz2: this is an HTML page, not MRT or bgpdu (true)
read d/c/rib 1 false
read d/b 2 false
d/a: the gzip stream ends early, after 5 routes  (true)
read d/a 5 true
`)
	if !summary.Lost || summary.Files != 3 || summary.Damage[mrt.BrokenStream] != 1 {
		t.Errorf("got %+v", summary)
	}
}

func TestNoRoutingData(t *testing.T) {
	inFolder(t, map[string]string{"d/page": "<html>"})
	_, errFind := feed.Find([]string{"d"}, feed.Options{})
	files, err := feed.List([]string{"d"}, feed.Options{})
	must(t, err)
	_, errRead := feed.Read(t.Context(), files, feed.Options{}, feed.Handler{Begin: func(*feed.File) error { return io.ErrClosedPipe }})
	if !errors.Is(errFind, feed.ErrNoData) || !errors.Is(errRead, feed.ErrNoData) {
		t.Errorf("got %v and %v", errFind, errRead)
	}
}

func TestWarningsAreCapped(t *testing.T) {
	var log transcript
	opts := log.options()
	opts.Stdin = strings.NewReader(withdrawals(1, 1) + strings.Repeat("?\n", 1000))
	files, _ := feed.List([]string{"-", "-"}, opts)
	_, err := feed.Read(t.Context(), files, opts, feed.Handler{})
	must(t, err)
	if got := log.String(); strings.Count(got, "\n") != 4 || !strings.Contains(got, "damage of the kind bad-line in 9") {
		t.Errorf("got\n%s", got)
	}
}

func TestPipeCanBePeekedDigestedAndRead(t *testing.T) {
	for _, lines := range []int{1, 50000} {
		content := withdrawals(7, lines)
		files, err := feed.Find([]string{"-"}, feed.Options{Stdin: strings.NewReader(content)})
		must(t, err)
		for range 2 {
			if digest, err := files[0].Digest(); err != nil || digest != sha256.Sum256([]byte(content)) || files[0].Start.Unix() != 7 {
				t.Errorf("got %x, %v and %v", digest, err, files[0].Start)
			}
		}
		var log transcript
		_, err = feed.Read(t.Context(), files, log.options(), log.handler())
		must(t, err)
		log.expect(t, fmt.Sprintf("read standard input %d false\n", lines))
	}
}

func newFormatter() feed.Renderer { return new(mrt.Formatter).Append }

func TestOrderIsTheSameForAnyWorkers(t *testing.T) {
	contents, want := map[string]string{}, ""
	for i := range 9 {
		contents[fmt.Sprint("d/", i)] = withdrawals(i*100000, 1+i%3*4000)
		want += contents[fmt.Sprint("d/", i)]
	}
	inFolder(t, contents)
	files, err := feed.List([]string{"d"}, feed.Options{})
	must(t, err)
	for _, workers := range []int{1, 2, 16} {
		var rendered bytes.Buffer
		var read []byte
		var done []int64
		opts, format := feed.Options{Workers: workers}, newFormatter()
		_, err := feed.Render(t.Context(), files, opts, newFormatter, &rendered)
		must(t, err)
		opts.Progress = func(_ *feed.File, n, _ int64) { done = append(done, n) }
		_, err = feed.Read(t.Context(), files, opts, feed.Handler{Event: func(e *mrt.Event) error { read = format(read, e); return nil }})
		must(t, err)
		if rendered.String() != want || string(read) != want {
			t.Errorf("%d workers: %d and %d bytes, want %d in order", workers, rendered.Len(), len(read), len(want))
		}
		if done = done[:len(done)-1]; !slices.IsSorted(done) || done[len(done)-1] != int64(len(want)) {
			t.Errorf("%d workers: progress went %v", workers, done)
		}
	}
}

// endless repeats a line for ever.
type endless struct{ read atomic.Int64 }

func (e *endless) Read(p []byte) (int, error) {
	line := withdrawals(1, 1)
	n := copy(p, strings.Repeat(line, len(p)/len(line)+1)[int(e.read.Load())%len(line):][:min(len(p), len(p)/len(line)*len(line)+1)])
	e.read.Add(int64(n))
	return n, nil
}

func TestStoppingEndsAnEndlessInput(t *testing.T) {
	before := runtime.NumGoroutine()
	for _, stop := range []error{feed.ErrStop, io.ErrClosedPipe, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		source := new(endless)
		files, _ := feed.List([]string{"-"}, feed.Options{Stdin: source})
		_, err := feed.Read(ctx, files, feed.Options{Workers: 2}, feed.Handler{
			Begin: func(*feed.File) error {
				time.Sleep(30 * time.Millisecond) // for reading ahead to reach its bound
				if errors.Is(stop, context.Canceled) {
					cancel()
					return nil
				}
				return stop
			},
			End: func(*feed.File, feed.Outcome) error { return errors.New("the file seemed complete") },
		})
		cancel()
		if stopped := errors.Is(stop, feed.ErrStop); stopped && err != nil || !stopped && !errors.Is(err, stop) || source.read.Load() > 1<<20 {
			t.Errorf("%v: got %v after %d bytes", stop, err, source.read.Load())
		}
	}
	for tries := 0; runtime.NumGoroutine() > before; tries++ {
		if time.Sleep(10 * time.Millisecond); tries == 1000 {
			t.Fatal("goroutines are left")
		}
	}
}
