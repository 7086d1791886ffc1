package oai

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"
)

var (
	tokenElement = regexp.MustCompile(`(<resumptionToken[^>]*>)([^<]*)(</resumptionToken>)`)
	firstPayload = regexp.MustCompile(`(?s)<metadata>.*?</metadata>(.*)`)
)

type damage func(w http.ResponseWriter, body string) string

func replace(old, with string) damage {
	return func(_ http.ResponseWriter, body string) string { return strings.ReplaceAll(body, old, with) }
}

func instead(body string) damage { return func(http.ResponseWriter, string) string { return body } }

func TestDamageThatCostsNoRetry(t *testing.T) {
	for name, change := range map[string]damage{
		"a control character in a header":   replace("<datestamp>", "\x0b<datestamp>&#x1;"),
		"a control character in a record":   replace("</controlfield>", `</controlfield><controlfield tag="005">`+"\x02&#x1b;</controlfield>"),
		"an XML declaration in each record": replace("<metadata>", `<metadata><?xml version="1.0" encoding="UTF-8"?>`),
		"a warning before the document":     replace("<?xml", "PHP Notice: undefined index<br>\n<?xml"),
		"blanks around the token": func(_ http.ResponseWriter, body string) string {
			return tokenElement.ReplaceAllString(body, "$1\n  $2\n$3")
		},
		"gzip without its header": func(_ http.ResponseWriter, body string) string {
			var packed bytes.Buffer
			writer := gzip.NewWriter(&packed)
			_, _ = writer.Write([]byte(body))
			_ = writer.Close()
			return packed.String()
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.spoilOnce(change)
			if l := f.wantExactCopy(); len(l.failures) > 0 || f.spoil != nil {
				t.Errorf("failures: %v", l.failures)
			}
		})
	}
}

func TestDamageThatIsAskedForAgain(t *testing.T) {
	for words, change := range map[string]damage{
		"cut short":                     func(_ http.ResponseWriter, body string) string { return strings.Split(body, "<resumptionToken")[0] },
		"an HTML page titled “Sorry”":   instead("<html><title>Sorry</title></html>"),
		"an empty body":                 instead(""),
		"neither a result nor an error": instead(respond("")),
		"error internalError (db down)": instead(respond(`<error code="internalError">db down</error>`)),
		"HTTP 503": func(w http.ResponseWriter, _ string) string {
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(http.StatusServiceUnavailable)
			return respond(`<error code="noRecordsMatch"/>`)
		},
	} {
		t.Run(words, func(t *testing.T) {
			f := newFixture(t)
			f.spoilOnce(change)
			l := f.wantExactCopy()
			if len(l.failures) != 1 || !strings.Contains(l.failures[0].Error(), words) || (l.failures[0].RetryAfter == 7*time.Second) != (words == "HTTP 503") {
				t.Errorf("failures: %v", l.failures)
			}
		})
	}
}

func TestAFalseEndIsNotBelieved(t *testing.T) {
	for _, hidesSize := range []bool{false, true} {
		for request := range 6 {
			f := newFixture(t)
			f.HidesSize = hidesSize
			f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
				if len(f.requests) == request+1 {
					return respond(`<error code="noRecordsMatch"/>`)
				}
				return proper(arguments)
			}
			f.wantExactCopy()
		}
	}
}

func TestListsThatAreAlwaysCutAreNarrowedToFit(t *testing.T) {
	f := newFixture(t)
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		return tokenElement.ReplaceAllString(proper(arguments), "$1$3")
	}
	if l := f.wantExactCopy(); l.last.Estimate != "" {
		t.Errorf("a cut list is taken for an estimate: %s", l.last.Estimate)
	}
}

func TestALiveHeaderWithoutMetadataIsNoDeletion(t *testing.T) {
	f := newFixture(t)
	f.spoilOnce(func(_ http.ResponseWriter, body string) string { return firstPayload.ReplaceAllString(body, "$1") })
	if l := f.list(Options{}, time.Time{}); l.err != nil || len(l.live) != 59 || len(l.unreadable) != 1 || len(l.deleted) != 0 {
		t.Errorf("got %d records; unreadable %v, deleted %v, error %v", len(l.live), l.unreadable, l.deleted, l.err)
	}
}

func TestEmptyPagesGoOnWhileTheTokenChanges(t *testing.T) {
	f := newFixture(t)
	empty := 2 * fewEmptyPages
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		token := strings.TrimLeft(arguments.Get("resumptionToken"), "!")
		if token == "" {
			return proper(arguments)
		}
		empty--
		if empty >= 0 {
			return respond("<ListRecords><resumptionToken>!" + html.EscapeString(arguments.Get("resumptionToken")) + "</resumptionToken></ListRecords>")
		}
		arguments.Set("resumptionToken", token)
		return proper(arguments)
	}
	if f.wantExactCopy(); len(f.windows()) > 5 {
		t.Errorf("a window was given up: %v", f.windows())
	}
}

func TestAServerWithOnlyEmptyPagesIsGivenUp(t *testing.T) {
	f := newFixture(t)
	f.spoil = func(http.ResponseWriter, url.Values, func(url.Values) string) string {
		return respond("<ListRecords><resumptionToken>more</resumptionToken></ListRecords>")
	}
	f.wantError(Options{}, "more than 200 empty pages")
}

func TestAServerThatWantsThePrefixBesideTheToken(t *testing.T) {
	f := newFixture(t)
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		if !arguments.Has("metadataPrefix") {
			return respond(`<error code="badArgument"/>`)
		}
		if arguments.Has("resumptionToken") {
			arguments.Del("metadataPrefix")
		}
		return proper(arguments)
	}
	if f.wantExactCopy(); len(f.requests) > 25 {
		t.Errorf("it took %d requests", len(f.requests))
	}
}

func TestAnEmptyListWordedAsAWrongFormat(t *testing.T) {
	f := newFixture(t)
	f.Earliest = serverNow.AddDate(-3, 0, 0)
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		return strings.ReplaceAll(proper(arguments), noRecordsMatch, cannotDisseminateFormat)
	}
	f.wantExactCopy()
}

func TestALoopIsKnownByItsContent(t *testing.T) {
	for _, period := range []int{1, 7} {
		f := newFixture(t)
		f.spoil = func(http.ResponseWriter, url.Values, func(url.Values) string) string {
			n := len(f.requests)
			return respond(fmt.Sprintf(`<ListRecords><record><header><identifier>%d</identifier></header><metadata>%s</metadata></record>`+
				`<resumptionToken>always-new-%d</resumptionToken></ListRecords>`, min(n, 3+n%period), metadata("x"), n))
		}
		f.wantError(Options{}, "loops")
		if len(f.requests) > 30*maxFailedWindows {
			t.Errorf("a loop of %d pages took %d requests to see", period, len(f.requests))
		}
	}
}

func TestOneTokenForAllPagesIsNoLoopAndLosesNoPage(t *testing.T) {
	for name, lose := range map[string]func() string{
		"an empty answer": func() string { return "" },
		// Then net/http asks again by itself.
		"a dropped connection": func() string { panic(http.ErrAbortHandler) },
	} {
		t.Run(name, func(t *testing.T) {
			for lost := range 14 {
				f := newFixture(t)
				f.useOneToken(lost, lose)
				f.wantExactCopy()
			}
		})
	}
}

// useOneToken makes the server keep the place itself, and lose its answer to one request.
func (f *fixture) useOneToken(lost int, lose func() string) {
	f.HidesSize = true
	place := ""
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		if arguments.Has("resumptionToken") {
			arguments.Set("resumptionToken", place)
		}
		body := proper(arguments)
		place = "ended"
		if token := tokenElement.FindStringSubmatch(body); token != nil && token[2] != "" {
			place, body = html.UnescapeString(token[2]), tokenElement.ReplaceAllString(body, "${1}session$3")
		}
		if len(f.requests) == lost {
			return lose()
		}
		return body
	}
}

func TestAWrongPrefixIsNamed(t *testing.T) {
	f := newFixture(t)
	f.wantError(Options{MetadataPrefix: "marcxml"}, "cannotDisseminateFormat; set metadata_prefix")
	f.spoil = func(_ http.ResponseWriter, arguments url.Values, proper func(url.Values) string) string {
		return regexp.MustCompile(`<metadata>.*?</metadata>`).ReplaceAllString(proper(arguments), "<metadata><dc><title>x</title></dc></metadata>")
	}
	f.wantError(Options{}, "sends records that are not MARC")
}
