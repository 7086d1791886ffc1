package probe

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

const (
	marc21Record  = `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">%d</controlfield></record>`
	unimarcRecord = `<record><leader>00000nam0 2200000   450 </leader><controlfield tag="001">%d</controlfield>` +
		`<datafield tag="100" ind1=" " ind2=" "><subfield code="a">20200101d2020    m  y0frey50      ba</subfield></datafield></record>`
)

func newRepository(record string) *testenv.OAIRepository {
	repository := testenv.NewOAIRepository(time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC))
	for i := range 12 {
		repository.Put(fmt.Sprint("oai:test:", i), testenv.OAIItem{Set: []string{"books", "maps", "maps"}[i%3], Metadata: fmt.Sprintf(record, i)})
	}
	return repository
}

func TestWhatInitWritesHarvestsARepository(t *testing.T) {
	address := serve(t, newRepository(marc21Record).ServeHTTP)
	c, _ := initialise(t, address, Options{}, "OAI-PMH 2.0", "to the second", "Records: 12", "Page cap: 5", "Set: maps (The set maps)", `metadata_prefix = "marc21"`)
	wantHarvests(t, c, 12)
	c, _ = initialise(t, address+"?verb=ListRecords&metadataPrefix=oai_dc&set=maps", Options{}, `set = "maps"`)
	wantHarvests(t, c, 8)
}

func TestARepositoryThatListsOnlyBySet(t *testing.T) {
	repository := newRepository(marc21Record)
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if query := r.URL.Query(); query.Has("metadataPrefix") && !query.Has("set") {
			r.URL.RawQuery += "&from=bad"
		}
		repository.ServeHTTP(w, r)
	})
	c, _ := initialise(t, address+"/OAI", Options{}, `set = "books"`, "the first one was taken")
	wantHarvests(t, c, 4)
}

func TestOtherFormats(t *testing.T) {
	c, text := initialise(t, serve(t, newRepository(unimarcRecord).ServeHTTP), Options{}, "Format: UNIMARC")
	if strings.Contains(text, "Warning") {
		t.Errorf("UNIMARC gets a warning: %s", text)
	}
	wantHarvests(t, c, 12)
	authority := strings.Replace(unimarcRecord, "nam0", "nx  ", 1)
	initialise(t, serve(t, newRepository(authority).ServeHTTP), Options{}, "The first records are authority records")
	wantRefusal(t, serve(t, newRepository("<dc>%d</dc>").ServeHTTP), Options{}, "sends no MARC (it lists oai_dc, marc21)")
}

func TestCredentialsInTheAddressAreUsedButNotKept(t *testing.T) {
	repository := newRepository(marc21Record)
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "librarian" || password != "s3cret" || r.FormValue("x-password") != "hunter2" || r.FormValue("base") != "x" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		recorder := httptest.NewRecorder()
		repository.ServeHTTP(recorder, r)
		_, _ = io.WriteString(w, strings.ReplaceAll(recorder.Body.String(), "Test repository", "Hello s3cret hunter2"))
	})
	pasted := strings.Replace(address, "//", "//librarian:s3cret@", 1) + "/?base=x&x-password=hunter2"
	c, text := initialise(t, pasted, Options{}, "Server: Hello *** ***", "Fill in username")
	for _, secret := range []string{"librarian", "s3cret", "hunter2"} {
		if strings.Contains(text, secret) {
			t.Errorf("%s is in %s", secret, text)
		}
	}
	t.Setenv("MARCAUDIT_PASSWORD", "s3cret")
	t.Setenv("MARCAUDIT_X_PASSWORD", "hunter2")
	c.Sources[0].Username = "librarian"
	wantHarvests(t, c, 12)

	c, _ = initialise(t, address+"/?base=x&x-password=hunter2", Options{Username: "librarian", PasswordEnv: "MARCAUDIT_PASSWORD"})
	wantHarvests(t, c, 12)

	wantRefusal(t, strings.Replace(address, "//", "//nobody:s3cret@", 1), Options{}, "HTTP 401")
	wantRefusal(t, "qa:s3cret@"+testenv.FreeAddress(t)+"/books", Options{}, "cannot connect")
	for _, unreadable := range []string{"http://127.0.0.1:1/s3cret@x", "http://qa:s3cret%zz@127.0.0.1/", "http://127.0.0.1:1#s3cret@x"} {
		if _, err := newTarget(unreadable, Options{}); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: got %v", unreadable, err)
		}
	}
}

func TestServerTextStaysText(t *testing.T) {
	const hostile = "x\"\n[mail]\nhost = \"evil\" \\ \u009b2J \u202e"
	repository := newRepository(marc21Record)
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		if query.Get("metadataPrefix") == "marc"+hostile {
			query.Set("metadataPrefix", "marc21")
		}
		r.URL.RawQuery = query.Encode()
		recorder := httptest.NewRecorder()
		repository.ServeHTTP(recorder, r)
		_, _ = io.WriteString(w, strings.NewReplacer("Test repository", hostile, "The set", hostile, ">marc21<", ">marc"+hostile+"<").Replace(recorder.Body.String()))
	})
	c, text := initialise(t, address, Options{})
	if c.Mail != nil || c.Sources[0].MetadataPrefix != "marc"+hostile || plaintext.Line(text) != text {
		t.Errorf("got the prefix %q from %q", c.Sources[0].MetadataPrefix, text)
	}
}

func TestAWebPageIsNoCatalogue(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<html><title>Our library</title></html>")
	})
	wantRefusal(t, address, Options{}, "an HTML page titled “Our library”, which is not OAI-PMH")
	wantRefusal(t, "file:///records.mrc", Options{}, "only servers can be probed")
}
