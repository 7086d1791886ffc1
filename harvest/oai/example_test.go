package oai_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/oai"
)

func Example() {
	// This stands in for a repository that was set up today, and has one record.
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<OAI-PMH><responseDate>2026-05-01T12:00:00Z</responseDate>
			<Identify><earliestDatestamp>2026-05-01</earliestDatestamp></Identify>
			<ListRecords><record><header><identifier>oai:example:1</identifier></header>
			<metadata><record><controlfield tag="001">000123</controlfield></record></metadata></record></ListRecords></OAI-PMH>`)
	}))
	defer server.Close()

	client, err := oai.New(server.URL, oai.Options{Set: "books"})
	if err != nil {
		log.Panic(err)
	}
	defer client.Close()
	numbers := map[string]string{}
	result, err := harvest.List(context.Background(), client, harvest.Options{}, func(_ context.Context, batch harvest.Batch) (int, error) {
		for _, entry := range batch.Entries {
			numbers[entry.Identifier] = entry.Record.ControlNumber()
		}
		return len(numbers), nil
	})
	fmt.Println(numbers, result.Watermark, err)
	// Output: map[oai:example:1:000123] 2026-05-01 12:00:00 +0000 UTC <nil>
}
