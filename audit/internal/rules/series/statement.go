package series

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

var initialsSpacedRule = rule.Rule{
	ID: "series-initials-spaced", Revision: 1, Severity: rule.Notice, Class: rule.Convention, Fix: rule.SafeFix, Citation: citation.MARC490Input,
	Wrong: "490 0# $aRivers of the U. S. A. in maps",
	Right: "490 0# $aRivers of the U.S.A. in maps",
	Kinds: dialect.SeriesStatement, Check: checkInitials,
}

func checkInitials(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		if s.Code != 'a' {
			continue
		}
		first, last := spacedInitials(c, s.Value, 0)
		if first < 0 {
			continue
		}
		text := s.Value
		for start, end := first, last; start >= 0; start, end = spacedInitials(c, text, start+1) {
			text = text[:start] + strings.ReplaceAll(text[start:end], " ", "") + text[end:]
		}
		c.Report(rule.Fault{At: f.AtText(i, first, last), Fix: f.WithValue(i, text), Safe: true})
	}
}

// spacedInitials finds the first run such as "U. S. A." from an offset on, or returns -1.
func spacedInitials(c *rule.Checker, text string, from int) (start, end int) {
	for {
		gap := strings.Index(text[from:], ". ")
		if gap < 0 {
			return -1, 0
		}
		gap += from
		from = gap + len(". ")
		_, size := utf8.DecodeLastRuneInString(text[:gap])
		start, end = gap-size, gap+len(".")
		if initialLength(text[start:]) == 0 || start > 0 && !strings.ContainsRune(" ([", rune(text[start-1])) {
			continue
		}
		for strings.HasPrefix(text[end:], " ") && initialLength(text[end+1:]) > 0 {
			end += 1 + initialLength(text[end+1:])
		}
		if end > from && !endsInPartCaption(c, text[:start]) && !isAuthorsName(text[:start], text[end:]) {
			return start, end
		}
	}
}

// isAuthorsName recognises the text around the initials in "Operas / W. A. Mozart", which many catalogues space.
func isAuthorsName(before, after string) bool {
	return strings.HasSuffix(before, " / ") && len(strings.Fields(isbd.TrimMarks(after))) == 1
}

// initialLength measures the capital and period at the start of a text, if they stand alone.
func initialLength(text string) int {
	letter, size := utf8.DecodeRuneInString(text)
	if !unicode.IsUpper(letter) || !strings.HasPrefix(text[size:], ".") {
		return 0
	}
	if next, _ := utf8.DecodeRuneInString(text[size+1:]); word.IsAlphanumeric(next) {
		return 0
	}
	return size + 1
}

func endsInPartCaption(c *rule.Checker, text string) bool {
	before := word.Split(strings.ToLower(text))
	return len(before) > 0 && slices.Contains(c.Words.PartCaptions, before[len(before)-1])
}

// lastTitle returns the position of the last subfield of the series title, or -1.
func lastTitle(f *rule.Field) int {
	for i := f.Last(); i >= 0; i = f.Before(i) {
		code := f.Subfields[i].Code
		isName := code == 'a' && f.Is(dialect.AuthorSeriesEntries)
		if strings.ContainsRune(f.Dialect.Conventions().SeriesTitle, code) && !isName {
			return i
		}
	}
	return -1
}

// numberingInTitle returns the offset in lastTitle of the semicolon before a numbering that has no $v, or -1.
func numberingInTitle(c *rule.Checker, f *rule.Field) int {
	i := lastTitle(f)
	if i < 0 || f.Has('v') {
		return -1
	}
	text := isbd.TrimMarks(f.Subfields[i].Value)
	semicolon := strings.LastIndexByte(text, ';')
	if semicolon <= 0 || isbd.InParentheses(text[:semicolon]) || isbd.EndsInEntity(text[:semicolon+1]) || !isNumbering(c, text[semicolon+1:]) {
		return -1
	}
	return semicolon
}

// isNumbering reports whether a text is numbers, with nothing but captions and codes beside them.
func isNumbering(c *rule.Checker, text string) bool {
	if alone := strings.TrimSpace(text); len(alone) > 1 && word.SureRomanValue(alone) > 0 {
		return true
	}
	captioned := false
	for _, token := range word.Runs(text, unicode.IsLetter) {
		isCode := token == strings.ToUpper(token) && token != "ISSN" && token != "ISBN"
		switch {
		case captioned && word.SureRomanValue(token) > 0:
			return true
		case isCaption(c, token):
			captioned = true
		case !isCode && utf8.RuneCountInString(token) > 2:
			return false
		}
	}
	return word.HasDigit(text)
}

var numberingInTitleRule = rule.Rule{
	ID: "series-numbering-in-title", Severity: rule.Warning, Class: rule.Convention, Fix: rule.ProposedFix, Citation: citation.MARCEntries + ", $v",
	Wrong: "490 0# $aRiver studies ; no. 12",
	Right: "490 0# $aRiver studies ;$vno. 12",
	Kinds: dialect.SeriesStatement | dialect.SeriesEntries, Check: checkNumberingInTitle,
}

func checkNumberingInTitle(c *rule.Checker, f *rule.Field) {
	semicolon := numberingInTitle(c, f)
	if semicolon < 0 {
		return
	}
	i := lastTitle(f)
	text := f.Trimmed(i)
	numbering := strings.TrimSpace(text[semicolon+1:])
	fault := rule.Fault{At: f.AtText(i, len(text)-len(numbering), len(text))}
	for _, typedCode := range []string{"‡v", "ǂv", "$v", "|v"} {
		numbering = strings.TrimSpace(strings.TrimPrefix(numbering, typedCode))
	}
	// With an ISSN after it, the order of the subfields is the cataloguer's to mend.
	if f.Last() == i {
		title := isbd.TrimEnd(text[:semicolon])
		if !c.Dialect.OmitsPunctuation(c.MARC) {
			title += " ;"
		}
		fault.Fix = f.WithValue(i, title).WithSubfield(i+1, 'v', numbering)
	}
	c.Report(fault)
}

var issnInTitleRule = rule.Rule{
	ID: "series-issn-in-title", Revision: 1, Severity: rule.Warning, Fix: rule.SafeOrProposed, Citation: citation.MARC490 + " $x",
	Wrong: "490 0# $aRiver studies, ISSN 1211-7366 ;$v12",
	Right: "490 0# $aRiver studies,$x1211-7366 ;$v12",
	Kinds: dialect.SeriesStatement, Check: checkISSNInTitle,
}

func checkISSNInTitle(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		start := strings.Index(s.Value, "ISSN")
		if start < 0 || s.Code != 'a' && s.Code != 'v' || f.Has('x') {
			continue
		}
		issn := stdnum.ReadISSN(s.Value[start:])
		if !issn.ISSNShaped() || issn.Start > len("ISSN : ") {
			continue
		}
		fault := rule.Fault{At: f.AtText(i, start, start+issn.End)}
		if s.Code == 'a' {
			fault.Fix, fault.Safe = moveISSN(c, f, i, start, &issn)
		}
		c.Report(fault)
		return
	}
}

// moveISSN gives the ISSN whose label is at start of a title its own $x.
func moveISSN(c *rule.Checker, f *rule.Field, i, start int, issn *stdnum.Written) (fix *rule.Field, safe bool) {
	before, after := f.Subfields[i].Value[:start], f.Subfields[i].Value[start+issn.End:]
	if strings.HasSuffix(before, "(") && strings.HasPrefix(after, ")") {
		before, after = before[:len(before)-1], after[1:]
	}
	title := strings.TrimRight(before, " ,;:")
	marks, numbering, _ := strings.Cut(after, ";")
	if title == "" || title == before || isbd.TrimMarks(marks) != "" {
		return nil, false
	}
	title, _ = punctuation.WithoutFinalMarks(c, f.WithValue(i, title), i)
	if c.ISBD {
		title += ","
	}
	digits, ending := issn.Digits(), ""
	if c.Conventions.Punctuated {
		ending = isbd.TrimEnd(after[:len(after)-len(numbering)])
	}
	fix = f.WithValue(i, title).WithSubfield(i+1, 'x', digits[:4]+"-"+digits[4:]+ending)
	if !isbd.IsBlank(numbering) {
		return fix.WithSubfield(i+2, 'v', strings.TrimSpace(numbering)), false
	}
	_, valid := issn.ISSN()
	return fix, valid
}
