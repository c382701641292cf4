package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// runSample runs cmd as the command "sample" and returns its status and stderr.
func runSample(ctx context.Context, cmd *cobra.Command, args ...string) (exitStatus, string) {
	var stderr strings.Builder
	root := newRootCommand()
	root.AddCommand(cmd)
	root.SetErr(&stderr)
	status := execute(ctx, root, append([]string{"sample"}, args...))
	return status, stderr.String()
}

func sampleReturning(err error) *cobra.Command {
	return &cobra.Command{Use: "sample", RunE: func(*cobra.Command, []string) error { return err }}
}

func TestExitStatus(t *testing.T) {
	found := findingsErrorf("2 incidents")
	for _, c := range []struct {
		err    error
		status exitStatus
		stderr string
	}{
		{incompleteIf(false), 0, ""},
		{errors.New("bad\x1b[2J"), 1, "bgpscope: bad\\x1b[2J\n"},
		{usageErrorf("no"), 2, "bgpscope: no\nRun 'bgpscope sample --help' for usage.\n"},
		{incompleteIf(true), 3, ""},
		{errors.Join(errIncomplete, found), 4, "bgpscope: 2 incidents\n"},
		{errors.Join(found, errIncomplete), 4, "bgpscope: 2 incidents\n"},
		{errors.Join(errIncomplete, errors.New("disk full")), 1, "bgpscope: disk full\n"},
		{fmt.Errorf("%w: %w", errors.New("a"), errors.New("b")), 1, "bgpscope: a: b\n"},
	} {
		if status, stderr := runSample(t.Context(), sampleReturning(c.err)); status != c.status || stderr != c.stderr {
			t.Errorf("%v: status %d, stderr %q; want %d, %q", c.err, status, stderr, c.status, c.stderr)
		}
	}
}

func TestInterruptionWhileStdinIsSilent(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	silent, keyboard := io.Pipe()
	defer keyboard.Close()
	go func() {
		_, _ = keyboard.Write([]byte("#")) // returns once the command is reading
		cancel()
	}()
	root := newRootCommand()
	root.SetIn(silent)
	root.SetErr(io.Discard)
	if status := execute(ctx, root, []string{"best", "-"}); status != exitFailed {
		t.Errorf("status %d", status)
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if status, stderr := runSample(ctx, sampleReturning(fmt.Errorf("reading: %w", ctx.Err()))); status != 1 || stderr != "bgpscope: interrupted\n" {
		t.Errorf("status %d, stderr %q", status, stderr)
	}
}
