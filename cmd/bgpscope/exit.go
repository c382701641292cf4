package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

type exitStatus int

const (
	exitDone       exitStatus = 0
	exitFailed     exitStatus = 1
	exitUsage      exitStatus = 2
	exitIncomplete exitStatus = 3
	exitFindings   exitStatus = 4
)

// precedence decides between errors that a command has joined: the last wins.
var precedence = []exitStatus{exitDone, exitIncomplete, exitFindings, exitFailed, exitUsage}

// A statusError ends a command with a status other than "failed". Without a cause it prints nothing.
type statusError struct {
	status exitStatus
	cause  error
}

func (e *statusError) Error() string {
	if e.cause == nil {
		return fmt.Sprintf("exit status %d", e.status)
	}
	return e.cause.Error()
}

func (e *statusError) Unwrap() error { return e.cause }

// errIncomplete ends a command that did its work, and has warned of input that was damaged or missing.
var errIncomplete error = &statusError{status: exitIncomplete}

// incompleteIf returns errIncomplete if routes were lost.
func incompleteIf(lost bool) error {
	if lost {
		return errIncomplete
	}
	return nil
}

// usageErrorf reports a command line that makes no sense.
func usageErrorf(format string, args ...any) error {
	return &statusError{exitUsage, fmt.Errorf(format, args...)}
}

// findingsErrorf ends a command that found what it was asked to fail on.
func findingsErrorf(format string, args ...any) error {
	return &statusError{exitFindings, fmt.Errorf(format, args...)}
}

// warnf prints a message on stderr, as one line whatever the names in it hold.
func warnf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "bgpscope:", phrase.Safe(fmt.Sprintf(format, args...)))
}

// conclude prints what a command returned and gives the exit status for it.
func conclude(ctx context.Context, cmd *cobra.Command, err error) exitStatus {
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))) {
		err = errors.New("interrupted")
	}
	worst := exitDone
	for _, part := range unjoin(err) {
		status, silent := exitFailed, false
		if known, ok := errors.AsType[*statusError](part); ok {
			status, silent = known.status, known.cause == nil && part.Error() == known.Error()
		}
		if !silent {
			warnf(cmd, "%v", part)
		}
		if !silent && status == exitUsage {
			fmt.Fprintf(cmd.ErrOrStderr(), "Run '%s --help' for usage.\n", helpTopic(cmd))
		}
		if slices.Index(precedence, status) > slices.Index(precedence, worst) {
			worst = status
		}
	}
	return worst
}

func helpTopic(cmd *cobra.Command) string {
	if cmd.Name() == "help" {
		cmd = cmd.Root()
	}
	return cmd.CommandPath()
}

// unjoin undoes errors.Join. An error that wraps several under its own words stays whole.
func unjoin(err error) (parts []error) {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok || len(joined.Unwrap()) == 0 || errors.Join(joined.Unwrap()...).Error() != err.Error() {
		return []error{err}
	}
	for _, part := range joined.Unwrap() {
		parts = append(parts, unjoin(part)...)
	}
	return parts
}

// warner returns warnf for a package that has a text to say.
func warner(cmd *cobra.Command) func(string) {
	return func(text string) { warnf(cmd, "%s", text) }
}

func warnAll(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		warnf(cmd, "%s", warning)
	}
}
