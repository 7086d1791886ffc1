package sru_test

import (
	"context"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/sru"
)

func answer(total int, rest string) string {
	return fmt.Sprintf("<searchRetrieveResponse><numberOfRecords>%d</numberOfRecords>%s</searchRetrieveResponse>", total, rest)
}

func refusal(code int, details string) string {
	return fmt.Sprintf("<diagnostics><diagnostic><uri>info:srw/diagnostic/1/%d</uri><details>%s</details></diagnostic></diagnostics>", code, details)
}

func TestRequests(t *testing.T) {
	slice := []harvest.Condition{{Index: "id", Relation: harvest.AtLeast, Value: `1"\`}, {Index: "id", Relation: harvest.AtLeast, Value: "5", Not: true}}
	for _, c := range []struct {
		options    sru.Options
		conditions []harvest.Condition
		want       url.Values
	}{
		{sru.Options{}, nil, url.Values{
			"version": {"1.2"}, "operation": {"searchRetrieve"}, "query": {"cql.allRecords=1"},
			"recordSchema": {"marcxml"}, "startRecord": {"11"}, "maximumRecords": {"5"}, "recordPacking": nil,
		}},
		{sru.Options{Version: "1.1", StringPacking: true}, nil, url.Values{"recordPacking": {"string"}}},
		{sru.Options{Version: "2.0", StringPacking: true}, nil, url.Values{"recordXMLEscaping": {"string"}, "recordPacking": nil}},
		{sru.Options{Query: "a=1 or b=2 sortBy id"}, slice, url.Values{"query": {`(a=1 or b=2) and id>="1\"\\" not id>="5" sortBy id`}}},
		{sru.Options{Query: "@attrset bib-1 @attr 1=4 ž", PQF: true}, []harvest.Condition{{Index: "1=12", Relation: harvest.Below, Value: "5"}},
			url.Values{"x-pquery": {`@attrset bib-1 @and @attr 1=4 ž @attr 1=12 @attr 2=1 "5"`}, "query": nil}},
	} {
		client := clientOf(t, c.options, func(w http.ResponseWriter, r *http.Request) {
			for name := range c.want {
				if got := r.FormValue(name); got != c.want.Get(name) {
					t.Errorf("%+v: %s is %q", c.options, name, got)
				}
			}
			fmt.Fprint(w, answer(0, ""))
		})
		if _, err := client.Search(t.Context(), harvest.SearchRequest{Conditions: c.conditions, Start: 11, Count: 5}); err != nil {
			t.Error(err)
		}
	}
}

func TestTheVersionAndSchemaAreFoundOnce(t *testing.T) {
	requests := 0
	client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, r *http.Request) {
		requests++
		switch {
		case r.FormValue("version") != "1.1":
			fmt.Fprint(w, "<explainResponse>", refusal(5, "1.1"), "</explainResponse>")
		case r.FormValue("recordSchema") != "MARC21-xml":
			fmt.Fprint(w, answer(0, refusal(66, "")))
		default:
			fmt.Fprint(w, answer(7, ""))
		}
	})
	for range 2 {
		if page, err := client.Search(t.Context(), harvest.SearchRequest{}); err != nil || page.Total != 7 {
			t.Fatal(page, err)
		}
	}
	if requests != 4 {
		t.Errorf("it took %d requests", requests)
	}
}

func TestAPositionThatIsPassedOverIsWithheld(t *testing.T) {
	client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, _ *http.Request) {
		const record = `<record><recordData><record><controlfield tag="001">%d</controlfield></record></recordData><recordPosition>%[1]d</recordPosition></record>`
		fmt.Fprint(w, answer(3, "<records>"+fmt.Sprintf(record, 1)+fmt.Sprintf(record, 3)+"</records>"))
	})
	page, err := client.Search(t.Context(), harvest.SearchRequest{Start: 1, Count: 3})
	if err != nil || len(page.Hits) != 3 || page.Hits[1].Withheld == nil || page.Hits[2].Entries[0].Record.ControlNumber() != "3" {
		t.Errorf("%+v, %v", page, err)
	}
}

func TestACharsetInTheHeaderAloneIsUsed(t *testing.T) {
	client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/xml; charset=ISO-8859-2")
		fmt.Fprint(w, answer(1, "<records><record><recordData><record><controlfield tag='001'>\xae\xe1ba</controlfield></record></recordData></record></records>"))
	})
	page, err := client.Search(t.Context(), harvest.SearchRequest{Start: 1, Count: 1})
	if err != nil || len(page.Hits) != 1 || page.Hits[0].Entries[0].Record.ControlNumber() != "Žába" {
		t.Errorf("%+v, %v", page, err)
	}
}

func TestADiagnosticShowsNoSecret(t *testing.T) {
	options := sru.Options{HTTP: sru.HTTP{SecretParameters: url.Values{"x-key": {"open sesame"}}}}
	client := clientOf(t, options, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, answer(0, refusal(3, r.FormValue("x-key")+" in "+r.URL.RawQuery)))
	})
	_, err := client.Search(t.Context(), harvest.SearchRequest{})
	if err == nil || strings.Contains(err.Error(), "sesame") || !strings.Contains(err.Error(), "diagnostic 3") {
		t.Error(err)
	}
}

// The recordings begin at 1, 11 and 21, so the overlap of one record is not to be had.
func TestRecordedWalks(t *testing.T) {
	for prefix, c := range map[string]struct{ pages, size, total int }{
		"sru11-dnb-walk-p": {3, 10, 23}, "sru12-alma-berkeley-p": {2, 10, 15}, "sru20-melinda-p": {2, 2, 3},
	} {
		var pages [][]byte
		for page := range c.pages {
			pages = append(pages, recordedBody(t, fmt.Sprint(prefix, page+1)))
		}
		client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, r *http.Request) {
			start, _ := strconv.Atoi(r.FormValue("startRecord"))
			_, _ = w.Write(pages[min((start-1)/c.size, c.pages-1)])
		})
		records := map[string]bool{}
		result, err := harvest.Search(t.Context(), client, harvest.Options{}, func(_ context.Context, batch harvest.Batch) (int, error) {
			for _, entry := range batch.Entries {
				if !entry.Deleted {
					records[entry.Record.ControlNumber()] = true
				}
			}
			return len(records), nil
		})
		if err != nil || result.Shortfall != "" || result.Received != c.total || result.Changed {
			t.Errorf("%s: %+v, %v", prefix, result, err)
		}
	}
}

func TestACountThatIsOnlyALowerBoundIsPartial(t *testing.T) {
	const precision = "<resultCountPrecision>info:srw/vocabulary/resultCountPrecision/1/%s</resultCountPrecision>"
	for sign, partial := range map[string]bool{fmt.Sprintf(precision, "minimum"): true, fmt.Sprintf(precision, "exact"): false, refusal(59, ""): true} {
		client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, answer(10_000, sign)) })
		if page, err := client.Search(t.Context(), harvest.SearchRequest{}); err != nil || page.Partial != partial {
			t.Errorf("%s: %+v, %v", sign, page, err)
		}
	}
}

func TestFieldsDirectlyInRecordData(t *testing.T) {
	const fields = `<m:leader>00000nam a2200000 i 4500</m:leader><m:controlfield tag="001">7</m:controlfield>`
	for _, payload := range []string{fields, html.EscapeString(fields)} {
		client := clientOf(t, sru.Options{}, func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprint(w, answer(1, "<records><record><recordData>\n"+payload+"</recordData></record></records>"))
		})
		page, err := client.Search(t.Context(), harvest.SearchRequest{Start: 1, Count: 1})
		if err != nil || len(page.Hits) != 1 || len(page.Hits[0].Entries) != 1 || page.Hits[0].Entries[0].Record.ControlNumber() != "7" {
			t.Errorf("got %+v and %v", page, err)
		}
	}
}
