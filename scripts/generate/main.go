// Command generate writes an invented national catalogue to standard output, in ISO 2709, for scripts/bench.
//
//	go run ./scripts/generate RECORDS >catalogue.mrc
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/marcaudit/marcaudit/internal/demo/sample"
	"github.com/marcaudit/marcaudit/marc"
)

func main() {
	if err := generate(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(2)
	}
}

func generate(args []string) error {
	if len(args) != 1 {
		return errors.New("give the number of records")
	}
	records, err := strconv.Atoi(args[0])
	if err != nil || records < 1 {
		return fmt.Errorf("%q is not a number of records", args[0])
	}
	// Little stays in memory, so the collector would otherwise run all the time.
	debug.SetGCPercent(800)
	writer := marc.NewWriter(os.Stdout, marc.ISO2709)
	for record := range sample.National(records, time.Now()) {
		if err := writer.Write(record); err != nil {
			return err
		}
	}
	return writer.Close()
}
