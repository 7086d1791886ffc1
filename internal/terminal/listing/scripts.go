package listing

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

type jsonLines struct {
	encoder  *json.Encoder
	language string
}

// jsonLine is a public interface: keys may be added, and none renamed.
type jsonLine struct {
	ID           string         `json:"id"`
	Source       string         `json:"source"`
	Record       string         `json:"record"`
	Institutions []string       `json:"institutions"`
	Rule         string         `json:"rule"`
	Severity     audit.Severity `json:"severity"`
	Tag          string         `json:"tag"`
	Occurrence   int            `json:"occurrence"`
	Subfield     string         `json:"subfield"`
	Field        string         `json:"field"`
	Message      string         `json:"message"`
	Fix          string         `json:"fix,omitempty"`
	Safe         bool           `json:"safe"`
	Span         audit.Span     `json:"span,omitzero"`
	Related      *audit.Related `json:"related,omitempty"`
	Compared     string         `json:"compared,omitempty"`
	Shared       bool           `json:"shared,omitempty"`
	Edits        []audit.Edit   `json:"edits,omitempty"`
	Title        string         `json:"title,omitempty"`
	Position     int            `json:"position,omitempty"`
}

func newJSONLines(w io.Writer, language string) *jsonLines {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return &jsonLines{encoder, language}
}

func (j *jsonLines) write(e *Entry) error {
	f := &e.Finding
	return j.encoder.Encode(jsonLine{
		ID: f.ID, Source: e.Source, Record: e.Record, Institutions: append([]string{}, e.Institutions...),
		Rule: f.Rule, Severity: f.Severity, Tag: f.Tag, Occurrence: f.Occurrence, Subfield: f.Subfield, Field: f.Field,
		Message: f.Message.Text(j.language), Fix: f.Fix, Safe: f.Safe, Span: f.Span, Related: f.Related, Edits: f.Edits,
		Compared: f.Compared, Shared: f.Shared, Title: e.Title, Position: e.Position,
	})
}

func (*jsonLines) finish() error { return nil }

type csvTable struct {
	rows     *csv.Writer
	language string
}

func newCSV(w io.Writer, language string) (*csvTable, error) {
	table := &csvTable{csv.NewWriter(w), language}
	return table, table.rows.Write([]string{
		"id", "source", "record", "title", "institutions", "rule", "severity", "tag", "occurrence", "subfield",
		"field", "message", "fix", "safe", "related_record", "related_field", "compared", "shared",
	})
}

func (c *csvTable) write(e *Entry) error {
	f, related := &e.Finding, ""
	shown := view.Of(f)
	if f.Related != nil {
		related = f.Related.Record
	}
	row := []string{
		f.ID, e.Source, e.Record, e.Title, strings.Join(e.Institutions, ";"), f.Rule, string(f.Severity), f.Tag, strconv.Itoa(f.Occurrence), f.Subfield,
		f.Field, f.Message.Text(c.language), c.fix(f), strconv.FormatBool(f.Safe), related,
		shown.Related.String(), shown.Compared.String(), strconv.FormatBool(f.Shared),
	}
	for i := range row {
		row[i] = plaintext.Cell(row[i])
	}
	return c.rows.Write(row)
}

// fix is empty where no field is written, which scripts rely on.
func (c *csvTable) fix(f *audit.Finding) string {
	if f.Fix == "" {
		return ""
	}
	return view.Of(f).Cell(func(a audit.Action) string { return message.For(c.language).Text("listing." + string(a)) })
}

func (c *csvTable) finish() error {
	c.rows.Flush()
	return c.rows.Error()
}
