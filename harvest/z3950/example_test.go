package z3950_test

import (
	"fmt"

	"github.com/marcaudit/marcaudit/harvest/z3950"
)

// New checks the query before any connection is made.
func ExampleNew() {
	_, err := z3950.New("catalogue.example:210/books", z3950.Options{Query: "@attr 1=4 water supply"})
	fmt.Println(err)

	client, err := z3950.New("catalogue.example:210/books", z3950.Options{Query: `@attr 1=4 "water supply"`})
	fmt.Println(err)
	defer client.Close()
	// Output:
	// the query is not PQF such as `@attr 1=4 water`: "supply" is left over; put a phrase in quotation marks, and @and or @or before two searches
	// <nil>
}
