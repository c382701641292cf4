//go:build unix

package notify

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestCommandGetsTheBodyAndItsArgumentsAsWritten(t *testing.T) {
	file := filepath.Join(t.TempDir(), "a b; c")
	r := newRig(t, "- {command: [tee, '%s']}", file)
	r.set(1, high, open)
	r.deliver()
	body, err := os.ReadFile(file)
	must(t, err)
	equal(t, "news", newsIn(t, []request{{body: body}}), []string{"1 new"})
}

func TestCommandFailures(t *testing.T) {
	for script, want := range map[string]string{"exit 3": "exit status 3; run it by hand", "exit 75": "exit status 75, in 5 attempts"} {
		r := newRig(t, "- {command: [sh, -c, 'echo hush >&2; %s']}", script)
		r.set(1, high, open)
		err := r.tryDelivery()
		if wantError(t, err, want); strings.Contains(err.Error(), "hush") {
			t.Error(err)
		}
	}
}

func TestCommandIsStoppedWithItsChildren(t *testing.T) {
	file := filepath.Join(t.TempDir(), "survived")
	r := newRig(t, "- {command: [sh, -c, '(sleep 1; touch %s) & sleep 60'], timeout: 50ms}", file)
	r.set(1, high, open)
	wantError(t, r.tryDelivery(), "stopped after 50ms")
	time.Sleep(1200 * time.Millisecond)
	if _, err := os.Stat(file); err == nil {
		t.Error("a child has outlived the program")
	}
}
