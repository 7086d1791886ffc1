package store

import (
	"database/sql"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func searches() (list []Search) {
	for bits := range 1 << 7 {
		pick := func(bit int, value string) string { return strings.Repeat(value, bits>>bit&1) }
		list = append(list, Search{Text: pick(0, "river"), Institution: pick(1, "AAA"), Rule: pick(2, "r1"), Severity: pick(3, "error"),
			SourceID: int64(bits >> 4 & 1), New: bits>>5&1 == 1, Waived: bits>>6&1 == 1, Baseline: 1})
	}
	return list
}

// withFindings has 60 findings, whose rule, severity, library, novelty, waiver and title follow from their rows.
func withFindings(t *testing.T, use func(*Snapshot) error) {
	s, err := Open(t.Context(), filepath.Join(t.TempDir(), "db"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	_, err = s.writer.Exec(`INSERT INTO sources (name) VALUES ('union');
		INSERT INTO audits VALUES (1, 0, ''), (2, 0, '');
		INSERT INTO source_audits VALUES (1, 2, '{}');
		WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60)
		INSERT INTO findings (id, record_id, key, rule, severity, present, detail, waived)
			SELECT i, (1 << 40) + i, i, 'r' || (i % 2), iif(i % 3, 'error', 'warning'), 1, '{}', iif(i % 7, '', 'AAA') FROM n;
		INSERT INTO charges SELECT id, iif(id % 5, 'AAA', 'BBB'), 1 + (id > 20), id > 20, NULL, NULL FROM findings WHERE waived = '';
		INSERT INTO record_words (docid, title) SELECT record_id, 'river' FROM findings WHERE id < 50`)
	if err == nil {
		err = s.View(t.Context(), use)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestSearchLosesNothingWhereItStopsAndGoesOn(t *testing.T) {
	withFindings(t, func(v *Snapshot) error {
		for _, s := range searches() {
			var want, got []int64
			for i := int64(60); i > 0; i-- {
				ofRecord := (s.Text == "" || i < 50) && (s.Rule == "" || i%2 == 1) && (s.Severity == "" || i%3 != 0)
				charged := (s.Institution == "" || i%5 != 0) && (!s.New || i > 20)
				if ofRecord && s.Waived == (i%7 == 0) && (s.Waived || charged) {
					want = append(want, i)
				}
			}
			for before := int64(math.MaxInt64); before != 0; {
				m, err := v.Search(t.Context(), s, before, Limits{Matches: 4, Candidates: 7, Records: 100})
				if err != nil {
					return err
				}
				got, before = append(got, m.Rows...), m.Rest
			}
			if !slices.Equal(got, want) {
				t.Errorf("%+v gives %v, want %v", s, got, want)
			}
		}
		m, err := v.Search(t.Context(), Search{Text: "river"}, math.MaxInt64, Limits{Matches: 99, Candidates: 99, Records: 48})
		if !m.Vague {
			t.Error("records were passed over in silence")
		}
		return err
	})
}

// A scan is bounded only where it goes in the order of the result. Only the matches of a text, which are limited, may be sorted.
func TestSearchNeitherScansNorSorts(t *testing.T) {
	bounded := regexp.MustCompile(`^SCAN (candidate|source_audits|record_words VIRTUAL TABLE INDEX [2-9]|\(subquery)`)
	withFindings(t, func(v *Snapshot) error {
		for _, s := range searches() {
			conditions := s.conditions()
			for i, lead := range conditions {
				steps, err := all(t.Context(), v.tx, func(rows *sql.Rows) (step string, err error) {
					err = rows.Scan(new(int), new(int), new(int), &step)
					return step, err
				}, "EXPLAIN QUERY PLAN "+searchQuery(lead, conditions), s.arguments(math.MaxInt64, Limits{})...)
				if err != nil {
					return err
				}
				isText := i == 0 && s.Text != ""
				for _, step := range steps {
					scans := strings.HasPrefix(step, "SCAN") && !bounded.MatchString(step)
					sorts := strings.Contains(step, "TEMP B-TREE") && !isText
					byFinding := !strings.HasPrefix(step, "SEARCH c ") || strings.Contains(step, "finding_id=?")
					if scans || sorts || !byFinding {
						t.Fatalf("%+v has the step %q in:\n%s", s, step, strings.Join(steps, "\n"))
					}
				}
			}
		}
		return nil
	})
}
