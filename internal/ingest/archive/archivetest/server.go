// Package archivetest is an archive on loopback that misbehaves on request.
package archivetest

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// Server serves files with ranges and entity tags, and lists their folders.
type Server struct {
	URL string

	mu       sync.Mutex
	files    map[string][]byte
	faults   map[string][]Fault
	requests []*http.Request
}

// A Fault answers in the server's place. Content is the file that was asked for.
type Fault func(w http.ResponseWriter, r *http.Request, content []byte)

// New starts a server that ends with the test.
func New(t testing.TB) *Server {
	s := &Server{files: map[string][]byte{}, faults: map[string][]Fault{}}
	server := httptest.NewServer(s)
	t.Cleanup(func() { server.CloseClientConnections(); server.Close() })
	s.URL = server.URL
	return s
}

// Put publishes a file.
func (s *Server) Put(path string, content []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files[path] = content
}

// Take unpublishes a file, and returns it.
func (s *Server) Take(path string) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer delete(s.files, path)
	return s.files[path]
}

// Fail has the next requests for path meet these faults, one each.
func (s *Server) Fail(path string, faults ...Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults[path] = faults
}

// Requests returns those since its last call.
func (s *Server) Requests() []*http.Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() { s.requests = nil }()
	return s.requests
}

// Downloads returns the sorted names of the files among [Server.Requests].
func (s *Server) Downloads() (names []string) {
	for _, r := range s.Requests() {
		if _, name := path.Split(r.URL.Path); name != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer, content := s.lookUp(r)
	answer(w, r, content)
}

func (s *Server) lookUp(r *http.Request) (Fault, []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, r)
	content, exists := s.files[r.URL.Path]
	if !exists && strings.HasSuffix(r.URL.Path, "/") {
		content = s.list(r.URL.Path)
		exists = content != nil
	}
	if faults := s.faults[r.URL.Path]; len(faults) > 0 {
		s.faults[r.URL.Path] = faults[1:]
		return faults[0], content
	}
	if !exists {
		return Status(http.StatusNotFound), nil
	}
	return Serve, content
}

func (s *Server) list(folder string) (page []byte) {
	for _, file := range slices.Sorted(maps.Keys(s.files)) {
		if dir, name := path.Split(file); dir == folder {
			page = fmt.Appendf(page, "<a href=%q>%.20s..&gt;</a>\n", name, name)
		}
	}
	return page
}

// Serve is no fault.
func Serve(w http.ResponseWriter, r *http.Request, content []byte) {
	w.Header().Set("ETag", fmt.Sprintf(`"%.8x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}

// Status answers with a code.
func Status(code int) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ []byte) { w.WriteHeader(code) }
}

// Cut drops the connection after n bytes of the body.
func Cut(n int) Fault { return After(n, func(*http.Request) {}) }

// Stall falls silent after n bytes of the body, until the client leaves.
func Stall(n int) Fault { return After(n, func(r *http.Request) { <-r.Context().Done() }) }

// Drip sends the body a byte at a time, with pauses, until the client leaves.
func Drip(pause time.Duration) Fault {
	return func(w http.ResponseWriter, r *http.Request, content []byte) {
		body := serveHeader(w, r, content)
		for ; body.Len() > 0 && r.Context().Err() == nil; time.Sleep(pause) {
			_, _ = w.Write(body.Next(1))
			_ = http.NewResponseController(w).Flush()
		}
	}
}

// After sends n bytes of the body, calls then, and drops the connection.
func After(n int, then func(*http.Request)) Fault {
	return func(w http.ResponseWriter, r *http.Request, content []byte) {
		body := serveHeader(w, r, content)
		_, _ = w.Write(body.Next(n))
		_ = http.NewResponseController(w).Flush()
		then(r)
		panic(http.ErrAbortHandler)
	}
}

// serveHeader sends the header that [Serve] would, and returns the body.
func serveHeader(w http.ResponseWriter, r *http.Request, content []byte) *bytes.Buffer {
	whole := httptest.NewRecorder()
	Serve(whole, r, content)
	maps.Copy(w.Header(), whole.Header())
	w.WriteHeader(whole.Code)
	return whole.Body
}

// Always repeats a fault for longer than any client tries.
func Always(fault Fault) []Fault { return slices.Repeat([]Fault{fault}, 200) }

// Path returns where an archive has a collector's file, whose name must hold a date.
func Path(collector, name string) string {
	kind, date, _ := strings.Cut(name, ".")
	month := date[:4] + "." + date[4:6]
	if strings.HasPrefix(collector, "rrc") {
		return "/" + collector + "/" + month + "/" + name
	}
	return "/" + collector + "/bgpdata/" + month + map[string]string{"rib": "/RIBS/", "updates": "/UPDATES/"}[kind] + name
}

// Gzip returns content compressed.
func Gzip(content []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(content) // a buffer takes all
	writer.Close()
	return packed.Bytes()
}

// PutEmptyUpdates publishes a whole day of updates without a record.
func (s *Server) PutEmptyUpdates(collector string, day time.Time) {
	step, empty := 15*time.Minute, Gzip(nil)
	if strings.HasPrefix(collector, "rrc") {
		step = 5 * time.Minute
	}
	for at := day; at.Before(day.AddDate(0, 0, 1)); at = at.Add(step) {
		s.Put(Path(collector, at.Format("updates.20060102.1504.gz")), empty)
	}
}

// SampleDay is the day of [Server.PutSample].
var SampleDay = time.Date(2008, 2, 24, 0, 0, 0, 0, time.UTC)

// PutSample publishes the fixtures' hijack, a RIB and 13 files of updates, in a day that is otherwise empty.
func (s *Server) PutSample(t testing.TB, collector string) {
	t.Helper()
	s.PutEmptyUpdates(collector, SampleDay)
	names, _ := filepath.Glob(filepath.Join(testenv.Root(), "fixtures", "youtube-2008", "*"))
	for _, name := range names {
		content, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		s.Put(Path(collector, filepath.Base(name)), content)
	}
}
