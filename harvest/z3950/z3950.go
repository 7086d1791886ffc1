// Package z3950 searches a catalogue by Z39.50, on one connection.
package z3950

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/pqf"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/session"
	"github.com/marcaudit/marcaudit/marc"
)

// allRecords is how Zebra, and so Koha, is asked for everything. The protocol has no such query.
const allRecords = `@attr 1=_ALLRECORDS @attr 2=103 ""`

// Options say what to ask a server for. The zero value asks Zebra for all its records in USMARC.
type Options struct {
	// Query is in Prefix Query Format. The indexes of a request's conditions
	// are attributes in the same notation, such as "1=12" or "@attr 1=12 @attr 4=3".
	Query string
	// Syntax is "usmarc" (the default), "xml", "opac" or "unimarc".
	Syntax string
	// ElementSet is "F" by default, and "marcxml" for XML.
	ElementSet string
	// Encoding names the records' character set. If it is empty, the bytes decide.
	Encoding string
	// Username and Password, with an optional Group, are sent as idPass. Either
	// of the two alone is sent as the one string of "open" authentication.
	Username, Password, Group string
	// Timeout bounds each request with its whole answer; 0 means two minutes.
	Timeout time.Duration
}

var syntaxes = map[string]string{"usmarc": session.USMARC, "xml": session.XML, "opac": session.OPAC, "unimarc": session.UNIMARC}

// Client is a [harvest.Searcher]. It connects when it must, and again after a failure. It disconnects
// after two minutes without a request, because a server's licence may limit its open sessions.
type Client struct {
	target             string
	settings           session.Settings
	query              pqf.Query
	syntax, elementSet string
	reading            marc.ReadOptions

	// mutex guards the fields below, because the idle timer closes the session from another goroutine.
	mutex   sync.Mutex
	idle    *time.Timer
	maxIdle time.Duration
	session *session.Session
	// searched is the query whose result set the session holds, or nil.
	searched []byte
	result   session.Result
	// deliveredMARC is set once a MARC record has come. Until then, a record that is not MARC means a wrong
	// syntax.
	deliveredMARC bool
}

// New returns a client for a target written host:port/database. It does not connect.
func New(target string, options Options) (*Client, error) {
	settings, shown, err := parseTarget(target)
	if err != nil {
		return nil, err
	}
	settings.Username, settings.Password, settings.Group = options.Username, options.Password, options.Group
	settings.Timeout = cmp.Or(options.Timeout, 2*time.Minute)
	c := &Client{
		target: shown, settings: settings, maxIdle: 2 * time.Minute, reading: marc.ReadOptions{Encoding: options.Encoding},
		syntax: syntaxes[cmp.Or(options.Syntax, "usmarc")], elementSet: cmp.Or(options.ElementSet, "F"),
	}
	if c.syntax == "" {
		return nil, fmt.Errorf("the syntax %q is unknown; use usmarc, xml, opac or unimarc", options.Syntax)
	}
	if c.syntax == session.XML {
		c.elementSet = cmp.Or(options.ElementSet, "marcxml")
	}
	c.query, err = pqf.Parse(cmp.Or(options.Query, allRecords))
	if err != nil {
		return nil, fmt.Errorf("the query is not PQF such as `@attr 1=4 water`: %w", err)
	}
	return c, c.reading.Validate()
}

// Search presents records from the session's result set, and searches first if
// it has none for this query. After a lost connection or result set, Total is
// therefore a new count, which the caller can compare with the old.
func (c *Client) Search(ctx context.Context, request harvest.SearchRequest) (harvest.SearchPage, error) {
	query, err := c.queryFor(request)
	if err != nil {
		return harvest.SearchPage{}, err
	}
	defer c.lock()()
	if err := c.open(ctx); err != nil {
		return harvest.SearchPage{}, err
	}
	if request.Count == 0 || !bytes.Equal(query.Encode(), c.searched) {
		if err := c.search(ctx, query); err != nil {
			return harvest.SearchPage{}, err
		}
	}
	start, count := max(request.Start, 1), request.Count
	if !c.result.Estimated {
		// Servers refuse the whole of a Present that reaches past the end.
		count = min(count, c.result.Count-start+1)
	}
	if count <= 0 {
		return harvest.SearchPage{Total: c.result.Count, Partial: c.result.Truncated, Estimated: c.result.Estimated}, nil
	}
	records, err := c.present(ctx, start, count)
	if refusal, _ := errors.AsType[*session.Diagnostic](err); refusal.OutOfReach() {
		return harvest.SearchPage{}, c.window(refusal)
	} else if err != nil {
		return harvest.SearchPage{}, c.failed(ctx, err)
	}
	hits, err := c.read(records)
	return harvest.SearchPage{Total: c.result.Count, Partial: c.result.Truncated, Estimated: c.result.Estimated, Hits: hits}, err
}

// search runs the query. If the server calls its result truncated, search asks for the last position
// counted. When that is out of reach, the count is of all matches and the server merely has a result
// window, so Truncated is cleared.
func (c *Client) search(ctx context.Context, query pqf.Query) (err error) {
	c.searched = nil
	c.result, err = c.session.Search(ctx, query)
	if err != nil {
		return c.failed(ctx, err)
	}
	if c.result.Truncated {
		last, err := c.session.Present(ctx, c.result.Count, 1, c.syntax, c.elementSet)
		if len(last) == 1 {
			err = last[0].Err
		} else if _, answered := errors.AsType[*session.Diagnostic](err); err != nil && !answered {
			return c.failed(ctx, err)
		}
		refusal, _ := errors.AsType[*session.Diagnostic](err)
		c.result.Truncated = !refusal.OutOfReach() && (len(last) == 1 || err != nil)
	}
	c.searched = query.Encode()
	return nil
}

var relations = map[harvest.Relation]pqf.Relation{
	harvest.Below: pqf.Less, harvest.Equal: pqf.Equal, harvest.AtLeast: pqf.GreaterOrEqual, harvest.Above: pqf.Greater,
}

func (c *Client) queryFor(request harvest.SearchRequest) (pqf.Query, error) {
	if request.AllRecords {
		return pqf.Parse(allRecords)
	}
	return narrow(c.query, request.Conditions)
}

func narrow(query pqf.Query, conditions []harvest.Condition) (pqf.Query, error) {
	for _, condition := range conditions {
		index, err := pqf.ParseIndex(condition.Index)
		if err != nil {
			return query, fmt.Errorf("the index %q is not a list of attributes such as 1=12: %w", condition.Index, err)
		}
		if condition.Not {
			query = query.AndNot(index, relations[condition.Relation], condition.Value)
		} else {
			query = query.And(index, relations[condition.Relation], condition.Value)
		}
	}
	return query, nil
}
