package sru

import (
	"context"
	"errors"
	"slices"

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

// tryExactCount repeats a PQF request with Zebra's attribute for exact counts. Zebra's estimate can be far
// too low, and by SRU it delivers nothing past it.
func (c *Client) tryExactCount(ctx context.Context, request harvest.SearchRequest, first harvest.SearchPage) harvest.SearchPage {
	if !c.options.PQF || c.exactCounts || c.lacksExactCounts {
		return first
	}
	c.exactCounts = true
	page, err := c.search(ctx, request, c.versions[0], c.schemas[0])
	if err == nil && page.Total > 0 {
		return page
	}
	c.exactCounts, c.lacksExactCounts = false, isRefusal(err)
	return first
}

func isRefusal(err error) bool {
	_, mayPass := errors.AsType[*harvest.Error](err)
	return err != nil && !mayPass
}
