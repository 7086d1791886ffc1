package sru

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// Codes from the list info:srw/diagnostic/1.
const (
	unsupportedVersion = 5
	// partialResults is what Zebra sends when it has cut a range at 9,999 values.
	partialResults       = 59
	unpredictableResults = 58
	unknownSchema        = 66
)

type diagnostic struct {
	// code is 0 for a diagnostic from another list.
	code                  int
	uri, message, details string
}

func readDiagnostic(node *xmlquery.Node) diagnostic {
	d := diagnostic{uri: envelope.Text(node, "uri"), message: envelope.Text(node, "message"), details: envelope.Text(node, "details")}
	// Alma gives a bare number.
	d.code, _ = strconv.Atoi(strings.TrimPrefix(d.uri, "info:srw/diagnostic/1/"))
	return d
}

func (d diagnostic) Error() string {
	text := "SRU diagnostic " + d.uri
	if d.code != 0 {
		text = "SRU diagnostic " + strconv.Itoa(d.code)
	}
	if d.message != "" {
		text += ": " + d.message
	}
	if d.details != "" {
		text += " (" + d.details + ")"
	}
	return text
}

// meaning returns the kind of error, which is 0 for a permanent one, and what the user can do.
func (d diagnostic) meaning() (kind harvest.ErrorKind, advice string) {
	switch d.code {
	// Gateways report a backend that is down for a moment as 1, "permanent system error".
	case 1, 2, 51, 52, 63, 64, 65, 67, 70:
		return harvest.Temporary, ""
	case 61:
		return harvest.Window, ""
	case 60:
		return 0, "narrow the query, with a source for each part"
	case 3, 68, 69:
		return 0, "check the user name and password"
	case unsupportedVersion:
		return 0, "set version to one that `marcaudit probe` tells"
	case unknownSchema:
		return 0, "set record_schema to the name that `marcaudit probe` tells"
	case 71:
		return 0, "change record_packing"
	case 4, 235:
		return 0, "check the url"
	case 6, 7, 8:
		return 0, "check version, page_size and parameters"
	}
	return 0, "check query and the indexes; `marcaudit probe` tells what the server takes"
}

// cause sorts a permanent diagnostic as its advice does.
func (d diagnostic) cause() causes.Kind {
	switch d.code {
	case 3, 68, 69:
		return causes.Denied
	case unknownSchema, 71:
		return causes.Format
	case 4, 235:
		return causes.Address
	}
	return causes.Query
}

// refused is the error for a diagnostic that came instead of a page, with whatever HTTP status.
func (c *Client) refused(node *xmlquery.Node, response fetch.Response) error {
	d := readDiagnostic(node)
	kind, advice := d.meaning()
	err := fmt.Errorf("%s answered with %w", c.http.URL(), d)
	if response.RetryAfter() > 0 {
		kind, advice = cmp.Or(kind, harvest.Temporary), ""
	}
	if advice != "" {
		err = fmt.Errorf("%w; %s", err, advice)
	}
	if kind == 0 {
		return d.cause().Mark(err)
	}
	return &harvest.Error{Kind: kind, RetryAfter: response.RetryAfter(), Err: err}
}
