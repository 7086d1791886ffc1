package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

func init() {
	register(
		Rule{
			ID: "series-initials-spaced", Family: Series, Severity: Notice, Fix: SafeFix, Citation: marc490Input,
			Wrong: "490 0# $aRivers of the U. S. A. in maps",
			Right: "490 0# $aRivers of the U.S.A. in maps",
			tags:  tag490, check: checkInitials,
		},
		Rule{
			ID: "series-numbering-in-title", Family: Series, Severity: Warning, Fix: ProposedFix, Citation: marcEntries + ", $v",
			Wrong: "490 0# $aRiver studies ; no. 12",
			Right: "490 0# $aRiver studies ;$vno. 12",
			tags:  tag490 | seriesEntryTags, check: checkNumberingInTitle,
		},
		Rule{
			ID: "series-issn-in-title", Family: Series, Severity: Warning, Fix: SafeFix, Citation: marc490 + " $x",
			Wrong: "490 0# $aRiver studies, ISSN 1211-7366 ;$v12",
			Right: "490 0# $aRiver studies,$x1211-7366 ;$v12",
			tags:  tag490, check: checkISSNInTitle,
		},
	)
}

// partCaptions come before the letter or number of a subseries.
var partCaptions = strings.Fields("series ser serie série seria řada ř reihe abt abteilung section sect sekce part pt серія сер")

func checkInitials(c *checker, f *field) {
	for i, s := range f.subs {
		if s.Code != 'a' {
			continue
		}
		first, last := spacedInitials(s.Value, 0)
		if first < 0 {
			continue
		}
		text := s.Value
		for start, end := first, last; start >= 0; start, end = spacedInitials(text, start+1) {
			text = text[:start] + strings.ReplaceAll(text[start:end], " ", "") + text[end:]
		}
		c.report(fault{at: f.atText(i, first, last), fix: f.withValue(i, text), safe: true})
	}
}

// spacedInitials finds the first run such as "U. S. A." from an offset on, or returns -1.
func spacedInitials(text string, from int) (start, end int) {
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
		if end > from && !endsInPartCaption(text[:start]) {
			return start, end
		}
	}
}

// initialLength measures the capital and period at the start of a text, if they stand alone.
func initialLength(text string) int {
	letter, size := utf8.DecodeRuneInString(text)
	if !unicode.IsUpper(letter) || !strings.HasPrefix(text[size:], ".") {
		return 0
	}
	if next, _ := utf8.DecodeRuneInString(text[size+1:]); isAlphanumeric(next) {
		return 0
	}
	return size + 1
}

func endsInPartCaption(text string) bool {
	before := words(strings.ToLower(text))
	return len(before) > 0 && slices.Contains(partCaptions, before[len(before)-1])
}

// lastTitle returns the place of the last subfield of the series title, or -1.
func (f *field) lastTitle() int {
	for i := f.last(); i >= 0; i = f.before(i) {
		if code := f.subs[i].Code; code == 't' || code == 'n' || code == 'p' || code == 'a' && f.kind&nameEntryTags == 0 {
			return i
		}
	}
	return -1
}

// numberingInTitle returns the offset in lastTitle of the semicolon before a numbering that has no $v, or -1.
func numberingInTitle(f *field) int {
	i := f.lastTitle()
	if i < 0 || f.has('v') {
		return -1
	}
	text := trimPunctuation(f.subs[i].Value)
	semicolon := strings.LastIndexByte(text, ';')
	if semicolon <= 0 || inParentheses(text[:semicolon]) || endsInEntity(text[:semicolon+1]) || !isNumbering(text[semicolon+1:]) {
		return -1
	}
	return semicolon
}

// isNumbering reports whether a text is numbers, with nothing but captions and codes beside them.
func isNumbering(text string) bool {
	if alone := strings.TrimSpace(text); len(alone) > 1 && sureRomanValue(alone) > 0 {
		return true
	}
	captioned := false
	for _, word := range runs(text, unicode.IsLetter) {
		isCode := word == strings.ToUpper(word) && word != "ISSN" && word != "ISBN"
		switch {
		case captioned && sureRomanValue(word) > 0:
			return true
		case isCaption(word):
			captioned = true
		case !isCode && utf8.RuneCountInString(word) > 2:
			return false
		}
	}
	return hasDigit(text)
}

func checkNumberingInTitle(c *checker, f *field) {
	semicolon := numberingInTitle(f)
	if semicolon < 0 {
		return
	}
	i := f.lastTitle()
	text := f.trimmed(i)
	numbering := strings.TrimSpace(text[semicolon+1:])
	ft := fault{at: f.atText(i, len(text)-len(numbering), len(text))}
	for _, typedCode := range []string{"‡v", "ǂv", "$v", "|v"} {
		numbering = strings.TrimSpace(strings.TrimPrefix(numbering, typedCode))
	}
	// With an ISSN after it, the order of the subfields is the cataloguer's to mend.
	if f.last() == i {
		title := trimEnd(text[:semicolon])
		if c.view.isbd {
			title += " ;"
		}
		ft.fix = f.withValue(i, title).withSubfield(i+1, 'v', numbering)
	}
	c.report(ft)
}

func checkISSNInTitle(c *checker, f *field) {
	for i, s := range f.subs {
		start := strings.Index(s.Value, "ISSN")
		if start < 0 || s.Code != 'a' && s.Code != 'v' || f.has('x') {
			continue
		}
		issn := stdnum.ReadISSN(s.Value[start:])
		if !issn.ISSNShaped() || issn.Start > len("ISSN : ") {
			continue
		}
		ft := fault{at: f.atText(i, start, start+issn.End)}
		if s.Code == 'a' {
			ft.fix, ft.safe = c.moveISSN(f, i, start, &issn)
		}
		c.report(ft)
		return
	}
}

// moveISSN gives the ISSN whose label is at start of a title its own $x.
func (c *checker) moveISSN(f *field, i, start int, issn *stdnum.Written) (fix *field, safe bool) {
	before, after := f.subs[i].Value[:start], f.subs[i].Value[start+issn.End:]
	if strings.HasSuffix(before, "(") && strings.HasPrefix(after, ")") {
		before, after = before[:len(before)-1], after[1:]
	}
	title := strings.TrimRight(before, " ,;:")
	marks, numbering, _ := strings.Cut(after, ";")
	if title == "" || title == before || trimPunctuation(marks) != "" {
		return nil, false
	}
	if title, _ = c.withoutFinalMarks(f.withValue(i, title), i); c.view.isbd {
		title += ","
	}
	digits := issn.Digits()
	fix = f.withValue(i, title).withSubfield(i+1, 'x', digits[:4]+"-"+digits[4:]+trimEnd(after[:len(after)-len(numbering)]))
	if !isBlank(numbering) {
		return fix.withSubfield(i+2, 'v', strings.TrimSpace(numbering)), false
	}
	_, valid := issn.ISSN()
	return fix, valid
}
