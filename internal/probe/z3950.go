package probe

import (
	"context"
	"fmt"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/z3950"
)

const zebraAllRecords = `@attr 1=_ALLRECORDS @attr 2=103 ""`

// bib1Indexes names each index with and without a structure, since servers differ on which they take.
var bib1Indexes = indexes{
	number:   []string{"@attr 1=12 @attr 4=3", "@attr 1=12"},
	year:     []string{"@attr 1=31 @attr 4=3", "@attr 1=31", "@attr 1=31 @attr 4=4"},
	modified: []string{"@attr 1=1012 @attr 4=3", "@attr 1=1012", "@attr 1=1012 @attr 4=5"},
}

// z3950Forms are syntaxes with element sets. XML leads, since ISO 2709 cannot hold a record of
// over 99,999 bytes and some servers then cut it in silence. FOLIO names its MARCXML usmarc.
// Aleph's X has fields that its F leaves out.
var z3950Forms = []string{"xml marcxml", "xml usmarc", "usmarc F", "usmarc X", "xml F", "opac F", "unimarc F", "xml unimarcxml"}

func (p *prober) z3950(ctx context.Context) error {
	options := z3950.Options{Username: p.target.access.Username, Password: p.target.access.Password, Timeout: p.Timeout}
	server, err := p.connect(ctx, options)
	if err != nil {
		return wrongProtocolError{err}
	}
	open := func(query string) (searcher, error) {
		options.Query = query
		return z3950.New(p.target.url, options)
	}
	chosen, err := p.chooseQuery(ctx, z3950Queries(), open)
	if err != nil {
		return fmt.Errorf("the server speaks Z39.50, but refused every search: %w", err)
	}
	p.report.fact("Protocol", "Z39.50 version %d", server.Version)
	if server.Software != "" {
		p.report.fact("Server", "%s", server.Software)
	}
	chosen.describe(p.report)
	if chosen.total == 0 {
		return nil
	}
	openAs := func(form string) (searcher, error) {
		options.Syntax, options.ElementSet, _ = strings.Cut(form, " ")
		return open(chosen.query)
	}
	records, form, err := p.chooseForm(ctx, z3950Forms, false, openAs)
	if err != nil {
		return fmt.Errorf("the server speaks Z39.50, but sends no MARC: %w", err)
	}
	client, err := openAs(form)
	if err != nil {
		return err
	}
	defer client.Close()
	records.describe(p.report, options.Syntax+" with the element set "+options.ElementSet)
	p.report.set("syntax", options.Syntax, "")
	p.report.set("element_set", options.ElementSet, "")
	records.proposeIDField(p.report)
	p.tryIndexes(ctx, client, bib1Indexes, records, p.tryPaging(ctx, client, chosen.total, 0))
	return nil
}

func (p *prober) connect(ctx context.Context, options z3950.Options) (server z3950.Server, err error) {
	client, err := z3950.New(p.target.url, options)
	if err != nil {
		return server, err
	}
	defer client.Close()
	err = p.ask(ctx, func() (err error) {
		server, err = client.Connect(ctx)
		return err
	})
	return server, err
}

func z3950Queries() queries {
	q := queries{
		exact: []string{zebraAllRecords},
		// Any record number; one of at least 0; one that starts with 0, as Aleph's do; any year.
		broad: []string{`@attr 1=12 @attr 2=103 ""`, "@attr 1=12 @attr 2=4 0", "@attr 1=12 @attr 5=1 0", "@attr 1=31 @attr 2=4 0000"},
	}
	for _, word := range commonWords {
		q.words = append(q.words, "@attr 1=4 "+word)
	}
	return q
}
