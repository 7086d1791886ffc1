package file_test

import (
	"context"
	"fmt"
	"log"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/file"
	"github.com/marcaudit/marcaudit/marc"
)

func Example() {
	dump := file.New("../testdata/dump.xml", marc.ReadOptions{})
	defer dump.Close()
	page, err := dump.List(context.Background(), harvest.ListRequest{})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(len(page.Entries), page.Done, page.Watermark)
	// Output: 2 true 2026-05-01 09:30:00 +0000 UTC
}
