// Command marcaudit harvests a union catalogue, audits its MARC 21 and UNIMARC records and reports to each library.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

const (
	exitDone       = 0
	exitFaults     = 1
	exitUsage      = 2
	exitUnfinished = 3
)

// errFaultsFound ends check with status 1. The faults have been printed already.
var errFaultsFound = errors.New("faults were found")

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second Ctrl-C ends the program at once.
	context.AfterFunc(ctx, stop)

	err := newRoot().ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errFaultsFound):
		return exitFaults
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "marcaudit: interrupted; what was stored is kept, and the next run goes on from there")
		return exitUnfinished
	}
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		if line != "" {
			fmt.Fprintln(os.Stderr, "marcaudit:", plaintext.Line(line))
		}
	}
	if job.IsUnfinished(err) {
		return exitUnfinished
	}
	return exitUsage
}
