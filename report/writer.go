package report

import (
	"cmp"
	"fmt"
	"io"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

const defaultSmallSample = 50

// Writer writes the forms of one report. It is safe for concurrent use.
type Writer struct {
	report  Report
	theme   theme
	contact contact
	locales map[string]*locale
	rules   map[string]audit.Rule
	// ranking is the institutions, those that most need help first.
	ranking []Institution
	// medians is empty where too few institutions can be compared.
	medians          map[audit.Severity]float64
	institutionFiles map[string]string
	ruleFiles        map[string]string
}

// New prepares a report for writing. It fails on a logo or a template that cannot be used.
func New(r Report) (*Writer, error) {
	r.SmallSample = cmp.Or(r.SmallSample, defaultSmallSample)
	r.Rules = rulesForRecords(r)
	w := &Writer{report: r, contact: newContact(r.Contact), locales: map[string]*locale{}, rules: map[string]audit.Rule{}}
	var ruleIDs, codes []string
	for _, rule := range r.Rules {
		w.rules[rule.ID] = rule
		ruleIDs = append(ruleIDs, rule.ID)
	}
	for _, in := range r.Institutions {
		codes = append(codes, in.Code)
	}
	w.ruleFiles, w.institutionFiles = fileNames(ruleIDs), fileNames(codes)
	w.rank()

	var err error
	w.theme, err = loadTheme(r.Options)
	if err != nil {
		return nil, err
	}
	for _, language := range message.Languages {
		w.locales[language], err = w.newLocale(language)
		if err != nil {
			return nil, err
		}
	}
	return w, nil
}

// FileName returns the name, without an extension, of an institution's files.
// It is safe on every file system, and differs from that of every other institution in the report.
func (w *Writer) FileName(code string) string {
	if name, ok := w.institutionFiles[code]; ok {
		return name
	}
	return hashedName(code)
}

// Overview writes the QA team's page as one file that links to no other.
func (w *Writer) Overview(out io.Writer) error {
	l := w.locale("")
	return render(out, l, "overview.html", w.overview(l, false))
}

// Page writes an institution's page as one file that links to no other.
func (w *Writer) Page(out io.Writer, in Institution) error {
	list, err := w.worklist(in)
	if err != nil {
		return err
	}
	return w.writePage(out, in, list, "")
}

// XLSX writes all of an institution's findings as a workbook.
func (w *Writer) XLSX(out io.Writer, in Institution) error {
	book, err := w.newWorkbook(in)
	if err != nil {
		return err
	}
	defer book.Close()
	if err := w.eachRow(in, book.add); err != nil {
		return err
	}
	return book.writeTo(out)
}

// CSV writes all of an institution's findings in the form that Excel expects in its language.
func (w *Writer) CSV(out io.Writer, in Institution) error {
	list, err := newCSVList(out, w.locale(in.Language))
	if err != nil {
		return err
	}
	if err := w.eachRow(in, list.add); err != nil {
		return err
	}
	return list.flush()
}

func (w *Writer) eachRow(in Institution, add func(row) error) error {
	l := w.locale(in.Language)
	return in.each(func(f Finding) error { return add(l.row(in.Code, f)) })
}

func (in Institution) each(visit func(Finding) error) error {
	if in.Findings == nil {
		return nil
	}
	for f, err := range in.Findings {
		if err != nil {
			return fmt.Errorf("reading the findings of %q: %w", in.Code, err)
		}
		f.New = f.New && !in.Since.IsZero()
		if err := visit(f); err != nil {
			return err
		}
	}
	return nil
}
