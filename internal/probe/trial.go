package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	sampleSize = 5
	// usualPage is what is proposed unless the server gives less.
	usualPage = 100
)

// commonWords stand in some title of nearly any catalogue.
var commonWords = []string{"international", "history", "de", "a"}

// searcher is a client of SRU or Z39.50, for one query and one form of record.
type searcher interface {
	harvest.Searcher
	io.Closer
}

// queries are the searches to try, in order of preference.
type queries struct {
	// exact ask for all records, and broad for what should be all.
	exact, broad []string
	// words only serve to get some records to look at.
	words []string
}

// selection is the query that the trials go on with.
type selection struct {
	query string
	total int
	// harvestable is false for a query that only finds a sample, or that the server cuts short.
	harvestable, exact bool
	// estimated and cutsAtEstimate are as in [harvest.SearchPage].
	estimated, cutsAtEstimate bool
}

func (p *prober) search(ctx context.Context, client searcher, request harvest.SearchRequest) (page harvest.SearchPage, err error) {
	err = p.ask(ctx, func() (err error) {
		page, err = client.Search(ctx, request)
		return err
	})
	return page, err
}

// chooseQuery returns the first error if the server takes no query at all.
func (p *prober) chooseQuery(ctx context.Context, q queries, open func(query string) (searcher, error)) (best selection, refusal error) {
	if p.Query != "" {
		q, best.query = queries{exact: []string{p.Query}}, p.Query
	}
	answered := false
	for group, candidates := range [][]string{q.exact, q.broad, q.words} {
		for _, query := range candidates {
			page, err := p.countWith(ctx, open, query)
			refusal, answered = cmp.Or(refusal, err), answered || err == nil
			found := selection{query: query, total: page.Total, exact: group == 0, harvestable: group < 2 && !page.Partial, estimated: page.Estimated, cutsAtEstimate: page.CutsAtEstimate}
			if found.betterThan(best) {
				best = found
			}
			// Of the broad queries, the one that finds most is nearest to all.
			if best.harvestable && best.exact && best.countsExactly() || best.total > 0 && group == 2 {
				return best, nil
			}
		}
		if best.harvestable {
			return best, nil
		}
	}
	if answered {
		return best, nil
	}
	return best, refusal
}

func (p *prober) countWith(ctx context.Context, open func(query string) (searcher, error), query string) (harvest.SearchPage, error) {
	client, err := open(query)
	if err != nil {
		return harvest.SearchPage{}, err
	}
	defer client.Close()
	return p.search(ctx, client, harvest.SearchRequest{Start: 1})
}

func (s selection) betterThan(other selection) bool {
	if s.total > 0 && s.harvestable != other.harvestable {
		return s.harvestable
	}
	if s.total > 0 && s.exact && other.exact && s.countsExactly() != other.countsExactly() {
		return s.countsExactly()
	}
	return s.total > other.total
}

// countsExactly reports whether updates and slices will have exact counts too.
func (s selection) countsExactly() bool { return !s.estimated && !s.cutsAtEstimate }

func (s selection) describe(r *Report) {
	if s.total == 0 {
		r.setIfAny("query", s.query)
		r.warn("No search found a record, so the format and the indexes could not be tried. Probe again with a --query that finds some.")
		return
	}
	if !s.harvestable {
		r.fact("Records", "unknown")
		r.warn("No query for all records was found, so this source cannot be harvested yet. Ask the library for one, and probe again with --query.")
		return
	}
	r.fact("Records", "%d, by the query %s", s.total, s.query)
	r.set("query", s.query, "")
	if s.estimated && s.cutsAtEstimate {
		r.warn("The server only estimates the count of this query, and delivers nothing past it, so no harvest will be complete. Probe again with the --query in PQF.")
	} else if s.estimated {
		r.warn("The server only estimates its counts, so no record will be deleted for being absent. Ask the library for exact counts.")
	}
	if !s.exact {
		r.warn("The server has no query that means all records. Check that %d is the size of the catalogue.", s.total)
	}
}

// sampleWith closes the client.
func (p *prober) sampleWith(ctx context.Context, client searcher) (s sample, err error) {
	defer client.Close()
	page, err := p.search(ctx, client, harvest.SearchRequest{Start: 1, Count: sampleSize})
	for _, hit := range page.Hits {
		s, err = append(s, sampleOf(hit.Entries)...), cmp.Or(err, hit.Withheld)
	}
	return s, err
}

// tryPaging finds the page cap, and reports whether there is a result window. If too few records match to
// test the cap, it reports statedCap, which is the one that the server states, or 0.
func (p *prober) tryPaging(ctx context.Context, client searcher, total, statedCap int) (hasWindow bool) {
	size, got := usualPage, 0
	for ; got == 0 && size >= sampleSize; size /= 2 {
		page, _ := p.search(ctx, client, harvest.SearchRequest{Start: 1, Count: size})
		got = len(page.Hits)
	}
	size = max(got, 1)
	switch {
	case got < min(usualPage, total):
		p.report.fact("Page cap", "%d records", size)
	case statedCap > 0:
		size = min(statedCap, usualPage)
		p.report.fact("Page cap", "%d records, the server says", statedCap)
	default:
		p.report.fact("Page cap", "none up to %d records", size)
		size = usualPage
	}
	p.report.setNumber("page_size", size, "")
	if total > got {
		last, _ := p.search(ctx, client, harvest.SearchRequest{Start: total, Count: 1})
		hasWindow = len(last.Hits) == 0
	}
	p.report.fact("Window", "%s", map[bool]string{
		true: fmt.Sprintf("the server does not deliver as far as position %d", total), false: "none up to position " + strconv.Itoa(total),
	}[hasWindow])
	return hasWindow
}

// chooseForm returns the form that gives the best sample, and the earlier one in a tie. With stopAtFirst,
// it stops at the first form that gives bibliographic MARC 21.
func (p *prober) chooseForm(ctx context.Context, forms []string, stopAtFirst bool, open func(form string) (searcher, error)) (best sample, chosen string, refusal error) {
	for _, form := range forms {
		client, err := open(form)
		if err != nil {
			return nil, "", err
		}
		records, err := p.sampleWith(ctx, client)
		refusal = cmp.Or(refusal, err)
		if records.betterThan(best) {
			best, chosen = records, form
		}
		if stopAtFirst && best.kind() == marc.Bibliographic {
			break
		}
	}
	if chosen == "" {
		return nil, "", cmp.Or(refusal, errors.New("no record could be read"))
	}
	return best, chosen, nil
}
