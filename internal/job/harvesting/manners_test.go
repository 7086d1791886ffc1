package harvesting_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/store"
)

// before returns the address of a server that calls wait, and then answers as a good one.
func before(t *testing.T, wait func()) string {
	inner := newServer(t, books(100), quirks{pageCap: 10})
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		wait()
		inner.ServeHTTP(w, r)
	})
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func harvestBoth(t *testing.T, first, second string) {
	site := newSite(t, "sru", first)
	site.write(config.DefaultFile, []byte(sourceTable("union", "sru", first)+sourceTable("other", "sru", second)))
	site.wantComplete(options{}, books(100))
}

func TestSourcesOnOneServerTakeTurns(t *testing.T) {
	var open atomic.Int32
	address := before(t, func() {
		if open.Add(1) > 1 {
			t.Error("two requests are under way")
		}
		time.Sleep(2 * time.Millisecond)
		open.Add(-1)
	})
	harvestBoth(t, address+"/books", address+"/serials")
}

func TestSourcesOnTwoServersRunSideBySide(t *testing.T) {
	// Neither server answers until both have been asked.
	var asked sync.WaitGroup
	asked.Add(2)
	meet := func() func() { return sync.OnceFunc(func() { asked.Done(); asked.Wait() }) }
	harvestBoth(t, before(t, meet()), before(t, meet()))
}

func TestSecretsReachNeitherTheLogNorTheDatabase(t *testing.T) {
	t.Setenv("UNION_PASSWORD", "open sesame")
	server := newServer(t, books(250), quirks{})
	server.setHook(func(w http.ResponseWriter, r request) bool {
		if _, password, _ := r.BasicAuth(); password != "open sesame" || r.FormValue("x-key") != password {
			t.Error("the secrets did not arrive")
		}
		return r.number > 1 && say(w, envelope(0, strings.Replace(diagnostic(2), "No", r.FormValue("x-key"), 1)))
	})
	site := newSite(t, "sru", server.URL, `username = "qa"`, `password_env = "UNION_PASSWORD"`, `parameters_env = { x-key = "UNION_PASSWORD" }`)
	site.wantUnfinished(options{}, store.StateIncomplete, "diagnostic 2: ***")
	database, err := os.ReadFile(filepath.Join(site.dir, "marcaudit.db"))
	must(t, err)
	if strings.Contains(string(database)+site.log.String(), "sesame") {
		t.Error("the secret was written down")
	}
}

func TestAKeyInThePathStaysSecretAndParametersArriveAsWritten(t *testing.T) {
	t.Setenv("UNION_KEY", "open/sesame+=")
	repository := newRepository(t, 30, day)
	const parameters = "db=books;serials&bare&z=a+b%2Cc&rate=5%&"
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.RequestURI, "/oai/open%2Fsesame+=/list?"+parameters) || r.FormValue("key") != "" {
			t.Errorf("the server got %s", r.RequestURI)
		}
		if slices.Contains(repository.describe(r.URL.Query()).matches, 4) && r.FormValue("verb") != "Identify" {
			say(w, refuse(w, http.StatusInternalServerError, r.URL.Path+" "+r.URL.EscapedPath()))
			return
		}
		repository.serve(w, r)
	})
	site := newSite(t, "oai", address+"/oai/{key}/list?"+parameters, `parameters_env = { key = "UNION_KEY" }`, "retries = 0")
	site.wantUnfinished(options{}, store.StateIncomplete, "/oai/{key}/list answered", "/oai/***/list")
	database, err := os.ReadFile(filepath.Join(site.dir, "marcaudit.db"))
	must(t, err)
	if strings.Contains(string(database)+site.log.String(), "sesame") {
		t.Error("the secret was written down")
	}
}
