package probe

import (
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

func recorded(t *testing.T, name string) string {
	return testenv.Data(t, filepath.Join("responses", name))
}

func TestRecordedExplanations(t *testing.T) {
	type summary struct {
		version, title string
		pageCap        int
		schemas        []string
		candidates     indexes
	}
	standard := indexes{[]string{"rec.id"}, []string{"dc.date"}, []string{"rec.lastModificationDate"}}
	for name, want := range map[string]summary{
		"explain12-alma.xml": {"1.2", "", 50, []string{"marcxml", "unimarcxml", "kormarcxml", "cnmarcxml"}, indexes{
			[]string{"alma.mms_id", "rec.id"}, []string{"alma.main_pub_date", "dc.date"}, []string{"alma.mms_modificationDate", "rec.lastModificationDate"},
		}},
		"explain-libris.xml":              {"1.2", "Libris", 0, []string{"marcxml"}, indexes{[]string{"rec.recordIdentifier", "rec.id"}, standard.year, standard.modified}},
		"explain12-packing-uppercase.xml": {"1.2", "Testarchiv Online Search", 99, nil, standard},
	} {
		body, err := os.ReadFile(recorded(t, name))
		if err != nil {
			t.Fatal(err)
		}
		e, err := readExplanation(body)
		if got := (summary{e.version, e.title, e.pageCap, e.schemas, e.candidates()}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v (%v), want %+v", name, got, err, want)
		}
	}
}

// replay answers each operation or verb with a recorded response, and all others with the last.
func replay(t *testing.T, operations []string, names ...string) string {
	for i, name := range names {
		names[i] = recorded(t, name)
	}
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		i := slices.Index(operations, r.FormValue("operation")+r.FormValue("verb"))
		http.ServeFile(w, r, names[(i+len(names))%len(names)])
	})
}

func TestRecordedServers(t *testing.T) {
	explain, identify := []string{"explain"}, []string{"Identify"}
	initialise(t, replay(t, nil, "sru12-bnf-surrogate-diagnostic.xml"), Options{}, "Records: 118425", "Format: UNIMARC")
	initialise(t, replay(t, explain, "explain-libris.xml", "sru12-libris-no-next.xml"), Options{}, "Server: Libris", "Page cap: 10 records")
	initialise(t, replay(t, explain, "explain12-alma.xml", "sru12-alma-3.xml"), Options{}, "Page cap: 50 records, the server says", "page_size = 50")
	initialise(t, replay(t, identify, "oai-aleph-nkp-identify.xml", "oai-aleph-nkp-authorities.xml"), Options{},
		"Deletions: transient", "The first records are authority records")
	initialise(t, replay(t, identify, "oai-medvik-identify-day.xml", "oai-medvik-p1.xml"), Options{}, "to the day", "Records: 3595")
	wantRefusal(t, replay(t, explain, "explain12-packing-uppercase.xml", "sru20-melinda-count-only.xml"), Options{}, "sends no MARC (it lists isad)")
	wantRefusal(t, replay(t, nil, "aleph-xserver-oai_marc.xml"), Options{}, "<present>, which is not OAI-PMH")
}
