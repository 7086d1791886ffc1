package session

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/pqf"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

// ztest starts YAZ's test server, which logs how it understood each request.
func ztest(t *testing.T, arguments ...string) (settings Settings, log func() string) {
	program, path := testenv.Program(t, "yaz-ztest"), filepath.Join(t.TempDir(), "log")
	address := testenv.Serve(t, func(port string) *exec.Cmd {
		return exec.Command(program, append(arguments, "-l", path, "tcp:127.0.0.1:"+port)...)
	})
	return Settings{Address: address, Databases: []string{"Default"}, Timeout: time.Minute}, func() string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

func open(t *testing.T, settings Settings) *Session {
	t.Helper()
	s, err := Open(t.Context(), settings)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func search(t *testing.T, s *Session, text string) (Result, error) {
	t.Helper()
	query, err := pqf.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return s.Search(t.Context(), query)
}

func TestYAZReadsOurQueriesAsTheyWereTyped(t *testing.T) {
	settings, log := ztest(t)
	s := open(t, settings)
	for _, query := range []string{
		`@attrset Bib-1 @attr 1=4 "voda živá"`,
		`@attrset Bib-1 @attr 1=_ALLRECORDS @attr 2=103 ""`,
		`@attrset Bib-1 @not @and a b @or c @attr GILS 1=2008 d`,
		`@attrset Bib-1 @prox 0 3 1 2 k 2 a b`,
		`@attrset Bib-1 @prox n 3 0 2 p 7 a b`,
		`@attrset Bib-1 @or @term numeric 300 @term string x`,
		`@attrset Exp-1 a`, `@attrset Ext-1 a`, `@attrset CCL-1 a`, `@attrset Fin-1 a`, `@attrset Dan-1 a`, `@attrset IDXPATH a`,
	} {
		if _, err := search(t, s, query); err != nil || !strings.Contains(log(), query+"\n") {
			t.Errorf("%s (%v) is not in the log:\n%s", query, err, log())
		}
	}
}

func TestYAZReceivesCredentialsAndClose(t *testing.T) {
	dump := filepath.Join(t.TempDir(), "dump")
	settings, log := ztest(t, "-a", dump)
	for _, c := range []struct {
		username, password, group string
		want                      []string
	}{
		{"qa", "s3cret", "staff", []string{"idPass", "groupId 'staff'", "userId 'qa'", "password 's3cret'"}},
		{"", "qa/s3cret", "", []string{"open 'qa/s3cret'"}},
	} {
		settings.Username, settings.Password, settings.Group = c.username, c.password, c.group
		s := open(t, settings)
		if err := s.Close(); err != nil || s.Version != 3 || !strings.Contains(s.Software, "YAZ") {
			t.Fatalf("version %d of %q: %v", s.Version, s.Software, err)
		}
		var dumped []byte
		files, _ := filepath.Glob(dump + "*")
		for _, file := range files {
			text, _ := os.ReadFile(file)
			dumped = append(dumped, text...)
		}
		for _, want := range append(c.want, "closeReason 0") {
			if !bytes.Contains(dumped, []byte(want)) {
				t.Errorf("no %s in:\n%s\n%s", want, dumped, log())
			}
		}
	}
}

func TestOPACHoldsTheSameRecordAsUSMARC(t *testing.T) {
	settings, _ := ztest(t)
	s := open(t, settings)
	if result, err := search(t, s, "7"); err != nil || result.Count != 7 {
		t.Fatalf("got %+v, %v", result, err)
	}
	plain, err := s.Present(t.Context(), 2, 3, USMARC, "F")
	if err != nil || len(plain) != 3 {
		t.Fatalf("got %d records: %v", len(plain), err)
	}
	nested, err := s.Present(t.Context(), 2, 3, OPAC, "F")
	if err != nil || len(nested) != 3 {
		t.Fatalf("got %d records: %v", len(nested), err)
	}
	for i := range plain {
		if !bytes.HasSuffix(plain[i].Data, []byte("\x1e\x1d")) || !bytes.Equal(plain[i].Data, nested[i].Data) {
			t.Errorf("USMARC %q, OPAC %q (%v)", plain[i].Data, nested[i].Data, nested[i].Err)
		}
	}
}

func TestADiagnosticIsGivenInWords(t *testing.T) {
	settings, _ := ztest(t)
	settings.Databases = []string{"Nowhere"}
	_, err := search(t, open(t, settings), "x")
	var diagnostic *Diagnostic
	if want := "the database is not available; check its name in url (Bib-1 diagnostic 109: Nowhere)"; !errors.As(err, &diagnostic) || err.Error() != want {
		t.Errorf("got %v", err)
	}
}
