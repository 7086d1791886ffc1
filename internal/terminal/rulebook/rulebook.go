// Package rulebook writes the documentation that the rules carry, for the terminal and for scripts.
package rulebook

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Book writes about rules in one language.
type Book struct {
	out     io.Writer
	printer *message.Printer
}

// New returns a book in "en", "cs" or "uk".
func New(out io.Writer, language string) *Book { return &Book{out, message.For(language)} }

func (b *Book) word(name string) string { return b.printer.Text("rulebook." + name) }

func (b *Book) severity(r audit.Rule) string { return b.printer.Text("listing." + string(r.Severity)) }

func (b *Book) title(r audit.Rule) string { return plaintext.Line(r.Title(b.printer.Language())) }

// chapter returns the heading under which a rule is listed.
func (b *Book) chapter(r audit.Rule) string {
	switch {
	case r.WholeRecord:
		return b.word("topic-" + r.Topic)
	case r.OnlyUNIMARC:
		return b.word("only-unimarc")
	case r.Across:
		return b.word("across")
	case r.Citation == "":
		return b.word("local")
	}
	return b.word(string(r.Family))
}

// List writes a line for each rule, under headings.
func (b *Book) List(rules []audit.Rule) error {
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	chapter := ""
	for _, r := range rules {
		if next := b.chapter(r); next != chapter {
			if chapter != "" {
				fmt.Fprintln(table)
			}
			chapter = next
			fmt.Fprintln(table, chapter)
		}
		only := ""
		if len(r.Profiles) > 0 {
			only = " (" + strings.Join(r.Profiles, ", ") + ")"
		}
		if _, both := secondFormat(r); both {
			only += " *"
		}
		fmt.Fprintf(table, "  %s\t%s\t%s%s\n", r.ID, b.severity(r), b.title(r), only)
	}
	fmt.Fprintf(table, "\n%s\n", b.word("unimarc-note"))
	if slices.ContainsFunc(rules, func(r audit.Rule) bool { return r.WholeRecord }) {
		fmt.Fprintf(table, "\n%s\n", b.word("whole-record-note"))
	}
	fmt.Fprintf(table, "\n%s\n", b.word("more"))
	return table.Flush()
}

// secondFormat returns a MARC 21 rule as it is in UNIMARC, if it is for both.
func secondFormat(r audit.Rule) (audit.Rule, bool) {
	variant, has := r.InUNIMARC()
	return variant, has && !r.OnlyUNIMARC
}

func formats(r audit.Rule) (names []string) {
	if !r.OnlyUNIMARC {
		names = append(names, "MARC 21")
	}
	if _, has := r.InUNIMARC(); has {
		names = append(names, "UNIMARC")
	}
	return names
}

// facts returns the labels and values of what is to be said of a rule in a few words.
func (b *Book) facts(r audit.Rule) [][2]string {
	facts := [][2]string{{b.word("severity"), b.severity(r)}}
	if len(r.Profiles) > 0 {
		facts = append(facts, [2]string{b.word("profiles"), strings.Join(r.Profiles, ", ")})
	}
	if r.WholeRecord {
		facts = append(facts, [2]string{b.word("needs"), b.word("whole-record")})
	}
	if r.ISBD {
		facts = append(facts, [2]string{b.word("scope"), b.word("isbd")})
	}
	if r.Fix != audit.NoFix {
		facts = append(facts, [2]string{b.word("fix"), b.word("fix-" + string(r.Fix))})
	}
	if r.MayBePractice {
		facts = append(facts, [2]string{b.word("practice"), b.word("may-be-practice")})
	}
	if r.Citation != "" {
		facts = append(facts, [2]string{b.word("source"), b.printer.Citation(r.Citation)})
	}
	return facts
}

// Explain writes all that there is to say of one rule.
func (b *Book) Explain(r audit.Rule) error {
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s: %s\n\n", r.ID, b.title(r))
	if reason := r.Reason(b.printer.Language()); reason != "" {
		fmt.Fprintf(table, "%s\n\n", wrap(reason))
	}
	for _, fact := range b.facts(r) {
		fmt.Fprintf(table, "%s:\t%s\n", fact[0], fact[1])
	}
	fmt.Fprintf(table, "%s:\t%s\n", b.word("formats"), strings.Join(formats(r), ", "))
	b.examples(table, r)
	if variant, both := secondFormat(r); both {
		fmt.Fprintf(table, "\n%s: %s\n\n%s\n\n", b.word("in-unimarc"), b.title(variant), wrap(variant.Reason(b.printer.Language())))
		fmt.Fprintf(table, "%s:\t%s\n%s:\t%s\n", b.word("severity"), b.severity(variant), b.word("source"), b.printer.Citation(variant.Citation))
		b.examples(table, variant)
	}
	return table.Flush()
}

func (b *Book) examples(out io.Writer, r audit.Rule) {
	r = view.Translated(r, b.printer)
	if r.Wrong != "" {
		fmt.Fprintf(out, "\n%s:\n%s\n\n%s:\n%s\n", b.word("wrong"), indent(b.withHeadings(r.Wrong)), b.word("right"), indent(b.withHeadings(r.Right)))
	}
}

func (b *Book) withHeadings(example string) string {
	lines := strings.Split(example, "\n")
	for i, line := range lines {
		lines[i] = cmp.Or(view.RecordHeading(line, b.printer), line)
	}
	return strings.Join(lines, "\n")
}

func indent(lines string) string {
	return "    " + strings.ReplaceAll(strings.TrimSpace(lines), "\n", "\n    ")
}

func wrap(text string) string {
	const width = 80
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

// jsonRule is a public interface: keys may be added, and none renamed.
type jsonRule struct {
	ID          string         `json:"id"`
	Family      audit.Family   `json:"family"`
	Severity    audit.Severity `json:"severity"`
	Across      bool           `json:"across"`
	Profiles    []string       `json:"profiles"`
	ISBD        bool           `json:"isbd"`
	Fix         audit.FixKind  `json:"fix"`
	Title       string         `json:"title"`
	Reason      string         `json:"reason"`
	Citation    string         `json:"citation"`
	Wrong       string         `json:"wrong"`
	Right       string         `json:"right"`
	WholeRecord bool           `json:"whole_record"`
	Formats     []string       `json:"formats"`
	UNIMARC     *jsonVariant   `json:"unimarc,omitempty"`
}

// jsonVariant is what a rule has of its own in UNIMARC.
type jsonVariant struct {
	Severity audit.Severity `json:"severity"`
	Title    string         `json:"title"`
	Reason   string         `json:"reason"`
	Citation string         `json:"citation"`
	Wrong    string         `json:"wrong"`
	Right    string         `json:"right"`
}

func (b *Book) jsonRule(r audit.Rule) jsonRule {
	if len(r.Profiles) == 0 {
		r.Profiles = audit.Profiles()
	}
	language := b.printer.Language()
	var inUNIMARC *jsonVariant
	if v, has := r.InUNIMARC(); has {
		inUNIMARC = &jsonVariant{v.Severity, v.Title(language), v.Reason(language), v.Citation, v.Wrong, v.Right}
	}
	return jsonRule{r.ID, r.Family, r.Severity, r.Across, r.Profiles, r.ISBD, cmp.Or(r.Fix, "none"),
		r.Title(language), r.Reason(language), r.Citation, r.Wrong, r.Right, r.WholeRecord, formats(r), inUNIMARC}
}

// ListJSON writes an array of rules.
func (b *Book) ListJSON(rules []audit.Rule) error {
	list := make([]jsonRule, len(rules))
	for i, r := range rules {
		list[i] = b.jsonRule(r)
	}
	return b.encoder().Encode(list)
}

// ExplainJSON writes one rule as an object.
func (b *Book) ExplainJSON(r audit.Rule) error { return b.encoder().Encode(b.jsonRule(r)) }

func (b *Book) encoder() *json.Encoder {
	encoder := json.NewEncoder(b.out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder
}
