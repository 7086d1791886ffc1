package testenv

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestZebraFollowsChanges(t *testing.T) {
	zebra := StartZebra(t, collection(t, "1", "2"))
	wantCount(t, zebra, 2)
	zebra.Update(collection(t, "2", "3", "4"))
	wantCount(t, zebra, 4)
	zebra.Delete(collection(t, "1"))
	wantCount(t, zebra, 3)
	zebra.Replace(collection(t, "9"))
	wantCount(t, zebra, 1)
}

func collection(t *testing.T, ids ...string) string {
	text := `<collection xmlns="http://www.loc.gov/MARC21/slim">`
	for _, id := range ids {
		text += `<record><leader>00000nam a2200000 i 4500</leader><controlfield tag="001">` + id + `</controlfield></record>`
	}
	path := filepath.Join(t.TempDir(), "records.xml")
	if err := os.WriteFile(path, []byte(text+"</collection>"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantCount(t *testing.T, zebra *Zebra, count int) {
	t.Helper()
	response, err := http.Get(zebra.URL + "?version=1.2&operation=searchRetrieve&query=cql.allRecords%3D1")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || !strings.Contains(string(body), fmt.Sprintf("numberOfRecords>%d<", count)) {
		t.Fatalf("want %d records, got %s (%v)", count, body, err)
	}
}
