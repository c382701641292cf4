// Package testenv finds what tests need from outside the repository: real
// routing data, which may not be redistributed, and other people's programs.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Root returns the repository's root folder.
func Root() string { return root }

// root is found before any test changes the working directory.
var root = func() string {
	folder, _ := os.Getwd()
	for ; folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			break
		}
	}
	return folder
}()

// Shared returns the path of name in the folder "shared" beside the
// repository. It skips the test where that folder is missing.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := filepath.Join(filepath.Dir(Root()), "shared")
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("needs real data in ../shared: %v", err)
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// SharedGlob returns the files in the shared folder that match pattern, of which there must be some.
func SharedGlob(t testing.TB, pattern string) []string {
	t.Helper()
	names, err := filepath.Glob(Shared(t, pattern))
	if len(names) == 0 {
		t.Fatalf("nothing in ../shared matches %s (%v)", pattern, err)
	}
	return names
}

// Tool returns the path of a program, or gives the test up as [Missing] does.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name+" is not installed")
	return ""
}

// Missing skips a test that this machine cannot run. Under .ci/run, which
// installs everything, it fails the test instead.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("BGPSCOPE_TEST_EVERYTHING") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// File writes content to a new file of that name and returns its path.
func File(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Slow skips a test under -short, which is how the race detector is run.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// WantError fails the test unless err begins with want.
func WantError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got the error %v, want one that begins %q", err, want)
	}
}
