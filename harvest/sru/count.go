package sru

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest"
)

// tryVersion2 repeats a request by SRU 2.0, which can tell an estimated count from a partial result. In
// 1.x both are diagnostic 59. If the server refuses, the first answer stands.
func (c *Client) tryVersion2(ctx context.Context, request harvest.SearchRequest, first harvest.SearchPage) harvest.SearchPage {
	if !slices.Contains(c.versions[1:], "2.0") {
		return first
	}
	page, err := c.search(ctx, request, "2.0", c.schemas[0])
	if err == nil && page.Total > 0 {
		c.versions = []string{"2.0"}
		return page
	}
	if isRefusal(err) {
		c.versions = c.versions[:1]
	}
	return first
}

// tryExactCount repeats a request with Zebra's attribute for exact counts. Zebra's estimate can be far too
// low, and by SRU it delivers nothing past it. CQL has no such attribute, so for a query that cannot be put
// in PQF this only finds out whether the server is of that kind.
func (c *Client) tryExactCount(ctx context.Context, request harvest.SearchRequest, first harvest.SearchPage) harvest.SearchPage {
	if c.exactCounts || c.lacksExactCounts {
		return first
	}
	c.exactCounts = true
	trial := request
	if !c.sendsPQF(request) {
		trial = harvest.SearchRequest{Start: 1, AllRecords: true}
	}
	page, err := c.search(ctx, trial, c.versions[0], c.schemas[0])
	isExact := err == nil && page.Total > 0 && !page.Partial && !page.Estimated
	switch {
	case !isExact:
		c.exactCounts, c.lacksExactCounts = false, isRefusal(err) || page.Total > 0
	case c.sendsPQF(request):
		return page
	}
	return first
}

// sendsPQF is true of a CQL source too, where it asks for all records and only PQF gets their exact count.
func (c *Client) sendsPQF(request harvest.SearchRequest) bool {
	query := strings.ReplaceAll(c.options.Query, " ", "")
	allRecords := request.AllRecords || query == "" || strings.EqualFold(query, cqlAllRecords)
	return c.options.PQF || c.exactCounts && allRecords && len(request.Conditions) == 0
}

func isRefusal(err error) bool {
	_, mayPass := errors.AsType[*harvest.Error](err)
	return err != nil && !mayPass
}
