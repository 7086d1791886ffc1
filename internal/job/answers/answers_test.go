package answers_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

const (
	wrongISBN = "020 ## $a9780160833084"
	rightISBN = "020 ## $a9780160833083"
)

// site has a wrong ISBN in each of the books 1, 2 and 3 of AAA.
type site struct {
	*jobtest.Catalogue
	t *testing.T
}

func newSite(t *testing.T, tables string) site {
	t.Parallel()
	s := site{jobtest.NewCatalogue(t), t}
	s.Tables = tables
	for _, id := range []string{"1", "2", "3"} {
		s.Book(id, "AAA", wrongISBN, "910 ## $aAAA", "910 ## $aBBB")
	}
	s.Audit()
	return s
}

// file writes the report, and returns a file of it.
func (s site) file(name string) (content string) {
	s.With(func(jobs *wiring.Jobs) {
		s.Must(jobs.Report.Run(s.t.Context()))
		read, err := os.ReadFile(filepath.Join(jobs.Report.Dir, name))
		s.Must(err)
		content = string(read)
	})
	return content
}

// sheet returns a library's list with answers such as "1 Right Printed so", by record.
func (s site) sheet(library string, lines ...string) [][]string {
	text := strings.TrimPrefix(s.file("institutions/"+library+".csv"), "\ufeff")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	s.Must(err)
	for _, line := range lines {
		parts := append(strings.SplitN(line, " ", 3), "")
		row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == parts[0] })]
		row[len(row)-2], row[len(row)-1] = strings.ReplaceAll(parts[1], "_", " "), parts[2]
	}
	return rows
}

func without(rows [][]string, heading string) (narrower [][]string) {
	at := slices.Index(rows[0], heading)
	for _, row := range rows {
		narrower = append(narrower, slices.Delete(slices.Clone(row), at, at+1))
	}
	return narrower
}

func outline(i answers.Imported) string {
	text := fmt.Sprintf("+%d ~%d =%d", i.Added, i.Changed, i.Unchanged)
	for _, p := range slices.Concat(i.Refused, i.PassedOver, i.Notes) {
		text += " " + string(p.Cause)
	}
	return text
}

func (s site) imports(name string, rows [][]string, want string) {
	s.t.Helper()
	var file bytes.Buffer
	s.Must(csv.NewWriter(&file).WriteAll(rows))
	s.Now = s.Now.Add(time.Minute)
	s.With(func(jobs *wiring.Jobs) {
		s.t.Helper()
		imported, err := jobs.Answers.Import(s.t.Context(), name, &file, answers.Origin{})
		s.Must(err)
		if got := outline(imported); got != want {
			s.t.Errorf("importing %s gives %q, want %q", name, got, want)
		}
	})
}

func (s site) list() (entries []answers.Entry) {
	s.With(func(jobs *wiring.Jobs) {
		var err error
		entries, err = jobs.Answers.List(s.t.Context(), answers.Filter{})
		s.Must(err)
	})
	return entries
}

func (s site) hasAnswers(want string) {
	s.t.Helper()
	var got []string
	for _, e := range s.list() {
		got = append(got, fmt.Sprint(e.Record, " ", e.Institution, " ", e.Answer, " ", e.State))
	}
	if slices.Sort(got); strings.Join(got, ", ") != want {
		s.t.Errorf("the answers are %q, want %q", got, want)
	}
}

func (s site) hasOpen(want string) {
	s.t.Helper()
	var got []string
	for _, f := range s.Findings(findings.Filter{}) {
		got = append(got, fmt.Sprint(f.Record, f.Institutions))
	}
	if strings.Join(got, " ") != want {
		s.t.Errorf("open are %q, want %q", got, want)
	}
}

// decide rejects where it is given a reason.
func (s site) decide(record, library, reason string) (err error) {
	entries := s.list()
	d := answers.Decision{Institution: library, Reason: reason, Who: "eva"}
	d.IDs = []string{entries[slices.IndexFunc(entries, func(e answers.Entry) bool { return e.Record == record })].Finding}
	s.With(func(jobs *wiring.Jobs) {
		if reason == "" {
			err = jobs.Answers.Accept(s.t.Context(), d)
		} else {
			err = jobs.Answers.Reject(s.t.Context(), d)
		}
	})
	return err
}

func (s site) shows(name string, parts ...string) {
	s.t.Helper()
	content := s.file(name)
	for _, part := range parts {
		part, unwanted := strings.CutPrefix(part, "!")
		if strings.Contains(content, part) == unwanted {
			s.t.Errorf("%s has %q: %v", name, part, unwanted)
		}
	}
}

func TestImportingAgainChangesNothing(t *testing.T) {
	s := newSite(t, "")
	first, second := s.sheet("AAA", "1 Right Printed so", "2 Right", "3 Right"), s.sheet("AAA", "2 Right See page 4", "3 Mended")
	s.imports("a.csv", first, "+3 ~0 =0")
	s.Must(s.decide("1", "", ""))
	s.Must(s.decide("2", "", "It goes in $z"))
	s.imports("a.csv", first, "+0 ~0 =3")
	s.imports("saved again.csv", without(first, "Comment"), "+0 ~0 =3")
	s.hasAnswers("1 AAA right accepted, 2 AAA right rejected, 3 AAA right waiting")

	s.imports("b.csv", second, "+0 ~2 =0")
	s.imports("a.csv", first, "+0 ~0 =3")
	s.hasAnswers("1 AAA right accepted, 2 AAA right waiting, 3 AAA mended waiting")
	s.hasOpen("2[AAA] 3[AAA]")
}

func TestRowsThatCannotBeTakenAreNamed(t *testing.T) {
	s := newSite(t, "")
	rows := s.sheet("AAA", "1 Right", "2 Right", "3 Mended")
	edited := func(row int, heading, value string) []string {
		cells := slices.Clone(rows[row])
		cells[slices.Index(rows[0], heading)] = value
		return cells
	}
	rows = append(rows, edited(2, "Answer", "Mended"), edited(1, "Finding ID", "k3f9x2qa7m"), edited(1, "Source", "east"),
		edited(1, "Library", "BBB"), edited(1, "Record", "2"), edited(1, "Record", "0001"), edited(3, "Library", "aaa"))
	s.Book("3", "AAA", rightISBN)
	s.Audit()
	s.imports("a.csv", rows, "+1 ~0 =0 conflict already-mended conflict unknown-finding unknown-source other-library mixed-row")
	s.imports("b.csv", [][]string{rows[0], edited(3, "Answer", "Right")}, "+0 ~0 =0 closed-finding")
}

func TestEachLibraryAnswersForItself(t *testing.T) {
	s := newSite(t, "attribute_to = ['holders']")
	ofA, ofB := s.sheet("AAA", "1 Cannot_mend", "2 Right"), s.sheet("BBB", "1 Cannot_mend", "2 Cannot_mend")
	s.imports("BBB.csv", ofA, "+2 ~0 =0")
	s.imports("back.csv", without(ofB, "Library"), "+0 ~0 =0 which-library which-library")
	s.imports("bbb-2026-01-02 (1).csv", without(ofB, "Library"), "+2 ~0 =0")
	if err := s.decide("1", "", ""); !errors.Is(err, answers.ErrAmbiguous) {
		t.Errorf("got %v", err)
	}
	s.Must(s.decide("1", "aaa", ""))
	s.Must(s.decide("2", "AAA", ""))
	for range 2 {
		s.hasOpen("1[BBB] 3[AAA BBB]")
		s.hasAnswers("1 AAA cannot-mend accepted, 1 BBB cannot-mend waiting, 2 AAA right accepted, 2 BBB cannot-mend closed")
		s.Audit()
	}
	s.shows("summary.json", `!"fixed": 1`, `!"fixed": 2`)
	s.shows("institutions/BBB.html", "!accepted</h3>", "!: accepted")

	s.Must(s.decide("2", "AAA", "We were wrong"))
	s.hasOpen("1[BBB] 2[AAA BBB] 3[AAA BBB]")
	s.hasAnswers("1 AAA cannot-mend accepted, 1 BBB cannot-mend waiting, 2 AAA right rejected, 2 BBB cannot-mend waiting")
}

func TestAWaiverLapsesWithTheFaultyText(t *testing.T) {
	s := newSite(t, "")
	s.imports("a.csv", s.sheet("AAA", "1 Right", "2 Right", "3 Right"), "+3 ~0 =0")
	s.Must(errors.Join(s.decide("1", "", ""), s.decide("2", "", "")))
	// Hyphens leave the finding's ID as it is.
	const hyphenated = "020 ## $a978-0-16-083308-4"
	s.Book("1", "AAA", hyphenated)
	s.Book("2", "AAA", wrongISBN+"$q(paperback)", "500 ## $aA note.")
	s.Book("3", "AAA", hyphenated)
	s.Audit()
	s.hasOpen("1[AAA] 3[AAA]")
	s.shows("summary.json", `!"new": 1`, `!"fixed": 1`)
	if err := s.decide("3", "", ""); !errors.Is(err, answers.ErrNeedsNoDecision) {
		t.Errorf("an answer about the old text gives %v", err)
	}
	s.imports("b.csv", s.sheet("AAA", "1 Right"), "+0 ~1 =0")
	s.Must(s.decide("1", "", ""))
	s.hasOpen("3[AAA]")

	s.With(func(jobs *wiring.Jobs) { s.Must(jobs.Waivers.Remove(t.Context(), []string{s.list()[0].Finding}, "")) })
	s.hasAnswers("1 AAA right accepted, 2 AAA right waiting, 3 AAA right closed")
}

func TestMendedIsCheckedAgainstTheNextHarvest(t *testing.T) {
	s := newSite(t, "")
	sheet := s.sheet("AAA", "1 Mended", "2 Mended", "3 Mended")
	s.imports("a.csv", sheet, "+3 ~0 =0")
	s.With(func(jobs *wiring.Jobs) { s.Must(jobs.Audit.Run(t.Context())) })
	s.hasAnswers("1 AAA mended waiting, 2 AAA mended waiting, 3 AAA mended waiting")
	if err := s.decide("1", "", ""); !errors.Is(err, answers.ErrNeedsNoDecision) {
		t.Errorf("got %v", err)
	}

	s.Book("1", "AAA", rightISBN)
	s.Book("3", "AAA", "020 ## $a9780160833085")
	s.Audit()
	s.hasAnswers("1 AAA mended accepted, 2 AAA mended rejected, 3 AAA mended rejected")
	s.imports("a.csv", sheet, "+0 ~0 =3")
	s.shows("institutions/AAA.html", "“Mended”: confirmed <small>(1)", "“Mended”: still in the catalogue <small>(2)")

	s.Book("2", "AAA", rightISBN)
	s.Audit()
	s.hasAnswers("1 AAA mended accepted, 2 AAA mended accepted, 3 AAA mended rejected")
	s.shows("institutions/AAA.html", "“Mended”: confirmed <small>(1)", "!still in the catalogue")
}

func TestDisputesAreCountedByRule(t *testing.T) {
	s := newSite(t, "")
	var lines []string
	for i := range 8 {
		s.Book(fmt.Sprint(i), "AAA", wrongISBN)
		lines = append(lines, fmt.Sprint(i, " Right <b>so</b>"))
	}
	s.Audit()
	lines[7] = "7 Cannot_mend"
	s.imports("a.csv", s.sheet("AAA", lines...), "+8 ~0 =0")
	for _, record := range []string{"0", "1", "2", "3", "7"} {
		s.Must(s.decide(record, "", ""))
	}
	s.Must(s.decide("5", "", "<i>No</i>"))
	s.shows("index.html", "wait for your decision: 2", "!often wrong")
	s.Must(s.decide("4", "", ""))
	s.shows("index.html", "often wrong", "disputes upheld 5, rejected 1")
	s.shows("rules/isbn-check-digit.html", "Findings disputed</dt><dd>7<", "Disputes upheld</dt><dd>5<")
	s.shows("institutions/AAA.html", "&lt;b&gt;so", "&lt;i&gt;No", "!<i>No")
}
