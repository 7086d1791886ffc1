package testenv

import (
	"cmp"
	"fmt"
	"html"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// OAIItem is one record of an [OAIRepository].
type OAIItem struct {
	Stamp time.Time
	Set   string
	// Metadata is XML. It is "" for a deleted record.
	Metadata string
}

// OAIRepository is an OAI-PMH server in memory, for tests to wrap in faults. It takes every liberty
// that the protocol allows: lists are not in order of date, and tokens need percent-encoding.
// Like many real servers it pages by offset, so a change in mid-list shifts the rest.
type OAIRepository struct {
	PageSize int
	// Days makes the granularity a day instead of a second.
	Days bool
	// ForgetsDeletions drops deleted records from the lists.
	ForgetsDeletions bool
	// HidesSize leaves out completeListSize.
	HidesSize bool
	// Earliest is what Identify claims, rightly or not.
	Earliest time.Time

	mutex  sync.Mutex
	now    time.Time
	items  map[string]OAIItem
	tokens int
}

// NewOAIRepository returns an empty repository whose clock stands at now. Its MARC prefix is marc21.
func NewOAIRepository(now time.Time) *OAIRepository {
	return &OAIRepository{PageSize: 5, Earliest: now.AddDate(-1, 0, 0), now: now, items: map[string]OAIItem{}}
}

// Put adds, replaces or deletes a record. A zero Stamp stands for the server's present time.
func (o *OAIRepository) Put(identifier string, item OAIItem) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	item.Stamp = cmp.Or(item.Stamp, o.now)
	o.items[identifier] = item
}

// Live returns the metadata of the records that are not deleted, by identifier.
func (o *OAIRepository) Live() map[string]string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	live := map[string]string{}
	for identifier, item := range o.items {
		if item.Metadata != "" {
			live[identifier] = item.Metadata
		}
	}
	return live
}

// Advance moves the server's clock on.
func (o *OAIRepository) Advance(by time.Duration) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.now = o.now.Add(by)
}

// ExpireTokens makes every token given so far a bad one.
func (o *OAIRepository) ExpireTokens() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.tokens++
}

func (o *OAIRepository) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	_ = r.ParseForm() // A bad form has no verb.
	w.Header().Set("Content-Type", "text/xml")
	fmt.Fprintf(w, `<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">`+
		`<responseDate>%s</responseDate><request/>%s</OAI-PMH>`, o.now.UTC().Format(time.RFC3339), o.answer(r.Form))
}

func (o *OAIRepository) granularity() (name, layout string) {
	if o.Days {
		return "YYYY-MM-DD", time.DateOnly
	}
	return "YYYY-MM-DDThh:mm:ssZ", "2006-01-02T15:04:05Z"
}

func (o *OAIRepository) answer(arguments url.Values) string {
	granularity, layout := o.granularity()
	switch arguments.Get("verb") {
	case "Identify":
		return fmt.Sprintf(`<Identify><repositoryName>Test repository</repositoryName><protocolVersion>2.0</protocolVersion>`+
			`<earliestDatestamp>%s</earliestDatestamp><deletedRecord>%s</deletedRecord><granularity>%s</granularity></Identify>`,
			o.Earliest.UTC().Format(layout), map[bool]string{true: "no", false: "persistent"}[o.ForgetsDeletions], granularity)
	case "ListMetadataFormats":
		return `<ListMetadataFormats><metadataFormat><metadataPrefix>oai_dc</metadataPrefix></metadataFormat>` +
			`<metadataFormat><metadataPrefix>marc21</metadataPrefix></metadataFormat></ListMetadataFormats>`
	case "ListSets":
		return o.sets()
	case "GetRecord":
		return o.get(arguments.Get("identifier"))
	case "ListRecords":
		return o.list(arguments)
	}
	return `<error code="badVerb"/>`
}

func (o *OAIRepository) get(identifier string) string {
	if item, known := o.items[identifier]; !known || item.Metadata == "" && o.ForgetsDeletions {
		return `<error code="idDoesNotExist"/>`
	}
	return "<GetRecord>" + o.record(identifier) + "</GetRecord>"
}

func (o *OAIRepository) sets() string {
	sets := map[string]bool{}
	for _, item := range o.items {
		if item.Set != "" {
			sets["<set><setSpec>"+item.Set+"</setSpec><setName>The set "+item.Set+"</setName></set>"] = true
		}
	}
	if len(sets) == 0 {
		return `<error code="noSetHierarchy"/>`
	}
	return "<ListSets>" + strings.Join(slices.Sorted(maps.Keys(sets)), "") + "</ListSets>"
}

func (o *OAIRepository) list(arguments url.Values) string {
	tokenStart := fmt.Sprintf("a+b /%d?", o.tokens)
	if token := arguments.Get("resumptionToken"); token != "" {
		query, valid := strings.CutPrefix(token, tokenStart)
		if arguments.Has("metadataPrefix") || arguments.Has("set") || arguments.Has("from") || arguments.Has("until") {
			return `<error code="badArgument"/>`
		} else if !valid {
			return `<error code="badResumptionToken"/>`
		}
		arguments, _ = url.ParseQuery(query) // We wrote it.
	}
	matches, code := o.match(arguments)
	offset, _ := strconv.Atoi(arguments.Get("offset"))
	if code != "" || offset >= len(matches) {
		return `<error code="` + cmp.Or(code, "noRecordsMatch") + `"/>`
	}
	var page strings.Builder
	end := min(offset+o.PageSize, len(matches))
	for _, identifier := range matches[offset:end] {
		page.WriteString(o.record(identifier))
	}
	token, size := "", fmt.Sprintf(` completeListSize="%d"`, len(matches))
	if end < len(matches) {
		arguments.Set("offset", strconv.Itoa(end))
		token = html.EscapeString(tokenStart + arguments.Encode())
	}
	if o.HidesSize {
		size = ""
	}
	return fmt.Sprintf("<ListRecords>%s<resumptionToken%s>%s</resumptionToken></ListRecords>", &page, size, token)
}

func (o *OAIRepository) match(arguments url.Values) (identifiers []string, errorCode string) {
	if arguments.Get("metadataPrefix") != "marc21" {
		return nil, "cannotDisseminateFormat"
	}
	_, layout := o.granularity()
	from, until := arguments.Get("from"), arguments.Get("until")
	for _, bound := range []string{from, until} {
		if _, err := time.Parse(layout, bound); bound != "" && (err != nil || until != "" && from > until) {
			return nil, "badArgument"
		}
	}
	for identifier, item := range o.items {
		stamp := item.Stamp.UTC().Format(layout)
		if stamp >= from && stamp <= cmp.Or(until, stamp) && item.Set == cmp.Or(arguments.Get("set"), item.Set) &&
			(item.Metadata != "" || !o.ForgetsDeletions) {
			identifiers = append(identifiers, identifier)
		}
	}
	slices.Sort(identifiers)
	return identifiers, ""
}

func (o *OAIRepository) record(identifier string) string {
	_, layout := o.granularity()
	item := o.items[identifier]
	header := fmt.Sprintf("<identifier>%s</identifier><datestamp>%s</datestamp>", identifier, item.Stamp.UTC().Format(layout))
	if item.Set != "" {
		header += "<setSpec>" + item.Set + "</setSpec>"
	}
	header += "</header>"
	if item.Metadata == "" {
		return `<record><header status="deleted">` + header + "</record>"
	}
	return "<record><header>" + header + "<metadata>" + item.Metadata + "</metadata></record>"
}
