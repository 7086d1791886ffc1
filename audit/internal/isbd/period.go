package isbd

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// Period is what can be told about the period at the end of a text.
type Period int

// The later a kind is in this list, the surer it is that the period is no part of the text.
const (
	// PeriodMayBelong covers an abbreviation, an initial, an ellipsis, any doubt, and no period at all.
	PeriodMayBelong Period = iota
	// PeriodAfterDigit makes an ordinal in some languages.
	PeriodAfterDigit
	PeriodAfterWord
	PeriodStray
)

// FinalPeriod judges the period at the end of a text.
func FinalPeriod(text string, words *profile.Words) Period {
	text, found := strings.CutSuffix(text, ".")
	if !found {
		return PeriodMayBelong
	}
	if bare := strings.TrimRight(text, "]>"); bare != "" && word.IsDigit(rune(bare[len(bare)-1])) {
		return PeriodAfterDigit
	}
	last, _ := utf8.DecodeLastRuneInString(text)
	lastWord := text[len(strings.TrimRightFunc(text, unicode.IsLetter)):]
	switch {
	case strings.HasSuffix(text, ". "):
		// This is an ellipsis with spaces.
		return PeriodMayBelong
	case strings.ContainsRune(")]>?!,;: ", last):
		return PeriodStray
	case isWholeWord(lastWord, words):
		return PeriodAfterWord
	}
	return PeriodMayBelong
}

// isWholeWord is careful, since any word can be abbreviated. It goes by an ending that
// no abbreviation has, or by a list of the usual last words of a title.
func isWholeWord(text string, words *profile.Words) bool {
	if last, _ := utf8.DecodeLastRuneInString(text); !unicode.IsLower(last) {
		return false
	}
	text = strings.ToLower(text)
	if slices.Contains(words.WholeWords, text) {
		return true
	}
	const shortest = 5
	if utf8.RuneCountInString(text) < shortest || slices.Contains(words.Abbreviations, text) {
		return false
	}
	isNumeral := word.RomanValue(strings.ToUpper(text)) > 0
	return !isNumeral && slices.ContainsFunc(words.WholeEndings, func(ending string) bool { return strings.HasSuffix(text, ending) })
}

// WithoutClosingMark takes off what only ends a field or leads to its next element. The period of an abbreviation stays.
func WithoutClosingMark(text string, words *profile.Words) string {
	text = strings.TrimRight(WithoutNonSortMarks(text), " /:;=,")
	if FinalPeriod(text, words) >= PeriodAfterWord {
		text = strings.TrimSuffix(text, ".")
	}
	return text
}

// WithoutFinalPeriod is WithoutClosingMark for a title that is copied from a field which ends in a period
// by convention. The period then stays only where it surely belongs to the text.
func WithoutFinalPeriod(title string, words *profile.Words, dottedOrdinals bool) string {
	text := WithoutClosingMark(title, words)
	bare, found := strings.CutSuffix(text, ".")
	// Before a mark such as " /", a period is the text's own.
	if !found || !strings.HasSuffix(title, ".") {
		return text
	}
	if ellipsis := TrimEnd(bare); strings.HasSuffix(ellipsis, "...") {
		return ellipsis
	}
	before := strings.TrimRightFunc(bare, func(r rune) bool { return word.IsAlphanumeric(r) || unicode.IsMark(r) })
	last := strings.ToLower(fold.NFC(bare[len(before):]))
	endsDottedRun := utf8.RuneCountInString(last) <= 1 && strings.HasSuffix(TrimEnd(before), ".")
	isOrdinal := dottedOrdinals && word.HasDigit(last) && len(last) < len("1990")
	if endsDottedRun || isOrdinal || slices.Contains(words.Abbreviations, last) {
		return text
	}
	return bare
}
