package sru_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/sru"
)

func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `<searchRetrieveResponse><numberOfRecords>1</numberOfRecords><records><record><recordData>
			<record><controlfield tag="001">000123</controlfield></record>
		</recordData></record></records></searchRetrieveResponse>`)
	}))
	defer server.Close()

	client, err := sru.New(server.URL, sru.Options{Query: "dc.date=2024"})
	if err != nil {
		log.Panic(err)
	}
	defer client.Close()
	page, err := client.Search(context.Background(), harvest.SearchRequest{Start: 1, Count: 10})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(page.Total, page.Hits[0].Entries[0].Record.ControlNumber())
	// Output: 1 000123
}
