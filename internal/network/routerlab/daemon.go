package routerlab

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// Patience is how long a state that must come is waited for. It is reached only when a test fails.
const Patience = 90 * time.Second

// Dir returns a folder that lasts as long as the test. The name of t.TempDir is too long for a socket.
func Dir(t *testing.T) string {
	dir, err := os.MkdirTemp("", "lab")
	Check(t, err)
	t.Cleanup(func() { Check(t, os.RemoveAll(dir)) })
	return dir
}

// A Daemon is a program that runs until the test ends.
type Daemon struct {
	t     *testing.T
	cmd   *exec.Cmd
	log   strings.Builder
	ended chan struct{}
}

// Start starts a daemon.
func Start(t *testing.T, program string, args ...string) *Daemon {
	d := &Daemon{t: t, cmd: exec.CommandContext(t.Context(), program, args...), ended: make(chan struct{})}
	d.cmd.Stdout, d.cmd.Stderr = &d.log, &d.log
	Check(t, d.cmd.Start())
	go func() {
		_ = d.cmd.Wait() // it ends only by being killed, or by a fault that its log tells
		close(d.ended)
	}()
	t.Cleanup(func() { <-d.ended })
	return d
}

// Connect waits until the daemon listens on its control socket.
func (d *Daemon) Connect(socket string) (control net.Conn) {
	Await(d.t, socket, func() bool {
		select {
		case <-d.ended:
			d.t.Fatalf("%s has ended: %s", d.cmd, &d.log)
		default:
		}
		var err error
		control, err = net.Dial("unix", socket)
		return err == nil
	})
	d.t.Cleanup(func() { control.Close() })
	return control
}

// Output runs a command that must succeed, and returns all that it prints.
func Output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

// Await asks until something has happened.
func Await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	AwaitEvery(t, 5*time.Millisecond, what, happened)
}

// AwaitEvery is [Await] for a question that is too costly to ask all the time.
func AwaitEvery(t *testing.T, pause time.Duration, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !happened(); time.Sleep(pause) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Check ends the test on an error.
func Check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
