package series

import (
	"slices"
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
	ID: "series-numbering-mismatch", Revision: 1, Severity: rule.Error, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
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
	var buffers [2][mostParts]int
	first, second := onlyNumber(buffers[0][:], stated), onlyNumber(buffers[1][:], entered)
	differ := first.differsFrom(second) || len(first) > 0 && slices.Equal(first, second) && lettersDiffer(stated, entered)
	if !differ || mayBeNumberedApart(c, statement, entry) || notesNumbering(c, first, second) {
		return
	}
	if hasNumberingInX(statement, entered) || hasNumberingInX(entry, stated) {
		return
	}
	c.Report(rule.Fault{At: entry.AtSubfield(entry.Index('v')), Evidence: statement,
		Args: rule.Args("Tag", entry.Tag, "Stated", isbd.TrimMarks(stated), "Entered", isbd.TrimMarks(entered))})
}

// hasNumberingInX reports whether a field has a numbering in the place of its ISSN, which the ISSN rules report.
func hasNumberingInX(f *rule.Field, numbering string) bool {
	return f.Has('x') && f.ValidISSN() == nil && fold.Key(f.Text('x')) == fold.Key(numbering)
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

// namesSequence reports whether a text has words such as "new series", whose numbers run beside those of the whole.
func namesSequence(c *rule.Checker, numbering string) bool {
	return slices.ContainsFunc(strings.Fields(fold.Words(strings.ReplaceAll(numbering, ".", ""))), func(token string) bool {
		return slices.Contains(c.Words.Sequences, token)
	})
}

// notesNumbering reports whether a 500 speaks of the series or has either number.
func notesNumbering(c *rule.Checker, first, second volumeNumber) bool {
	for note := range c.Unparsed(dialect.GeneralNote) {
		text := fold.Words(marc21.Lead(note))
		for _, stem := range c.Words.NumberingNotes {
			if strings.Contains(text, stem) {
				return true
			}
		}
		if noted := appendArabicValues(nil, text); isAmong(first, noted) || isAmong(second, noted) {
			return true
		}
	}
	return false
}

var numberingDroppedRule = rule.Rule{
	ID: "series-numbering-dropped", Revision: 1, Severity: rule.Notice, Class: rule.Convention, Fix: rule.ProposedFix,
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
	if isEdition(c, numbering) || hasNumberingInX(entry, numbering) {
		return
	}
	for other := range c.Each(dialect.SeriesEntries) {
		// The number is that of the main series, which has an entry of its own.
		if fold.Key(other.Text('v')) == fold.Key(numbering) {
			return
		}
	}
	c.Report(rule.Fault{At: entry.AtSubfield(last), Args: rule.Args("Tag", entry.Tag, "Stated", numbering),
		Fix: withNumbering(c, entry, numbering), Evidence: statement})
}

// isEdition recognises "Ed. 6", which counts the editions of one volume and not the volumes of the series.
func isEdition(c *rule.Checker, numbering string) bool {
	return slices.ContainsFunc(strings.Fields(fold.Words(numbering)), func(token string) bool {
		return slices.Contains(c.Words.Editions, token)
	})
}

// withNumbering adds a $v to the entry of a pair, before the period that ends the field.
func withNumbering(c *rule.Checker, entry *rule.Field, numbering string) *rule.Field {
	statement, last := c.Statement(entry), entry.Last()
	heading, _ := punctuation.WithoutFinalMarks(c, entry, last)
	// Where the statement has the last word without a period, it is no abbreviation.
	if words := strings.Fields(heading); len(words) > 0 {
		bare := strings.TrimSuffix(words[len(words)-1], ".")
		isBare := func(stated string) bool { return strings.EqualFold(strings.TrimRight(stated, ",;:"), bare) }
		if slices.ContainsFunc(strings.Fields(statement.Text('a')), isBare) {
			heading = strings.TrimSuffix(heading, ".")
		}
	}
	hadPeriod := heading != entry.Trimmed(last) && strings.HasSuffix(entry.Trimmed(last), ".")
	if hadPeriod && !isbd.EndsSentence(numbering) {
		numbering += "."
	}
	if c.ISBD || hadPeriod || statement.FollowsSemicolon(statement.Index('v')) {
		heading += " ;"
	}
	return entry.WithValue(last, heading).WithSubfield(last+1, 'v', numbering)
}

var issnMismatchRule = rule.Rule{
	ID: "series-issn-mismatch", Revision: 1, Severity: rule.Error, Citation: citation.MARCEntries + "; " + citation.CzechSeries,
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
	c.Report(rule.Fault{At: entry.AtNumber(entered), Evidence: c.Statement(entry),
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
