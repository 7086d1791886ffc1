package series

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

var numberingMismatchRule = rule.Rule{
	ID: "series-numbering-mismatch", Severity: rule.Error, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
	Wrong: "490 1# $aRiver studies ;$vno. 519\n830 #0 $aRiver studies ;$v591",
	Right: "490 1# $aRiver studies ;$vno. 519\n830 #0 $aRiver studies ;$v519",
	Kinds: dialect.SeriesEntries, Check: checkNumberingMismatch,
	Applies: func(r *rule.Record, f *rule.Field) bool { return f.Has('v') && hasNumberedStatement(r, f) },
}

func hasNumberedStatement(r *rule.Record, entry *rule.Field) bool {
	statement := r.Statement(entry)
	return statement != nil && statement.Has('v')
}

func checkNumberingMismatch(c *rule.Checker, entry *rule.Field) {
	statement := c.Statement(entry)
	stated, entered := statement.Text('v'), entry.Text('v')
	if stated == strings.TrimSuffix(entered, ".") {
		return
	}
	first, second := onlyNumber(stated), onlyNumber(entered)
	if first < 0 || second < 0 {
		return
	}
	same := first == second || isShortYear(first, second) || isShortYear(second, first)
	if same || mayBeNumberedApart(c, statement, entry) || notesNumbering(c, first, second) {
		return
	}
	c.Report(rule.Fault{At: entry.AtSubfield(entry.Index('v')),
		Args: rule.Args("Tag", entry.Tag, "Stated", isbd.TrimMarks(stated), "Entered", isbd.TrimMarks(entered))})
}

// mayBeNumberedApart reports whether a bracket corrects a number, or the two may count in different sequences.
func mayBeNumberedApart(c *rule.Checker, statement, entry *rule.Field) bool {
	stated, entered := statement.Text('v'), entry.Text('v')
	hasSeveral := statement.Count('v') > 1 || entry.Count('v') > 1
	isCorrected := strings.Contains(stated+entered, "[")
	oneNamesSequence := namesSequence(c, stated) != namesSequence(c, entered)
	titleNamesSequence := namesSequence(c, statement.Text('a')) && !namesSequence(c, entry.String())
	return hasSeveral || isCorrected || oneNamesSequence || titleNamesSequence
}

// onlyNumber returns the value of the one number in a $v, arabic or roman, or -1.
func onlyNumber(numbering string) int {
	value, found := 0, 0
	for _, digits := range word.Runs(numbering, word.IsDigit) {
		arabic, err := strconv.Atoi(digits)
		if err != nil {
			return -1
		}
		value = arabic
		found++
	}
	for _, token := range word.Runs(numbering, word.IsAlphanumeric) {
		if roman := word.SureRomanValue(token); roman > 0 {
			value = roman
			found++
		}
	}
	if found != 1 {
		return -1
	}
	return value
}

func isShortYear(year, short int) bool { return 1800 < year && year < 2200 && year%100 == short }

// namesSequence reports whether a text has words such as "new series", whose numbers run beside those of the whole.
func namesSequence(c *rule.Checker, numbering string) bool {
	return slices.ContainsFunc(strings.Fields(fold.Words(strings.ReplaceAll(numbering, ".", ""))), func(token string) bool {
		return slices.Contains(c.Words.Sequences, token)
	})
}

// notesNumbering reports whether a 500 speaks of the series or has either number.
func notesNumbering(c *rule.Checker, numbers ...int) bool {
	for note := range c.Unparsed(dialect.GeneralNote) {
		text := fold.Words(marc21.Lead(note))
		for _, stem := range c.Words.NumberingNotes {
			if strings.Contains(text, stem) {
				return true
			}
		}
		for _, digits := range word.Runs(text, word.IsDigit) {
			if value, err := strconv.Atoi(digits); err == nil && slices.Contains(numbers, value) {
				return true
			}
		}
	}
	return false
}

var numberingDroppedRule = rule.Rule{
	ID: "series-numbering-dropped", Severity: rule.Notice, Class: rule.Convention, Fix: rule.ProposedFix,
	Citation: "MARC 21 Bibliographic, 800-830 $v",
	Wrong:    "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies",
	Right:    "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies ;$v12",
	Kinds:    dialect.SeriesEntries, Check: checkNumberingDropped, Uses: rule.UsesLocalSubfields(dialect.SeriesEntries),
	// The numbers of a serial's issues are left out of its entry.
	Applies: func(r *rule.Record, f *rule.Field) bool { return !r.Serial && hasNumberedStatement(r, f) },
}

func checkNumberingDropped(c *rule.Checker, entry *rule.Field) {
	// With $3 the statement is for some parts only, and their numbers need not be traced.
	if !c.Lacks(entry, "vnf") || numberingInTitle(c, entry) >= 0 || c.Statement(entry).Has('3') {
		return
	}
	statement, last := c.Statement(entry), entry.Last()
	numbering, _ := punctuation.WithoutFinalMarks(c, statement, statement.Index('v'))
	for other := range c.Each(dialect.SeriesEntries) {
		// The number is that of the main series, which has an entry of its own.
		if fold.Key(other.Text('v')) == fold.Key(numbering) {
			return
		}
	}
	fix := entry.WithSubfield(last+1, 'v', numbering)
	if c.ISBD {
		fix = punctuation.MissingBefore(c, fix, last+1, " ;").Fix
	}
	c.Report(rule.Fault{At: entry.AtSubfield(last), Args: rule.Args("Tag", entry.Tag, "Stated", numbering), Fix: fix})
}

var issnMismatchRule = rule.Rule{
	ID: "series-issn-mismatch", Severity: rule.Error, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
	Wrong: "490 1# $aRiver studies,$x1211-7366\n830 #0 $aRiver studies,$x0071-8246",
	Right: "490 1# $aRiver studies,$x1211-7366\n830 #0 $aRiver studies,$x1211-7366",
	Kinds: dialect.SeriesEntries, Check: checkISSNMismatch,
	Applies: func(r *rule.Record, f *rule.Field) bool {
		return f.ValidISSN() != nil && r.Statement(f) != nil && r.Statement(f).ValidISSN() != nil
	},
}

func checkISSNMismatch(c *rule.Checker, entry *rule.Field) {
	entered := entry.ValidISSN()
	if slices.ContainsFunc(c.Statement(entry).Numbers, func(n rule.Number) bool { return n.SameDigits(&entered.Written) }) || hasCarrierQualifier(c, entry) {
		return
	}
	c.Report(rule.Fault{At: entry.AtNumber(entered),
		Args: rule.Args("Tag", entry.Tag, "Stated", stdnum.FormatISSN(c.Statement(entry).ValidISSN().ValidISSN), "Entered", stdnum.FormatISSN(entered.ValidISSN))})
}

func hasCarrierQualifier(c *rule.Checker, entry *rule.Field) bool {
	for _, s := range entry.Subfields {
		_, qualifier, _ := strings.Cut(s.Value, "(")
		for _, token := range word.Runs(fold.Words(qualifier), unicode.IsLetter) {
			if word.StartsWithAny(token, c.Words.Carriers) {
				return true
			}
		}
	}
	return entry.Has('h')
}
