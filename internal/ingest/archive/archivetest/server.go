// Package archivetest is an archive on loopback that misbehaves on request.
package archivetest

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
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

// After sends n bytes of the body, calls then, and drops the connection.
func After(n int, then func(*http.Request)) Fault {
	return func(w http.ResponseWriter, r *http.Request, content []byte) {
		whole := httptest.NewRecorder()
		Serve(whole, r, content)
		maps.Copy(w.Header(), whole.Header())
		w.WriteHeader(whole.Code)
		_, _ = w.Write(whole.Body.Next(n))
		_ = http.NewResponseController(w).Flush()
		then(r)
		panic(http.ErrAbortHandler)
	}
}

// Always repeats a fault for longer than any client tries.
func Always(fault Fault) []Fault { return slices.Repeat([]Fault{fault}, 200) }
