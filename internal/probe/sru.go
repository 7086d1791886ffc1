package probe

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/sru"
)

const cqlAllRecords = "cql.allRecords=1"

var (
	sruVersions  = []string{"1.2", "1.1", "2.0"}
	usualSchemas = []string{"marcxml", "MARC21-xml", "marc21", "info:srw/schema/1/marcxml-v1.1", "marcxchange", "unimarcxchange", "unimarcxml", "unimarc"}
)

// sruTrial holds the options settled so far. For a version or schema that is empty, the client tries the usual ones.
type sruTrial struct {
	*prober
	explained explanation
	options   sru.Options
}

func (t *sruTrial) open(query string) (searcher, error) {
	t.options.Query, t.options.PQF = query, strings.HasPrefix(query, "@")
	return sru.New(t.target.url, t.options)
}

func (p *prober) sru(ctx context.Context) error {
	explained, unexplained := p.explain(ctx)
	schemas := distinct(append([]string{p.target.request.Get("recordschema")}, explained.schemas[:min(len(explained.schemas), 6)]...))
	t := &sruTrial{p, explained, sru.Options{
		Version: explained.version, Schema: cmp.Or(slices.Concat(schemas, explained.otherSchemas)...), HTTP: p.target.access,
	}}
	if unexplained != nil {
		if _, err := p.countWith(ctx, t.open, cqlAllRecords); err != nil && !strings.Contains(err.Error(), "SRU diagnostic") {
			return wrongProtocolError{err}
		}
	}
	chosen, err := p.chooseQuery(ctx, sruQueries(explained.candidates()), t.open)
	if err == nil && !chosen.harvestable && t.options.Version != "" {
		// The version that the server names may be unable to tell an estimate from a partial result.
		stated := t.options.Version
		t.options.Version = ""
		if other, _ := p.chooseQuery(ctx, sruQueries(explained.candidates()), t.open); other.harvestable {
			chosen = other
		} else {
			t.options.Version = stated
		}
	}
	if err != nil {
		return fmt.Errorf("the server speaks SRU, but refused every search: %w", err)
	}
	t.settleVersion(ctx, chosen)
	p.report.fact("Protocol", "SRU %s", t.options.Version)
	if explained.title != "" {
		p.report.fact("Server", "%s", explained.title)
	}
	chosen.describe(p.report)
	if chosen.total == 0 {
		return nil
	}
	return t.tryRecords(ctx, chosen, distinct(slices.Concat(schemas, usualSchemas)))
}

func sruQueries(candidates indexes) queries {
	q := queries{exact: []string{cqlAllRecords, zebraAllRecords}, words: commonWords}
	for _, index := range slices.Concat(candidates.number, candidates.year) {
		q.broad = append(q.broad, index+">0")
	}
	return q
}

// settleVersion finds one that works where the server has not told its own.
func (t *sruTrial) settleVersion(ctx context.Context, chosen selection) {
	if t.options.Version != "" || chosen.total == 0 {
		return
	}
	for _, t.options.Version = range sruVersions {
		if page, _ := t.countWith(ctx, t.open, chosen.query); page.Total > 0 && !page.Partial {
			return
		}
	}
	t.options.Version = ""
}

func (t *sruTrial) tryRecords(ctx context.Context, chosen selection, schemas []string) error {
	openAs := func(schema string) (searcher, error) {
		t.options.Schema = schema
		return t.open(chosen.query)
	}
	records, schema, err := t.chooseForm(ctx, schemas, true, openAs)
	if err != nil {
		listed := listOf(slices.Concat(t.explained.schemas, t.explained.otherSchemas))
		return fmt.Errorf("the server speaks SRU, but sends no MARC (it lists %s): %w", cmp.Or(listed, "no schemas"), err)
	}
	client, err := openAs(schema)
	if err != nil {
		return err
	}
	defer client.Close()
	records.describe(t.report, schema)
	t.report.setIfAny("version", t.options.Version)
	t.report.set("record_schema", schema, "")
	records.proposeIDField(t.report)
	candidates := t.explained.candidates()
	if t.options.PQF {
		candidates = bib1Indexes
	}
	t.tryIndexes(ctx, client, candidates, records, t.tryPaging(ctx, client, chosen.total, t.explained.pageCap))
	return nil
}
