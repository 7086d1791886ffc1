package report

import (
	"cmp"
	"html/template"
	"math"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
)

// locale words a report in one language.
type locale struct {
	*message.Printer
	Wording
	zone  *time.Location
	pages *template.Template
	mail  mailTemplates
	rules map[string]ruleText
	// inUNIMARC has those of rules that checked UNIMARC records, worded for that format.
	inUNIMARC map[string]ruleText
	// labels holds the messages without arguments, which are needed for every finding.
	labels sync.Map
}

// ruleText is a rule in one language.
type ruleText struct {
	ID, Title, Reason, Citation string
	Severity                    audit.Severity
	Family                      audit.Family
	Across                      bool
	// File names the rule's page, and its section on an institution's.
	File         string
	Wrong, Right []exampleLine
}

func (w *Writer) newLocale(language string) (*locale, error) {
	own := w.report.Translations[language]
	l := &locale{
		Printer:   message.For(language),
		Wording:   Wording{Name: cmp.Or(own.Name, w.report.Name), Intro: cmp.Or(own.Intro, w.report.Intro)},
		zone:      w.report.Time.Location(),
		rules:     map[string]ruleText{},
		inUNIMARC: map[string]ruleText{},
	}
	for id, rule := range w.rules {
		l.rules[id] = w.ruleText(l, rule)
		if variant, has := rule.InUNIMARC(); has && w.report.Whole.Tally.UNIMARC > 0 {
			l.inUNIMARC[id] = w.ruleText(l, variant)
		}
	}
	var err error
	l.mail, err = parseMail(w.report.Templates, l)
	if err != nil {
		return nil, err
	}
	l.pages, err = parsePages(w.report.Templates, l)
	return l, err
}

func (w *Writer) ruleText(l *locale, rule audit.Rule) ruleText {
	rule = view.Translated(rule, l.Printer)
	return ruleText{ID: rule.ID, Title: rule.Title(l.Language()), Reason: rule.Reason(l.Language()), Citation: rule.Citation,
		Severity: rule.Severity, Family: rule.Family, Across: rule.Across, File: w.ruleFiles[rule.ID],
		Wrong: l.exampleLines(rule.Wrong, rule.Right), Right: l.exampleLines(rule.Right, rule.Wrong)}
}

// locale returns the locale of a language, or that of the report.
func (w *Writer) locale(language string) *locale {
	return cmp.Or(w.locales[language], w.locales[w.report.Language], w.locales["en"])
}

// rule also answers for a rule that is no longer in force, under which something was fixed.
func (l *locale) rule(id string) ruleText {
	if text, ok := l.rules[id]; ok {
		return text
	}
	return ruleText{ID: id, Title: id, File: hashedName(id)}
}

func (l *locale) label(id string) string {
	if text, ok := l.labels.Load(id); ok {
		return text.(string)
	}
	text := l.Text(id)
	l.labels.Store(id, text)
	return text
}

func (l *locale) severity(s audit.Severity) string { return l.label("report.severity." + string(s)) }

func (l *locale) day(t time.Time) string { return l.Date(t.In(l.zone)) }

// name is what an institution is called on a page.
func (l *locale) name(in Institution) string {
	switch in.Code {
	case audit.Unattributed:
		return l.label("report.unattributed")
	case audit.OtherAgencies:
		return l.label("report.other-agencies")
	}
	return clip(cmp.Or(in.Name, in.Code), longestTitle)
}

// rate is n of N, ready to show.
type rate struct {
	N, Of int
	Value float64
	// Percent is a dash where there is no record to count.
	Percent, Count string
}

// Rate words n of N.
func (l *locale) Rate(n, of int) rate {
	r := rate{N: n, Of: of, Value: fraction(n, of), Percent: "–"}
	r.Count = l.Number(n) + "\u00a0" + l.label("report.of") + " " + l.Number(of)
	if of > 0 {
		r.Percent = l.percent(r.Value)
	}
	return r
}

// percent never rounds a fault away to zero.
func (l *locale) percent(value float64) string {
	switch {
	case value == 0 || value == 1:
		return l.Percent(value, 0)
	case value < 0.0001:
		return "<\u00a0" + l.Percent(0.0001, 2)
	case value < 0.01:
		return l.Percent(value, 2)
	}
	return l.Percent(value, 1)
}

// change is the movement of a rate, in percentage points.
type change struct {
	Points float64
	// Direction is "up", "down" or "same".
	Direction string
	// Verdict is "better" or "worse", and empty where a change of rules may be the cause.
	Verdict string
	// Short is like "▼ 0.4", and Text a sentence.
	Short, Text string
}

// change returns nil where there is nothing to compare with.
func (l *locale) change(f Figures, before, now audit.Rates, severity audit.Severity) *change {
	if f.Since.IsZero() || before.Applicable == 0 || now.Applicable == 0 {
		return nil
	}
	points := 100 * (share(now, severity) - share(before, severity))
	size, decimals := math.Abs(points), 1
	if size < 0.005 {
		return &change{Direction: "same", Short: "=", Text: l.label("report.change.same")}
	}
	if size < 1 {
		decimals = 2
	}
	amount := l.Decimal(size, decimals)
	c := &change{Points: points, Direction: "down", Verdict: "better", Short: "▼\u00a0" + amount}
	if points > 0 {
		c.Direction, c.Verdict, c.Short = "up", "worse", "▲\u00a0"+amount
	}
	c.Text = l.Text("report.change."+c.Direction, message.With("Points", amount))
	if f.RulesChanged {
		c.Verdict = ""
	}
	return c
}

// clip makes catalogue text safe to show, and at most limit characters long.
func clip(s string, limit int) string { return view.Clip(s, limit) }
