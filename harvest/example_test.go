package harvest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/file"
	"github.com/marcaudit/marcaudit/marc"
)

// Search is used in the same way, with a client from package sru or z3950.
func Example() {
	dump := file.New("testdata/*.xml", marc.ReadOptions{})
	defer dump.Close()

	records := map[string]marc.Record{}
	result, err := harvest.List(context.Background(), dump, harvest.Options{}, func(_ context.Context, batch harvest.Batch) (int, error) {
		for _, entry := range batch.Entries {
			if entry.Unreadable == nil && !entry.Deleted {
				records[entry.Record.ControlNumber()] = entry.Record
			}
		}
		return len(records), nil
	})
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%d of %d entries are live records; complete: %t\n", len(records), result.Received, result.Shortfall == "")
	// Output: 1 of 2 entries are live records; complete: true
}
