package probe

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/internal/envelope"
	"github.com/marcaudit/marcaudit/internal/fetch"
)

// explanation is what an SRU server says of itself. Much of it is often missing or untrue.
type explanation struct {
	version, title string
	pageCap        int
	// schemas has those that look like MARC, with MARC 21 first.
	schemas, otherSchemas []string
	indexes               []string
}

var (
	// indexName keeps out whatever would be more than a name in a query.
	indexName   = regexp.MustCompile(`^[A-Za-z][\w.-]{0,80}$`)
	marcForm    = regexp.MustCompile(`(?i)marc`)
	foreignMARC = regexp.MustCompile(`(?i)(uni|inter|kor|cn|dan|nor|rus|ukr)-?marc`)

	numberIndex   = regexp.MustCompile(`(?i)^(rec\.(id|identifier|recordIdentifier)|.*\.(mms_id|idn|ppn|local-?number))$`)
	yearIndex     = regexp.MustCompile(`(?i)^(dc\.date|.*\.(main_pub_date|jhr|jah|year|pubyear|pubdate))$`)
	modifiedIndex = regexp.MustCompile(`(?i)(^|\.)(mms_|last)?(modificationDate|modified|date-?time-?last-?modified)$`)
)

func (p *prober) explain(ctx context.Context) (e explanation, err error) {
	client, err := fetch.New(p.target.url, p.target.access)
	if err != nil {
		return e, err
	}
	defer client.Close()
	err = p.ask(ctx, func() error {
		response, err := client.Do(ctx, url.Values{"operation": {"explain"}, "version": {"1.2"}})
		if err != nil {
			return err
		}
		e, err = readExplanation(envelope.ToUTF8(response.Body, response.Header.Get("Content-Type")))
		if err != nil {
			return cmp.Or(client.StatusError(response), fmt.Errorf("%s %w", client.URL(), err))
		}
		return nil
	})
	return e, client.Redact(err)
}

func readExplanation(body []byte) (e explanation, err error) {
	response, err := envelope.Parse(body, "explainResponse", "recordData")
	if err != nil {
		return e, err
	}
	if version := envelope.Text(response.Root, "version"); slices.Contains(sruVersions, version) {
		e.version = version
	}
	// An answer with only a diagnostic still shows that this is SRU.
	record, unreadable := envelope.Parse(response.Payload(response.Root.SelectElement("record/recordData")), "explain", "")
	if unreadable == nil {
		e.readRecord(record)
	}
	return e, nil
}

func (e *explanation) readRecord(record *envelope.Document) {
	root := record.Root
	e.title = envelope.Text(root, "databaseInfo/title")
	e.pageCap, _ = strconv.Atoi(envelope.Text(root, `configInfo/setting[@type="maximumRecords"]`))
	var foreign []string
	for _, schema := range root.SelectElements("schemaInfo/schema") {
		switch name := cmp.Or(schema.SelectAttr("name"), schema.SelectAttr("identifier")); {
		case foreignMARC.MatchString(name):
			foreign = append(foreign, name)
		case marcForm.MatchString(name + schema.SelectAttr("identifier")):
			e.schemas = append(e.schemas, name)
		default:
			e.otherSchemas = append(e.otherSchemas, name)
		}
	}
	e.schemas = append(e.schemas, foreign...)
	for _, node := range root.SelectElements("indexInfo/index/map/name") {
		if name := strings.TrimPrefix(node.SelectAttr("set")+"."+strings.TrimSpace(node.InnerText()), "."); indexName.MatchString(name) {
			e.indexes = append(e.indexes, name)
		}
	}
}

// candidates returns the indexes worth a trial. The standard names come last, since servers have more than they list.
func (e explanation) candidates() indexes {
	matching := func(pattern *regexp.Regexp, standard string) []string {
		listed := slices.DeleteFunc(slices.Clone(e.indexes), func(name string) bool { return !pattern.MatchString(name) })
		return distinct(append(listed[:min(len(listed), 3)], standard))
	}
	return indexes{matching(numberIndex, "rec.id"), matching(yearIndex, "dc.date"), matching(modifiedIndex, "rec.lastModificationDate")}
}

// distinct drops empty and repeated names, and keeps the order.
func distinct(names []string) (kept []string) {
	for _, name := range names {
		if name != "" && !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}
