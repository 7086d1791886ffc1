package probe

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/sru"
)

var (
	sruVersions  = []string{"1.2", "1.1", "2.0"}
	usualSchemas = []string{"marcxml", "MARC21-xml", "marc21", "info:srw/schema/1/marcxml-v1.1", "marcxchange", "unimarcxchange", "unimarc"}
)

func (p *prober) sru(ctx context.Context) error {
	explained, unexplained := p.explain(ctx)
	listed := slices.Concat([]string{p.target.request.Get("recordschema")}, explained.schemas[:min(len(explained.schemas), 6)])
	// With no version or schema, the client goes through the usual ones itself.
	options := sru.Options{Version: explained.version, HTTP: p.target.access}
	if listed = distinct(listed); len(listed) > 0 {
		options.Schema = listed[0]
	}
	open := func(query string) (searcher, error) {
		options.Query, options.PQF = query, strings.HasPrefix(query, "@")
		return sru.New(p.target.url, options)
	}
	if unexplained != nil {
		if _, err := p.countWith(ctx, open, "cql.allRecords=1"); err != nil && !strings.Contains(err.Error(), "SRU diagnostic") {
			return silence{err}
		}
	}
	candidates := explained.candidates()
	chosen, err := p.chooseQuery(ctx, sruQueries(candidates), open)
	if err != nil {
		return fmt.Errorf("the server speaks SRU, but refused every search: %w", err)
	}
	p.report.fact("Protocol", "SRU %s", explained.version)
	if explained.title != "" {
		p.report.fact("Server", "%s", explained.title)
	}
	chosen.describe(p.report)
	if chosen.total == 0 {
		p.report.warn("No search found a record, so the format and the indexes could not be tried.")
		return nil
	}
	var records sample
	records, options.Schema, err = p.chooseForm(ctx, distinct(slices.Concat(listed, usualSchemas)), true, func(schema string) (searcher, error) {
		options.Schema = schema
		return open(chosen.query)
	})
	if err != nil {
		return fmt.Errorf("the server speaks SRU, but sends no MARC (it lists: %s): %w", cmp.Or(listOf(slices.Concat(explained.schemas, explained.otherSchemas)), "nothing"), err)
	}
	records.describe(p.report, options.Schema)
	p.report.setIfAny("version", options.Version, "")
	p.report.set("record_schema", options.Schema, "")
	if strings.HasPrefix(chosen.query, "@") {
		candidates = bib1Indexes
	}
	client, err := open(chosen.query)
	if err != nil {
		return err
	}
	defer client.Close()
	p.tryIndexes(ctx, client, candidates, records, p.tryPaging(ctx, client, chosen.total, explained.pageCap))
	return nil
}

func sruQueries(candidates indexes) queries {
	q := queries{exact: []string{"cql.allRecords=1", zebraAllRecords}, words: commonWords}
	for _, index := range slices.Concat(candidates.number, candidates.year) {
		q.broad = append(q.broad, index+">0")
	}
	return q
}
