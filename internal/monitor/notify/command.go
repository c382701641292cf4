package notify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	maxCommandTimeout = 10 * time.Minute
	exitTryAgain      = 75 // EX_TEMPFAIL of sysexits.h
)

// A command is a program that gets a webhook's body on standard input.
type command struct {
	words   []string
	folder  string // the job file's
	timeout time.Duration
}

func decodeCommand(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		Words   []yamlfile.At[string] `yaml:"command,required"`
		Timeout time.Duration         `yaml:"timeout"`
	}{audience: d.audience, Timeout: attemptTimeout}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	if keys.Timeout <= 0 || keys.Timeout > maxCommandTimeout {
		return nil, n.Errorf("the timeout is out of range; give one above 0, and of 10m at most")
	}
	d.audience, d.timeout = keys.audience, keys.Timeout
	c := &command{folder: filepath.Dir(n.File), timeout: keys.Timeout}
	for _, written := range keys.Words {
		word, err := d.secrets.expand(written)
		if err != nil {
			return nil, err
		}
		c.words = append(c.words, word)
	}
	if len(c.words) == 0 || c.words[0] == "" {
		return nil, n.Errorf("the command names no program; write command: [./page-someone, --team, noc]")
	}
	return c, nil
}

func (*command) render(d *digest) [][]byte { return new(webhook).render(d) }

// send discards the program's output, which could hold secrets that bgpscope does not know to hide.
func (c *command) send(ctx context.Context, m message) error {
	program := exec.CommandContext(ctx, c.words[0], c.words[1:]...)
	program.Dir, program.Stdin, program.WaitDelay = c.folder, bytes.NewReader(m.Body), time.Second
	program.Env = append(os.Environ(), "BGPSCOPE_IDEMPOTENCY_KEY="+m.Key)
	killWithChildren(program)
	err := program.Run()
	exit, failed := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return retry.Permanent(fmt.Errorf("the program was stopped after %v; make it quicker, or raise timeout", c.timeout))
	case !failed:
		return retry.Permanent(fmt.Errorf("%w; no shell is used, so write the program and its arguments as a list", err))
	case exit.ExitCode() == exitTryAgain:
		return fmt.Errorf("the program ends with %w", err)
	}
	return rejected(fmt.Errorf("the program ends with %w; run it by hand to see its output", err))
}
