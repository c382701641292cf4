// Command bgpscope analyzes BGP data from RouteViews and RIPE RIS, answers
// what-if questions about routing policy, and alerts on hijacks.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// shutdownGrace is how long a command may take to wind down after a signal.
const shutdownGrace = 10 * time.Second

// A closed stdout needs no code here: unless SIGPIPE is caught, Go ends the
// process at the write that fails, silently, as the other tools in a pipeline do.
func main() {
	os.Exit(int(execute(interruptible(), newRootCommand(), commandLine())))
}

// interruptible returns a context that the first SIGINT or SIGTERM cancels.
// The second ends the process, as does a command that is stuck.
func interruptible() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(shutdownGrace)
		fmt.Fprintln(os.Stderr, "bgpscope: interrupted")
		os.Exit(int(exitFailed))
	})
	return ctx
}
