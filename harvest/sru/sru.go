// Package sru searches a catalogue by SRU 1.1, 1.2 or 2.0.
package sru

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// HTTP says how to reach a server: credentials, extra parameters, POST, a proxy,
// a private certificate authority, the time-out. Its zero value suits an open server.
type HTTP = fetch.Options

// Options say what to ask a server for. The zero value asks for all records.
type Options struct {
	// Query is CQL, by default cql.allRecords=1.
	Query string
	// PQF says that Query is in prefix notation, to be sent as x-pquery. The
	// indexes of conditions are then attributes, such as "1=12".
	PQF bool
	// Version is "1.1", "1.2" or "2.0". If it is empty, each is tried until the server takes one.
	Version string
	// Schema is the server's name for MARCXML. If it is empty, the usual names are tried.
	Schema string
	// StringPacking asks for records as escaped strings. Either packing is read whatever was asked for.
	StringPacking bool
	HTTP          HTTP
}

// Client is a [harvest.Searcher]. It is not safe for concurrent use.
type Client struct {
	http    *fetch.Client
	options Options
	// versions and schemas are those that the server has not refused. The first of each is in use.
	versions, schemas []string
	// deliveredMARC is set once a MARC record has come. Until then, a record that is not MARC means a wrong
	// schema.
	deliveredMARC bool
	// exactCounts says that PQF queries ask for exact counts, and lacksExactCounts that the server gives none.
	exactCounts, lacksExactCounts bool
}

// New returns a client for the server's base URL. It makes no request.
func New(baseURL string, options Options) (*Client, error) {
	http, err := fetch.New(baseURL, options.HTTP)
	if err != nil {
		return nil, err
	}
	c := &Client{
		http: http, options: options,
		versions: []string{"1.2", "1.1", "2.0"},
		schemas:  []string{"marcxml", "MARC21-xml", "marc21", "info:srw/schema/1/marcxml-v1.1", "marcxchange", "unimarcxchange", "unimarcxml", "unimarc"},
	}
	if options.Version != "" {
		c.versions = []string{options.Version}
	}
	if options.Schema != "" {
		c.schemas = []string{options.Schema}
	}
	return c, nil
}

// Close drops the client's connections.
func (c *Client) Close() error {
	c.http.Close()
	return nil
}

// Search makes one searchRetrieve request. It makes more only while the server refuses the version or
// schema, or to get a better count than a partial or estimated one.
func (c *Client) Search(ctx context.Context, request harvest.SearchRequest) (harvest.SearchPage, error) {
	page, err := c.negotiate(ctx, request)
	if err == nil && page.Partial {
		page = c.tryVersion2(ctx, request, page)
	}
	if err == nil && (page.Partial || page.Estimated) {
		page = c.tryExactCount(ctx, request, page)
	}
	page.CutsAtEstimate = c.exactCounts && !c.options.PQF
	return page, err
}

// negotiate goes through the versions and schemas until the server takes one of each.
func (c *Client) negotiate(ctx context.Context, request harvest.SearchRequest) (harvest.SearchPage, error) {
	versions, schemas := c.versions, c.schemas
	for {
		page, err := c.search(ctx, request, versions[0], schemas[0])
		refusal, _ := errors.AsType[diagnostic](err)
		switch {
		case err == nil:
			c.versions, c.schemas = versions, schemas
			return page, nil
		case refusal.code == unsupportedVersion && len(versions) > 1:
			versions = versions[1:]
		case refusal.code == unknownSchema && len(schemas) > 1:
			schemas = schemas[1:]
		default:
			return harvest.SearchPage{}, c.http.Redact(err)
		}
	}
}

func (c *Client) search(ctx context.Context, request harvest.SearchRequest, version, schema string) (harvest.SearchPage, error) {
	response, err := c.http.Do(ctx, c.parameters(request, version, schema))
	if err != nil {
		return harvest.SearchPage{}, err
	}
	status := c.http.StatusError(response)
	body := envelope.ToUTF8(response.Body, response.Header.Get("Content-Type"))
	document, err := envelope.Parse(body, "searchRetrieveResponse", "recordData")
	if errors.Is(err, envelope.ErrForeign) {
		// Some servers send diagnostics bare, or in the answer to another operation.
		if bare, bareErr := envelope.Parse(body, "diagnostics", ""); bareErr == nil && bare.Root.SelectElement("diagnostic") != nil {
			return harvest.SearchPage{}, c.refused(bare.Root.SelectElement("diagnostic"), response)
		}
		err = causes.Address.Errorf("%w, which is not SRU; check the url", err)
	}
	if err != nil {
		return harvest.SearchPage{}, cmp.Or(status, fmt.Errorf("%s %w", c.http.URL(), err))
	}
	// In SRU 2.0 a server can say that it stopped counting.
	precision := envelope.Text(document.Root, "resultCountPrecision")
	partial := strings.HasSuffix(precision, "minimum")
	for _, node := range document.Root.SelectElements("diagnostics/diagnostic") {
		code := readDiagnostic(node).code
		partial = partial || code == partialResults || code == unpredictableResults
		if code != partialResults && document.Root.SelectElement("records/record") == nil {
			return harvest.SearchPage{}, c.refused(node, response)
		}
	}
	if status != nil {
		return harvest.SearchPage{}, status
	}
	page, err := c.readPage(document)
	page.Partial = partial
	page.Estimated = strings.HasSuffix(precision, "estimate") || strings.HasSuffix(precision, "maximum")
	return page, err
}

func (c *Client) parameters(request harvest.SearchRequest, version, schema string) url.Values {
	parameters := url.Values{
		"version":        {version},
		"operation":      {"searchRetrieve"},
		"startRecord":    {strconv.Itoa(max(request.Start, 1))},
		"maximumRecords": {strconv.Itoa(request.Count)},
		"recordSchema":   {schema},
	}
	query := c.options.Query
	if request.AllRecords || c.sendsPQF(request) && !c.options.PQF {
		query = ""
	}
	if c.sendsPQF(request) {
		parameters.Set("x-pquery", narrowPQF(query, request.Conditions, c.exactCounts))
	} else {
		parameters.Set("query", narrowCQL(cmp.Or(query, cqlAllRecords), request.Conditions))
	}
	packing := "recordPacking"
	if version == "2.0" {
		packing = "recordXMLEscaping"
		parameters.Del("operation")
	}
	if c.options.StringPacking {
		parameters.Set(packing, "string")
	}
	return parameters
}
