package listing

import (
	"bufio"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Terminal styles. They only ever repeat what the text says.
const (
	bold  = "1"
	faint = "2"
	green = "32"
)

var (
	severities     = []audit.Severity{audit.Error, audit.Warning, audit.Notice}
	severityStyles = map[audit.Severity]string{audit.Error: "1;31", audit.Warning: "1;33", audit.Notice: "1;36"}
)

type text struct {
	// out keeps its first error, so that one check after several writes is enough.
	out      *bufio.Writer
	language string
	colour   bool
	labels   map[string]string
	record   recordKey
	counts   map[ruleKey]int
	// examples holds a finding of each rule, whose message is the title of a local one.
	examples map[string]audit.Finding
	safe     int
}

type recordKey struct {
	source, record string
	position       int
}

type ruleKey struct {
	rule     string
	severity audit.Severity
}

func newText(out *bufio.Writer, language string, colour bool) *text {
	return &text{out: out, language: language, colour: colour, labels: map[string]string{},
		counts: map[ruleKey]int{}, examples: map[string]audit.Finding{}}
}

func (t *text) label(name string) string {
	if t.labels[name] == "" {
		t.labels[name] = message.For(t.language).Text("listing." + name)
	}
	return t.labels[name]
}

func (t *text) paint(style, s string) string {
	if !t.colour || s == "" {
		return s
	}
	return "\x1b[" + style + "m" + s + "\x1b[0m"
}

func (t *text) write(e *Entry) error {
	if key := (recordKey{e.Source, e.Record, e.Position}); key != t.record || len(t.counts) == 0 {
		t.record = key
		t.writeHeading(e)
	}
	f := &e.Finding
	t.counts[ruleKey{f.Rule, f.Severity}]++
	t.examples[f.Rule] = *f
	if f.Safe {
		t.safe++
	}
	style := severityStyles[f.Severity]
	fmt.Fprintf(t.out, "  %s %s  %s\n", t.paint(style, t.label(string(f.Severity))), f.Rule, t.paint(faint, f.ID))
	shown := view.Of(f)
	if f.Field != "" {
		t.writeField(shown.Field, style)
	}
	t.writeDetail(plaintext.Line(f.Message.Text(t.language)))
	if f.Compared != "" {
		t.writeDetail(t.label("compared") + " " + shown.Compared.String())
	}
	if r := f.Related; r != nil {
		t.writeDetail(t.label("related") + " " + plaintext.Line(describe(r.Record, r.Title, r.Institutions)))
		if r.Field != "" {
			t.writeDetail("  " + shown.Related.String())
		}
	}
	if f.Shared {
		t.writeDetail(t.label("shared"))
	}
	t.writeFix(shown.Steps, f.Safe)
	return t.out.WriteByte('\n')
}

func (t *text) writeDetail(line string) { fmt.Fprintln(t.out, "   ", line) }

func (t *text) writeHeading(e *Entry) {
	where := e.Source
	if e.Position > 0 {
		where += " #" + strconv.Itoa(e.Position)
	}
	if where != "" {
		where += ": "
	}
	fmt.Fprintln(t.out, t.paint(bold, plaintext.Line(where+describe(e.Record, e.Title, e.Institutions))))
}

func describe(record, title string, institutions []string) string {
	if len(institutions) > 0 {
		record += " (" + strings.Join(institutions, ", ") + ")"
	}
	return strings.TrimSpace(record + "  " + title)
}

// writeField shows the field, with carets under the fault.
func (t *text) writeField(field view.Marked, style string) {
	t.writeDetail(field.Before + t.paint(style, field.Fault) + field.After)
	if field.Fault != "" {
		carets := strings.Repeat("^", max(1, columns(field.Fault)))
		t.writeDetail(strings.Repeat(" ", columns(field.Before)) + t.paint(style, carets))
	}
}

// columns measures text as a terminal shows it.
func columns(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		case r < utf8.RuneSelf || !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
			n++
		}
	}
	return n
}

func (t *text) writeFix(steps []view.Step, safe bool) {
	label := t.label("proposal")
	if safe {
		label = t.label("safe-fix")
	}
	write := func(line string) {
		t.writeDetail(label + " " + line)
		label = strings.Repeat(" ", utf8.RuneCountInString(label))
	}
	for _, step := range steps {
		if step.Action == audit.Remove {
			write(t.label("remove"))
		}
		for _, field := range step.Fields {
			line := t.paint(green, field.String())
			if step.Action == audit.Add {
				line = t.label("add") + " " + line
			}
			write(line)
		}
	}
}

// finish writes the summary, with errors first and the commonest rule first among them.
func (t *text) finish() error {
	if len(t.counts) == 0 {
		_, err := fmt.Fprintln(t.out, t.label("nothing-found"))
		return err
	}
	keys := slices.SortedFunc(maps.Keys(t.counts), func(a, b ruleKey) int {
		return cmp.Or(slices.Index(severities, a.severity)-slices.Index(severities, b.severity), t.counts[b]-t.counts[a], strings.Compare(a.rule, b.rule))
	})
	printer := message.For(t.language)
	totals := map[audit.Severity]int{}
	countWidth, severityWidth, ruleWidth := 0, 0, 0
	for _, key := range keys {
		totals[key.severity] += t.counts[key]
		countWidth = max(countWidth, utf8.RuneCountInString(printer.Number(t.counts[key])))
		severityWidth = max(severityWidth, utf8.RuneCountInString(t.label(string(key.severity))))
		ruleWidth = max(ruleWidth, utf8.RuneCountInString(key.rule))
	}
	fmt.Fprintln(t.out, t.paint(bold, t.label("summary")))
	rules := audit.Rules()
	for _, key := range keys {
		example := t.examples[key.rule]
		title := plaintext.Line(example.Message.Text(t.language))
		if i := slices.IndexFunc(rules, func(r audit.Rule) bool { return r.ID == key.rule }); i >= 0 {
			title = view.RuleOf(rules[i], &example).Title(t.language)
		}
		severity := t.paint(severityStyles[key.severity], fmt.Sprintf("%-*s", severityWidth, t.label(string(key.severity))))
		row := fmt.Sprintf("  %*s  %s  %-*s  %s", countWidth, printer.Number(t.counts[key]), severity, ruleWidth, key.rule, title)
		fmt.Fprintln(t.out, strings.TrimRight(row, " "))
	}
	_, err := fmt.Fprintln(t.out, printer.Text("listing.totals",
		message.With("Errors", printer.Number(totals[audit.Error])), message.With("Warnings", printer.Number(totals[audit.Warning])),
		message.With("Notices", printer.Number(totals[audit.Notice])), message.With("Safe", printer.Number(t.safe))))
	return err
}
