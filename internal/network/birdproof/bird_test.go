//go:build linux

package birdproof

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// patience is how long a state that must come is waited for. It is reached only when a test fails.
const patience = 90 * time.Second

// A bird is a running router and its control connection.
type bird struct {
	t       *testing.T
	control net.Conn
	replies *bufio.Reader
}

func startBird(t *testing.T, config string) *bird {
	dir, err := os.MkdirTemp("", "bird") // the name of t.TempDir is too long for a socket
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	file, socket := filepath.Join(dir, "conf"), filepath.Join(dir, "ctl")
	check(t, os.WriteFile(file, []byte(config), 0o600))

	var log strings.Builder
	cmd, ended := exec.CommandContext(t.Context(), testenv.Tool(t, "bird"), "-f", "-c", file, "-s", socket), make(chan struct{})
	cmd.Stderr = &log
	check(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // it ends only by being killed, or before it listens
		close(ended)
	}()
	t.Cleanup(func() { <-ended })

	b := &bird{t: t}
	await(t, "BIRD to listen", func() bool {
		select {
		case <-ended:
			t.Fatalf("BIRD has ended: %s\n%s", &log, config)
		default:
			b.control, err = net.Dial("unix", socket)
		}
		return err == nil
	})
	t.Cleanup(func() { b.control.Close() })
	b.replies = bufio.NewReader(b.control)
	b.reply()
	return b
}

// ask runs a command as birdc would.
func (b *bird) ask(command string) string {
	_, err := fmt.Fprintln(b.control, command)
	check(b.t, err)
	return b.reply()
}

// reply reads lines that start with "1234-", or with a space where the code repeats, up to one with "1234 ".
func (b *bird) reply() string {
	var reply strings.Builder
	check(b.t, b.control.SetReadDeadline(time.Now().Add(patience)))
	for {
		line, err := b.replies.ReadString('\n')
		check(b.t, err)
		switch {
		case line[0] == ' ':
			reply.WriteString(line[1:])
		case line[0] >= '8':
			b.t.Fatal("BIRD refuses a command: ", line)
		case line[4] == '-':
			reply.WriteString(line[5:])
		default:
			return reply.String() + line[5:]
		}
	}
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
