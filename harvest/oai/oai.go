// Package oai lists a catalogue's records by OAI-PMH 2.0.
package oai

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/antchfx/xmlquery"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// HTTP says how to reach a server: credentials, extra parameters, POST, a proxy,
// a private certificate authority, the time-out. Its zero value suits an open server.
type HTTP = fetch.Options

// Options say what to ask a repository for.
type Options struct {
	// MetadataPrefix is the repository's name for MARCXML, by default marc21.
	MetadataPrefix string
	// Set limits the harvest to one set. If it is empty, all records are listed.
	Set string
	// Gaps are those of the last harvest. An update tries them again.
	Gaps []harvest.DateGap
	HTTP HTTP
}

// Client is a [harvest.Lister]. It is not safe for concurrent use.
type Client struct {
	http        *fetch.Client
	prefix, set string
	// options is a pointer so that a Client stays comparable, as it was released.
	options *Options
	// unusedCheckpoint is the checkpoint that List last returned, until a request is made with it.
	unusedCheckpoint string
	// emptyPages and lostTokens count what has happened since the last progress.
	emptyPages, lostTokens int
	// maxEmptyPages is how many empty pages in a row are borne.
	maxEmptyPages int
	// failure is the last request's, if narrowing its window may help. recovering says that it is final.
	failure    error
	recovering bool
	// failedWindows counts those that failed in this run, and listedWindow says that one did not.
	failedWindows int
	listedWindow  bool
	rechecks      int
	// falseEmpties counts the empty windows that a cross-check has shown to fail in this run.
	falseEmpties int
	// pastOldToken says that no token of an earlier run is left to try.
	pastOldToken     bool
	oldTokenFailures int
	// deliveredMARC is set once a MARC record has come. Until then, a record that is not MARC means a wrong
	// prefix.
	deliveredMARC bool
}

// New returns a client for the repository's base URL. It makes no request.
func New(baseURL string, options Options) (*Client, error) {
	client, err := fetch.New(baseURL, options.HTTP)
	if err != nil {
		return nil, err
	}
	return &Client{http: client, prefix: cmp.Or(options.MetadataPrefix, "marc21"), set: options.Set, options: &options, maxEmptyPages: manyEmptyPages}, nil
}

// Close drops the client's connections.
func (c *Client) Close() error {
	c.http.Close()
	return nil
}

// answer is a response that is not an error.
type answer struct {
	document *envelope.Document
	// body is the element named after the verb.
	body *xmlquery.Node
	// now is the time by the server's clock, or zero if it gave none.
	now time.Time
	// resent says that an earlier answer to the request may have been lost.
	resent bool
}

// The protocol's error codes.
const (
	noRecordsMatch          = "noRecordsMatch"
	badResumptionToken      = "badResumptionToken"
	badArgument             = "badArgument"
	noSetHierarchy          = "noSetHierarchy"
	badVerb                 = "badVerb"
	idDoesNotExist          = "idDoesNotExist"
	cannotDisseminateFormat = "cannotDisseminateFormat"
)

type protocolError struct{ code, message string }

var advice = map[string]string{
	cannotDisseminateFormat: "set metadata_prefix to one that `marcaudit probe` tells",
	noSetHierarchy:          "remove set",
	badArgument:             "check set, metadata_prefix and parameters",
	badVerb:                 "check that url is the base address, without ?verb=",
	badResumptionToken:      "the server keeps losing its place in the list, so lower delay or tell its administrator",
}

func (e protocolError) Error() string {
	text := strings.TrimSpace("OAI-PMH error " + e.code)
	if e.message != "" {
		text += " (" + e.message + ")"
	}
	if advice[e.code] != "" {
		text += "; " + advice[e.code]
	}
	return text
}

// codeOf returns the OAI-PMH error code in err, or "".
func codeOf(err error) string {
	refusal, _ := errors.AsType[protocolError](err)
	return refusal.code
}

// ask makes one request. Its error still has to be redacted.
func (c *Client) ask(ctx context.Context, arguments url.Values) (answer, error) {
	response, err := c.http.Do(ctx, arguments)
	if err != nil {
		return answer{}, err
	}
	status := c.http.StatusError(response)
	body := envelope.ToUTF8(response.Body, response.Header.Get("Content-Type"))
	document, err := envelope.Parse(body, "OAI-PMH", "metadata")
	if errors.Is(err, envelope.ErrForeign) {
		err = causes.Address.Errorf("%w, which is not OAI-PMH; check the url", err)
	}
	if err != nil {
		return answer{}, cmp.Or(status, fmt.Errorf("%s %w", c.http.URL(), err))
	}
	// Some servers send the protocol's errors with a 4xx status. A 5xx status is a failure whatever the body
	// says, even noRecordsMatch.
	if _, isTemporary := errors.AsType[*harvest.Error](status); isTemporary {
		return answer{}, status
	}
	if err := c.refusal(document.Root); err != nil || status != nil {
		return answer{}, cmp.Or(err, status)
	}
	verb := arguments.Get("verb")
	a := answer{document: document, body: document.Root.SelectElement(verb), now: parseStamp(envelope.Text(document.Root, "responseDate"))}
	a.resent = response.Resent
	if a.body == nil {
		return answer{}, temporary(fmt.Errorf("%s answered %s with neither a result nor an error", c.http.URL(), verb))
	}
	if a.now.IsZero() {
		a.now, _ = http.ParseTime(response.Header.Get("Date"))
	}
	return a, nil
}

// refusal returns a response's error. Of several errors it prefers any to noRecordsMatch, which may only
// be the result of another.
func (c *Client) refusal(root *xmlquery.Node) error {
	node := cmp.Or(root.SelectElement(`error[not(@code="noRecordsMatch")]`), root.SelectElement("error"))
	if node == nil {
		return nil
	}
	refusal := protocolError{node.SelectAttr("code"), strings.TrimSpace(node.InnerText())}
	err := fmt.Errorf("%s answered with %w", c.http.URL(), refusal)
	if advice[refusal.code] == "" && refusal.code != noRecordsMatch && refusal.code != idDoesNotExist {
		// A code that the protocol does not define usually means trouble inside the server.
		return temporary(err)
	}
	return cmp.Or(refusalCauses[refusal.code], causes.Query).Mark(err)
}

var refusalCauses = map[string]causes.Kind{
	cannotDisseminateFormat: causes.Format, badVerb: causes.Address, badResumptionToken: causes.Paging, noRecordsMatch: causes.NoRecords,
}

func temporary(err error) error { return &harvest.Error{Kind: harvest.Temporary, Err: err} }

// parseStamp reads both granularities and the near misses that servers write. It returns zero for anything else.
func parseStamp(text string) time.Time {
	for _, layout := range []string{time.RFC3339, time.DateOnly, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700", time.DateTime} {
		if stamp, err := time.Parse(layout, text); err == nil {
			return stamp.UTC().Truncate(time.Second)
		}
	}
	return time.Time{}
}
