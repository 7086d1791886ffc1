package number

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var isbnLabelRule = numberRule(rule.Rule{
	ID: "isbn-label", Severity: rule.Warning, Fix: rule.SafeOrProposed,
	Wrong: "020 ## $aISBN 0385133553",
	Right: "020 ## $a0385133553",
}, dialect.WithISBNs, rule.ISBN|rule.CancelledISBN, "MARC 21 Bibliographic, 020, display constants; "+citation.CzechNumbers, checkLabel)

var issnLabelRule = numberRule(rule.Rule{
	ID: "issn-label", Severity: rule.Warning, Fix: rule.SafeOrProposed,
	Wrong: "490 0# $aRiver studies,$xISSN 0317-3127",
	Right: "490 0# $aRiver studies,$x0317-3127",
}, dialect.WithISSNs, rule.ISSN|rule.CancelledISSN, "MARC 21 Bibliographic, 022 and 490, display constants; "+citation.CzechNumbers, checkLabel)

func checkLabel(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if !n.Labelled {
		return
	}
	if kind, _ := otherNumber(f, n); kind != "" && n.Kind == rule.ISBN {
		return
	}
	label := f.Subfields[n.Subfield].Value[:n.Start]
	name := "ssn"
	if n.Is(rule.ISBN | rule.CancelledISBN) {
		name = "sbn"
	}
	before, after, named := strings.Cut(fold.Key(label), name)
	isName := named && slices.Contains([]string{"i", "і", ""}, before)
	isBracketed := isbd.InParentheses(label) || strings.Contains(label, "[")
	givesLength := after == "10" || after == "13"
	// Such a word says no more than the code of the subfield does.
	saysCancelled := n.Is(rule.CancelledISBN|rule.CancelledISSN) && slices.Contains(c.Words.Cancellations, after)
	plain := isName && !isBracketed && (after == "" || givesLength || saysCancelled)
	fault := rule.Fault{At: f.AtText(n.Subfield, 0, len(isbd.TrimEnd(label))), Args: rule.Args("Label", strings.TrimSpace(label)),
		Fix: f.WithText(n.Subfield, 0, n.Start, ""), Safe: plain}
	if !plain {
		fault.Message = "says-more"
	}
	c.Report(fault)
}

var finalPeriodRule = rule.Rule{
	ID: "number-final-period", Revision: 1, Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeFix,
	Citation: "MARC 21 Bibliographic, 020 and 022, input conventions; " + citation.CzechNumbers,
	Wrong:    "020 ## $a0385133553 (pbk.).",
	Right:    "020 ## $a0385133553 (pbk.)",
	Kinds:    dialect.OwnISBNs | dialect.ISSN, OtherScripts: true, Check: checkNumberFinalPeriod,
}

func checkNumberFinalPeriod(c *rule.Checker, f *rule.Field) {
	i := f.Last()
	if i < 0 || f.Subfields[i].Code == 'c' || !strings.HasSuffix(f.Trimmed(i), ".") {
		return
	}
	text := isbd.TrimEnd(strings.TrimSuffix(f.Trimmed(i), "."))
	afterNumber := slices.ContainsFunc(f.Numbers, func(n rule.Number) bool { return n.Subfield == i && n.Length() >= 8 && n.End == len(text) })
	if afterNumber || strings.HasSuffix(text, ")") {
		c.Report(rule.Fault{At: f.AtEnd(i), Fix: f.WithValue(i, text), Safe: true})
	}
}
