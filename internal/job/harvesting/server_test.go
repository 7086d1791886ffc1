package harvesting_test

import (
	"cmp"
	"fmt"
	"math/big"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

// quirks are the ways of a server. The zero value is a good one.
type quirks struct {
	pageCap, window int
	// pastWindow is "diagnostic" (the default), "empty", "zero", "status" or "clamp".
	pastWindow string
	numeric    bool
	lacksNot   bool
	// rangeCap makes a comparison match only so many of the lowest values, as in Zebra.
	rangeCap int
	// numbering is "none", "page" (each from 1) or "zero" (from 0).
	numbering string
	miscount  func(total int) int
	// stand returns what stands in place of a record, or "".
	stand func(marc.Record) string
}

// server is an SRU server. Its hook runs before each request with the lock held, and may answer instead.
type server struct {
	*httptest.Server
	sync.Mutex
	quirks
	records []marc.Record
	hook    func(w http.ResponseWriter, r request) (answered bool)
	// requests lists all so far, and delivered counts the records sent.
	requests  []request
	delivered int
}

type request struct {
	*http.Request
	number, start, count int
	query                string
}

func newServer(t testing.TB, records []marc.Record, q quirks) *server {
	s := &server{records: slices.Clone(records), quirks: q}
	s.Server = httptest.NewServer(s)
	t.Cleanup(s.Close)
	return s
}

// change edits the server between harvests, and clears its counts.
func (s *server) change(edit func()) {
	s.Lock()
	defer s.Unlock()
	s.requests, s.delivered = nil, 0
	edit()
}

func (s *server) setHook(hook func(http.ResponseWriter, request) bool) {
	s.change(func() { s.hook = hook })
}

func (s *server) counts() (requests []request, delivered int) {
	s.Lock()
	defer s.Unlock()
	return s.requests, s.delivered
}

func (s *server) catalogue() []marc.Record {
	s.Lock()
	defer s.Unlock()
	return slices.Clone(s.records)
}

func (s *server) ServeHTTP(w http.ResponseWriter, raw *http.Request) {
	s.Lock()
	defer s.Unlock()
	r := request{Request: raw, number: len(s.requests) + 1, query: raw.FormValue("query")}
	r.start, _ = strconv.Atoi(raw.FormValue("startRecord"))
	r.count, _ = strconv.Atoi(raw.FormValue("maximumRecords"))
	s.requests = append(s.requests, r)
	if s.hook == nil || !s.hook(w, r) {
		s.answer(w, r)
	}
}

func envelope(total int, rest string) string {
	return fmt.Sprintf(`<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><numberOfRecords>%d</numberOfRecords>%s</searchRetrieveResponse>`, total, rest)
}

func diagnostic(code int) string {
	return fmt.Sprintf(`<diagnostics><diagnostic><uri>info:srw/diagnostic/1/%d</uri><message>No</message></diagnostic></diagnostics>`, code)
}

func (s *server) answer(w http.ResponseWriter, r request) {
	found, ok := s.match(r.query)
	total, reach := len(found), min(len(found), cmp.Or(s.window, len(found)))
	if s.miscount != nil {
		total = s.miscount(total)
	}
	from, count := r.start-1, min(r.count, cmp.Or(s.pageCap, r.count))
	switch beyond := count > 0 && from >= reach && from > 0; {
	case !ok:
		fmt.Fprint(w, envelope(0, diagnostic(37)))
	case !beyond, s.pastWindow == "empty":
		fmt.Fprint(w, envelope(total, s.page(found[min(from, reach):min(from+count, reach)], r.start)))
	case from < len(found) && s.pastWindow == "zero":
		fmt.Fprint(w, envelope(0, ""))
	case from < len(found) && s.pastWindow == "status":
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, envelope(total, diagnostic(61)))
	case from < len(found) && s.pastWindow == "clamp":
		fmt.Fprint(w, envelope(total, s.page(found[reach-count:reach], r.start)))
	default:
		fmt.Fprint(w, envelope(total, diagnostic(61)))
	}
}

func (s *server) page(records []marc.Record, start int) string {
	var out strings.Builder
	for i, record := range records {
		data := recordXML(record)
		if s.stand != nil {
			data = cmp.Or(s.stand(record), data)
		}
		fmt.Fprintf(&out, "<record><recordSchema>marcxml</recordSchema><recordData>%s</recordData>", data)
		if position, numbered := map[string]int{"": start + i, "page": i + 1, "zero": start + i - 1}[s.numbering]; numbered {
			fmt.Fprintf(&out, "<recordPosition>%d</recordPosition>", position)
		}
		out.WriteString("</record>")
	}
	s.delivered += len(records)
	return "<records>" + out.String() + "</records>"
}

func recordXML(record marc.Record) string {
	out := "<record><leader>" + record.Leader() + "</leader>"
	for field := range record.Fields() {
		if field.IsControl() {
			out += `<controlfield tag="` + field.Tag() + `">` + field.Value() + "</controlfield>"
			continue
		}
		ind1, ind2 := field.Indicators()
		out += `<datafield tag="` + field.Tag() + `" ind1="` + string(ind1) + `" ind2="` + string(ind2) + `">`
		for subfield := range field.Subfields() {
			out += `<subfield code="` + string(subfield.Code) + `">` + subfield.Value + "</subfield>"
		}
		out += "</datafield>"
	}
	return out + "</record>"
}

var clause = regexp.MustCompile(` (and|not) (\w+)(>=|<|>)"([^"]*)"`)

// match knows the indexes id, modified (YYYYMMDD) and year (every 264 $c). Any query matches all.
func (s *server) match(query string) (found []marc.Record, ok bool) {
	found = slices.Clone(s.records)
	for _, c := range clause.FindAllStringSubmatch(query, -1) {
		not, index := c[1] == "not", c[2]
		if not && s.lacksNot {
			return nil, false
		}
		passes := s.comparison(index, c[3], c[4])
		found = slices.DeleteFunc(found, func(r marc.Record) bool { return slices.ContainsFunc(indexed(r, index), passes) == not })
	}
	return found, true
}

func (s *server) comparison(index, relation, bound string) func(string) bool {
	number, _ := new(big.Int).SetString(bound, 10)
	passes := func(value string) bool {
		order := strings.Compare(value, bound)
		if s.numeric {
			n, ok := new(big.Int).SetString(value, 10)
			if !ok || number == nil {
				return false
			}
			order = n.Cmp(number)
		}
		return relation == "<" && order < 0 || relation == ">=" && order >= 0 || relation == ">" && order > 0
	}
	if s.rangeCap == 0 {
		return passes
	}
	var values []string
	for _, record := range s.records {
		values = append(values, indexed(record, index)...)
	}
	slices.Sort(values)
	values = slices.DeleteFunc(slices.Compact(values), func(value string) bool { return !passes(value) })
	values = values[:min(len(values), s.rangeCap)]
	return func(value string) bool { return passes(value) && value <= values[len(values)-1] }
}

func indexed(record marc.Record, index string) (values []string) {
	switch stamp := record.Field("005").Value(); {
	case index == "id" && record.ControlNumber() != "":
		values = append(values, record.ControlNumber())
	case index == "modified" && stamp != "":
		values = append(values, stamp[:8])
	case index == "year":
		for subfield := range record.Field("264").Subfields() {
			values = append(values, subfield.Value)
		}
	}
	return values
}
