package oai

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/marc"
)

// replay returns a client whose server answers everything with one recorded response.
func replay(t *testing.T, name string) *Client {
	path := testenv.Data(t, filepath.Join("responses", name))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, path) }))
	t.Cleanup(server.Close)
	client, err := New(server.URL, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func TestRecordedPages(t *testing.T) {
	type summary struct {
		bibliographic, authority, deleted, size int
		token                                   string
	}
	for name, want := range map[string]summary{
		"oai-aleph-mzk-p1.xml":           {bibliographic: 10, token: "201408211302186999999999999999MZK01-VDK:MZK01-VDK"},
		"oai-aleph-mzk-p2.xml":           {bibliographic: 1},
		"oai-aleph-nkp-authorities.xml":  {authority: 6},
		"oai-aleph-with-deleted.xml":     {bibliographic: 2, deleted: 1},
		"oai-bibsys-marcxchange.xml":     {bibliographic: 7},
		"oai-cosmotron.xml":              {bibliographic: 1},
		"oai-medvik-p1.xml":              {bibliographic: 1, token: "xaiutmvy00003", size: 3595},
		"oai-medvik-p2-only-deleted.xml": {deleted: 1},
	} {
		p, err := replay(t, name).listRecords(t.Context(), url.Values{})
		got := summary{token: p.token, size: p.size}
		for i, entry := range p.entries {
			switch {
			case entry.Unreadable != nil || !strings.HasPrefix(entry.Identifier, "oai:") || p.stamps[i].IsZero():
				t.Errorf("%s: %+v", name, entry)
			case entry.Deleted:
				got.deleted++
			case entry.Record.Kind() == marc.Authority:
				got.authority++
			case entry.Record.Kind() == marc.Bibliographic:
				got.bibliographic++
			}
		}
		if err != nil || got != want {
			t.Errorf("%s: got %+v (%v), want %+v", name, got, err, want)
		}
	}
}

func TestRecordedErrors(t *testing.T) {
	for name, want := range map[string]string{
		"oai-aleph-norecordsmatch.xml":     "OAI-PMH error noRecordsMatch",
		"oai-error-badresumptiontoken.xml": "OAI-PMH error badResumptionToken (This resumptionToken is invalid)",
		"oai-error-cannotdisseminate.xml":  "OAI-PMH error cannotDisseminateFormat; set metadata_prefix",
		"aleph-xserver-oai_marc.xml":       "an XML document named <present>, which is not OAI-PMH",
	} {
		if _, err := replay(t, name).listRecords(t.Context(), url.Values{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestRecordedIdentities(t *testing.T) {
	for name, want := range map[string]Identity{
		"oai-aleph-nkp-identify.xml": {
			Name: "National Library of the CR", ProtocolVersion: "2.0", Seconds: true, DeletedRecords: "transient",
			Now: time.Date(2015, 3, 31, 11, 39, 48, 0, time.UTC), Earliest: time.Date(2012, 6, 30, 22, 26, 40, 0, time.UTC),
		},
		"oai-medvik-identify-day.xml": {
			Name: "Katalog MEDVIK", ProtocolVersion: "2.0", DeletedRecords: "persistent",
			Now: time.Date(2015, 1, 26, 0, 0, 0, 0, time.UTC), Earliest: time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC),
		},
	} {
		if got, err := replay(t, name).Identify(t.Context()); err != nil || got != want {
			t.Errorf("%s: got %+v (%v), want %+v", name, got, err, want)
		}
	}
}
