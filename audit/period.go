package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// periodKind is what can be told about the period at the end of a text.
type periodKind int

const (
	// periodMayBelong covers an abbreviation, an initial, an ellipsis, any doubt, and no period at all.
	periodMayBelong periodKind = iota
	// periodAfterDigit makes an ordinal in some languages.
	periodAfterDigit
	periodAfterWord
	periodStray
)

func finalPeriod(text string) periodKind {
	text, found := strings.CutSuffix(text, ".")
	if !found {
		return periodMayBelong
	}
	if bare := strings.TrimRight(text, "]>"); bare != "" && isDigit(rune(bare[len(bare)-1])) {
		return periodAfterDigit
	}
	last, _ := utf8.DecodeLastRuneInString(text)
	switch {
	case strings.HasSuffix(text, ". "):
		// An ellipsis with spaces.
		return periodMayBelong
	case strings.ContainsRune(")]>?!,;: ", last):
		return periodStray
	case isWholeWord(text[len(strings.TrimRightFunc(text, unicode.IsLetter)):]):
		return periodAfterWord
	}
	return periodMayBelong
}

// Any word can be cut short, so a word counts as whole only by an ending that no
// abbreviation has, or by being one of the usual last words of a title.
var (
	wholeEndings = strings.Fields(`a e i u y á é í ý ě ů ą ę ä а е и і ї у ю я є ы ь й ів ых их
		ých ích tion sion ing ung ungen ship ness ism ical ful ous ood work book schaft schaften heit keit
		ies ues ces ges ses tes res nes les mes ves ics ons ers ors als nts rts cts sts rds ngs ews ays eys oks rks ams ems ets`)
	wholeWords = strings.Fields(`abstract act brief bulletin catalog circular data development digest government health
		index journal law letter life management manual maps monograph news newsletter note pamphlet paper program
		project record report research review řada sheet škol studien war world year`)
	cutWords = strings.Fields(`corres indones penna repres respons univers`)
)

func isWholeWord(word string) bool {
	if last, _ := utf8.DecodeLastRuneInString(word); !unicode.IsLower(last) {
		return false
	}
	word = strings.ToLower(word)
	if slices.Contains(wholeWords, word) {
		return true
	}
	return utf8.RuneCountInString(word) >= 5 && !slices.Contains(cutWords, word) && romanValue(strings.ToUpper(word)) == 0 &&
		slices.ContainsFunc(wholeEndings, func(ending string) bool { return strings.HasSuffix(word, ending) })
}

// plainOrdinalLanguages are those known not to write an ordinal with a period, as Czech and German do.
var plainOrdinalLanguages = strings.Fields("eng fre spa ita por dut swe rum cat ukr rus bel bul chi jpn kor")

// dottedOrdinalCaptions give away a series in another language than that of its book.
var dottedOrdinalCaptions = strings.Fields("bd band heft teil nr folge reihe jahrg jg sv svazek zv zväzok č číslo díl řada roč köt kötet bind")

// mayBeOrdinal reports whether a number with a period at the end of the subfield can be an ordinal.
func (c *checker) mayBeOrdinal(s string) bool {
	cataloguedIn := c.view.record.Field("040").Subfield('b')
	return c.profile.dottedOrdinals || !slices.Contains(plainOrdinalLanguages, c.view.language()) ||
		cataloguedIn != "" && !slices.Contains(plainOrdinalLanguages, cataloguedIn) ||
		slices.ContainsFunc(words(strings.ToLower(s)), func(word string) bool { return slices.Contains(dottedOrdinalCaptions, word) })
}

// withoutFinalMarks returns the text of a subfield less the punctuation that cannot be its own,
// and whether that is certain.
func (c *checker) withoutFinalMarks(f *field, i int) (text string, certain bool) {
	text, certain = f.trimmed(i), true
	for text != "" {
		switch text[len(text)-1] {
		case ',', ':':
		case ';':
			if endsInEntity(text) {
				return text, certain
			}
		case '/':
			// Without a space it may end an address or an open year, "1998/".
			if !strings.HasSuffix(text, " /") {
				return text, certain
			}
		case '.':
			kind := finalPeriod(text)
			identifier := f.subs[i].Code == 'w' || roleOf(f.kind, f.subs[i].Code) != 0
			if kind == periodMayBelong || kind == periodAfterDigit && !identifier && c.mayBeOrdinal(text) {
				return text, certain
			}
			certain = certain && kind != periodAfterWord
		default:
			return text, certain
		}
		text = trimEnd(text[:len(text)-1])
	}
	return text, certain
}

// endsInEntity recognises "&amp;" and "&#x2019;", which a conversion left behind.
func endsInEntity(text string) bool {
	name := strings.TrimRightFunc(text[:len(text)-1], func(r rune) bool { return r == '#' || isAlphanumeric(r) })
	return strings.HasSuffix(name, "&") && len(name) < len(text)-2
}

// checkFinalMarks reports the punctuation at the end of the subfield that ends a field.
func (c *checker) checkFinalMarks(f *field, i int) {
	whole := f.trimmed(i)
	text, certain := c.withoutFinalMarks(f, i)
	if len(text) == len(whole) || text == "" {
		return
	}
	marks := strings.TrimSpace(whole[len(text):])
	ft := fault{at: f.atText(i, len(whole)-len(marks), len(whole)), args: args("Mark", marks), fix: f.withValue(i, text), safe: certain}
	if !certain {
		ft.says = "after-word"
	}
	c.report(ft)
}

// endsSentence reports whether a text ends in a period or in what stands for one.
func endsSentence(text string) bool {
	if text != "" && text[len(text)-1] == '.' {
		return true
	}
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text, "\"'”“’»«> \u009c"))
	return strings.ContainsRune(".?!-–…。", last)
}

// markBefore returns the fault of a mark that is missing before subfield i, with the mark put in.
func (c *checker) markBefore(f *field, i int, mark string) fault {
	previous := f.before(i)
	text, certain := c.withoutFinalMarks(f, previous)
	if mark != "." || !endsSentence(text) {
		text += mark
	}
	fix := f.withValue(previous, text)
	// The mark may have been typed after the subfield code.
	if rest, found := strings.CutPrefix(strings.TrimSpace(f.subs[i].Value), strings.TrimSpace(mark)+" "); found {
		fix = fix.withValue(i, rest)
	}
	at := f.atEnd(previous)
	if previous == i-1 {
		at.span.End = f.column(i) + codeWidth
	}
	return fault{at: at, args: args("Code", string(f.subs[i].Code)), fix: fix,
		safe: (certain || mark == ".") && !strings.HasSuffix(f.trimmed(previous), "=")}
}

// precededBy reports whether the text before subfield i passes the test. Where a control
// subfield stands between, the punctuation may be on either side of it.
func (f *field) precededBy(i int, test func(string) bool) bool {
	previous := f.before(i)
	return previous < 0 || test(f.trimmed(previous)) || previous != i-1 && test(f.trimmed(i-1))
}

// endsInSpaced reports whether a text ends in a mark with a space before it.
func endsInSpaced(text, mark string) bool {
	if text, found := strings.CutSuffix(text, mark); found {
		return strings.HasSuffix(text, " ") || strings.HasSuffix(text, "\u00a0")
	}
	return endsInOtherScriptsMark(text)
}

func endsInComma(text string) bool {
	return strings.HasSuffix(text, ",") || endsInOtherScriptsMark(text)
}

// endsInOtherScriptsMark recognises Arabic and East Asian punctuation, which has its own spacing.
func endsInOtherScriptsMark(text string) bool {
	last, _ := utf8.DecodeLastRuneInString(text)
	return strings.ContainsRune("؛،；，：、", last)
}
