package audit

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
)

func init() {
	register(
		numberRule(Rule{
			ID: "isbn-label", Severity: Warning, Fix: SafeOrProposed,
			Wrong: "020 ## $aISBN 0385133553",
			Right: "020 ## $a0385133553",
		}, isbnTags, roleISBN|roleCancelledISBN, "MARC 21 Bibliographic, 020, display constants; "+czechNumbers, checkLabel),
		numberRule(Rule{
			ID: "issn-label", Severity: Warning, Fix: SafeOrProposed,
			Wrong: "490 0# $aRiver studies,$xISSN 0317-3127",
			Right: "490 0# $aRiver studies,$x0317-3127",
		}, issnTags, roleISSN|roleCancelledISSN, "MARC 21 Bibliographic, 022 and 490, display constants; "+czechNumbers, checkLabel),
		Rule{
			ID: "number-final-period", Family: Number, Severity: Warning, Fix: SafeFix,
			Citation: "MARC 21 Bibliographic, 020 and 022, input conventions; " + czechNumbers,
			Wrong:    "020 ## $a0385133553 (pbk.).",
			Right:    "020 ## $a0385133553 (pbk.)",
			tags:     tag020 | tag902 | tag022, in880: true, check: checkNumberFinalPeriod,
		},
	)
}

// cancellationWords say no more than the code of a cancelled number's subfield does.
var cancellationWords = strings.Fields("neplatne chybne zrusene invalid incorrect cancelled canceled помилковии недіиснии скасовании")

func checkLabel(c *checker, f *field, n *number) {
	if !n.Labelled {
		return
	}
	if kind, _ := otherNumber(f, n); kind != "" && n.role == roleISBN {
		return
	}
	label := f.subs[n.sub].Value[:n.Start]
	name := "ssn"
	if n.role&(roleISBN|roleCancelledISBN) != 0 {
		name = "sbn"
	}
	before, after, named := strings.Cut(fold.Key(label), name)
	plain := named && slices.Contains([]string{"i", "і", ""}, before) && !inParentheses(label) && !strings.Contains(label, "[") &&
		(after == "" || after == "10" || after == "13" ||
			n.role&(roleCancelledISBN|roleCancelledISSN) != 0 && slices.Contains(cancellationWords, after))
	ft := fault{at: f.atText(n.sub, 0, len(trimEnd(label))), args: args("Label", strings.TrimSpace(label)),
		fix: f.withText(n.sub, 0, n.Start, ""), safe: plain}
	if !plain {
		ft.says = "says-more"
	}
	c.report(ft)
}

func checkNumberFinalPeriod(c *checker, f *field) {
	i := f.last()
	if i < 0 || f.subs[i].Code == 'c' || !strings.HasSuffix(f.trimmed(i), ".") {
		return
	}
	text := trimEnd(strings.TrimSuffix(f.trimmed(i), "."))
	afterNumber := slices.ContainsFunc(f.numbers, func(n number) bool { return n.sub == i && n.Length() >= 8 && n.End == len(text) })
	if afterNumber || strings.HasSuffix(text, ")") {
		c.report(fault{at: f.atEnd(i), fix: f.withValue(i, text), safe: true})
	}
}
