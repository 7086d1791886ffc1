package audit

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

func init() {
	register(
		Rule{
			ID: "series-numbering-mismatch", Family: Series, Severity: Error, Citation: marcEntries + "; " + czechSeries,
			Wrong: "490 1# $aRiver studies ;$vno. 519\n830 #0 $aRiver studies ;$v591",
			Right: "490 1# $aRiver studies ;$vno. 519\n830 #0 $aRiver studies ;$v519",
			tags:  seriesEntryTags, check: checkNumberingMismatch,
			applies: func(v *view, f *field) bool { return f.has('v') && v.isPaired(f) && f.statement.has('v') },
		},
		Rule{
			ID: "series-numbering-dropped", Family: Series, Severity: Notice, Profiles: []string{"marc21", "ua"}, Fix: ProposedFix,
			Citation: "MARC 21 Bibliographic, 800-830 $v",
			Wrong:    "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies",
			Right:    "490 1# $aRiver studies ;$v12\n830 #0 $aRiver studies ;$v12",
			tags:     seriesEntryTags, check: checkNumberingDropped, uses: localSubfieldsOf(seriesEntryTags),
			// The numbers of a serial's issues are left out of its entry.
			applies: func(v *view, f *field) bool { return !v.serial && v.isPaired(f) && f.statement.has('v') },
		},
		Rule{
			ID: "series-issn-mismatch", Family: Series, Severity: Error, Citation: marcEntries + "; " + czechSeries,
			Wrong: "490 1# $aRiver studies,$x1211-7366\n830 #0 $aRiver studies,$x0071-8246",
			Right: "490 1# $aRiver studies,$x1211-7366\n830 #0 $aRiver studies,$x1211-7366",
			tags:  seriesEntryTags, check: checkISSNMismatch,
			applies: func(v *view, f *field) bool {
				return f.validISSN() != nil && v.isPaired(f) && f.statement.validISSN() != nil
			},
		},
	)
}

// compareSeries gives each series field its key, and each entry of a pair its statement.
func (v *view) compareSeries() {
	if v.seriesCompared {
		return
	}
	v.seriesCompared = true
	for f := range v.each(tag490 | seriesEntryTags) {
		start := len(v.seriesKeys)
		v.seriesKeys = appendSeriesTitle(v.seriesKeys, f)
		f.seriesKey = v.seriesKeys[start:]
	}
	if v.has(reproductionTags) {
		return
	}
	for statement := range v.each(tag490) {
		entry := v.only(seriesEntryTags, statement)
		if entry != nil && v.only(tag490, entry) == statement && statement.count('a') == 1 &&
			(statement.isTraced() || v.tracedStatements() == 0) {
			entry.statement = statement
		}
	}
}

// only returns the field with any of the tags that is of the same series as f, unless it has a rival.
func (v *view) only(tags tagSet, f *field) *field {
	var found *field
	for other := range v.each(tags) {
		if sameSeries(f, other) {
			if found != nil {
				return nil
			}
			found = other
		}
	}
	return found
}

func sameSeries(a, b *field) bool {
	return len(a.seriesKey) > 0 && bytes.Equal(a.seriesKey, b.seriesKey)
}

func (v *view) isPaired(entry *field) bool {
	if v.has(tag490) {
		v.compareSeries()
	}
	return entry.statement != nil
}

func checkNumberingMismatch(c *checker, entry *field) {
	statement := entry.statement
	stated, entered := statement.value('v'), entry.value('v')
	if stated == strings.TrimSuffix(entered, ".") {
		return
	}
	first, second := onlyNumber(stated), onlyNumber(entered)
	if first == second || first < 0 || second < 0 || isShortYear(first, second) || isShortYear(second, first) ||
		mayBeNumberedApart(statement, entry) || c.view.notesNumbering(first, second) {
		return
	}
	c.report(fault{at: entry.atSubfield(entry.index('v')),
		args: args("Tag", entry.tag, "Stated", trimPunctuation(stated), "Entered", trimPunctuation(entered))})
}

// mayBeNumberedApart reports whether a bracket corrects a number, or the two may count in different sequences.
func mayBeNumberedApart(statement, entry *field) bool {
	stated, entered := statement.value('v'), entry.value('v')
	return statement.count('v') > 1 || entry.count('v') > 1 || strings.Contains(stated+entered, "[") ||
		namesSequence(stated) != namesSequence(entered) ||
		namesSequence(statement.value('a')) && !namesSequence(entry.marc().String())
}

// onlyNumber returns the value of the one number in a $v, arabic or roman, or -1.
func onlyNumber(numbering string) int {
	value, found := 0, 0
	for _, digits := range runs(numbering, isDigit) {
		var err error
		if value, err = strconv.Atoi(digits); err != nil {
			return -1
		}
		found++
	}
	for _, word := range runs(numbering, isAlphanumeric) {
		if roman := sureRomanValue(word); roman > 0 {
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
func namesSequence(numbering string) bool {
	return slices.ContainsFunc(strings.Fields(fold.Words(strings.ReplaceAll(numbering, ".", ""))), func(word string) bool {
		return slices.Contains([]string{"ser", "series", "serie", "rada", "folge", "reihe", "nf", "ns", "whole", "серія"}, word)
	})
}

// notesNumbering reports whether a 500 speaks of the series or has either number.
func (v *view) notesNumbering(numbers ...int) bool {
	for note := range v.eachOther(tag500) {
		text := fold.Words(note.Subfield('a'))
		for _, stem := range []string{"series", "numbering", "edic", "cislovan", "zahlung", "сері", "нумерац"} {
			if strings.Contains(text, stem) {
				return true
			}
		}
		for _, digits := range runs(text, isDigit) {
			if value, err := strconv.Atoi(digits); err == nil && slices.Contains(numbers, value) {
				return true
			}
		}
	}
	return false
}

func checkNumberingDropped(c *checker, entry *field) {
	// With $3 the statement is for some parts only, and their numbers need not be traced.
	if !c.lacks(entry, "vnf") || numberingInTitle(entry) >= 0 || entry.statement.has('3') {
		return
	}
	statement, last := entry.statement, entry.last()
	numbering, _ := c.withoutFinalMarks(statement, statement.index('v'))
	for other := range c.view.each(seriesEntryTags) {
		// The number is that of the main series, which has an entry of its own.
		if fold.Key(other.value('v')) == fold.Key(numbering) {
			return
		}
	}
	fix := entry.withSubfield(last+1, 'v', numbering)
	if c.view.isbd {
		fix = c.markBefore(fix, last+1, " ;").fix
	}
	c.report(fault{at: entry.atSubfield(last), args: args("Tag", entry.tag, "Stated", numbering), fix: fix})
}

func (f *field) validISSN() *number {
	for i := range f.numbers {
		if f.numbers[i].issn != 0 {
			return &f.numbers[i]
		}
	}
	return nil
}

var carrierStems = strings.Fields("online line internet print cd dvd electronic elektronick tisten micro mikro web pdf ebook онлаин електрон друк")

func checkISSNMismatch(c *checker, entry *field) {
	entered := entry.validISSN()
	if slices.ContainsFunc(entry.statement.numbers, func(n number) bool { return n.SameDigits(&entered.Written) }) || hasCarrierQualifier(entry) {
		return
	}
	c.report(fault{at: entry.atNumber(entered),
		args: args("Tag", entry.tag, "Stated", stdnum.FormatISSN(entry.statement.validISSN().issn), "Entered", stdnum.FormatISSN(entered.issn))})
}

func hasCarrierQualifier(entry *field) bool {
	for _, s := range entry.subs {
		_, qualifier, _ := strings.Cut(s.Value, "(")
		for _, word := range runs(fold.Words(qualifier), unicode.IsLetter) {
			if slices.ContainsFunc(carrierStems, func(stem string) bool { return strings.HasPrefix(word, stem) }) {
				return true
			}
		}
	}
	return entry.has('h')
}
