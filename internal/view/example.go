package view

import (
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Translated returns a rule with its citation and examples in the printer's language.
func Translated(rule audit.Rule, p *message.Printer) audit.Rule {
	rule.Citation = p.Citation(rule.Citation)
	rule.Wrong, rule.Right = p.Example(rule.ID, rule.Wrong), p.Example(rule.ID, rule.Right)
	return rule
}

// recordLine starts a record in a rule's example, as in "record A serial 1950-1960".
var recordLine = regexp.MustCompile(`^record +(\S+)(?:.*? (\d{4})-(\d{4})?)?`)

// RecordHeading words the line that starts a record in a rule's example. It returns "" for a field.
func RecordHeading(line string, p *message.Printer) string {
	parts := recordLine.FindStringSubmatch(line)
	if parts == nil {
		return ""
	}
	heading := p.Text("report.column.record") + " " + parts[1]
	if parts[2] != "" {
		heading += ", " + parts[2] + "–" + strings.TrimPrefix(parts[3], "9999")
	}
	return heading
}
