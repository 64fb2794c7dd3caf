// Command countercheck stress-tests subgraph counters: it changes a few edges of
// a graph, finds the true counts again, and reports each counter's error.
//
// Each command is one file that registers itself. Results go to standard
// output, notices to standard error, and the exit status is 0 when done, 1
// after a failure and 2 for wrong usage.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/countercheck/countercheck/internal/memory"
)

const (
	exitDone = iota
	exitFailed
	exitUsage
)

func main() {
	memory.DelayCollection()
	os.Exit(execute())
}

func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	cmd, err := newRoot().ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	_, misused := errors.AsType[usageError](err)
	if _, ran := errors.AsType[runError](err); misused || !ran {
		fmt.Fprintf(os.Stderr, "countercheck: %s\nRun '%s --help' for usage.\n", safeLines(err.Error()), cmd.CommandPath())
		return exitUsage
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	fmt.Fprintf(os.Stderr, "countercheck: %s\n", safeLines(err.Error()))
	return exitFailed
}

// usageError is a fault in the command line itself.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usagef returns an error that ends the program with the status for wrong usage.
func usagef(format string, arguments ...any) error {
	return usageError{fmt.Errorf(format, arguments...)}
}

// runError marks what a command's own work returned. Any other error comes from parsing the command line.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }
