package unimarc

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

func (*variant) TitleField(r marc.Record) marc.Field { return r.Field("200") }

func (*variant) MainTitle(r marc.Record) string { return withoutMarks(r.Field("200").Subfield('a')) }

func (*variant) Title(r marc.Record) string { return fold.NFC(withoutMarks(titleIn(r.Field("200")))) }

// titleIn returns the title in a field of titles with its parts, and with its non-sort marks.
func titleIn(f marc.Field) (title string) {
	var previous rune
	for s := range f.Subfields() {
		switch {
		case s.Code == 'd' && f.Tag() == "200":
			// The parts that follow are those of a parallel title.
			return title
		case s.Code == 'b' && f.Tag() == "530":
			title = withQualifier(title, s.Value)
		case s.Code == 'a' || s.Code == 'h' || s.Code == 'i':
			title, previous = withPart(title, previous, s), s.Code
		}
	}
	return title
}

// withPart adds a subfield to a title, with the punctuation that UNIMARC leaves to the display.
func withPart(title string, previous rune, s marc.Subfield) string {
	part := strings.Join(strings.Fields(s.Value), " ")
	switch {
	case title == "" || part == "":
		return title + part
	case strings.ContainsAny(title[len(title)-1:], ".,;:?!"):
		return title + " " + part
	case s.Code == 'a':
		return title + " ; " + part
	case s.Code == 'i' && previous == 'h':
		return title + ", " + part
	}
	return title + ". " + part
}

func withQualifier(title, qualifier string) string {
	qualifier = strings.TrimSpace(qualifier)
	if qualifier != "" && qualifier[0] != '(' {
		qualifier = "(" + qualifier + ")"
	}
	return strings.TrimSpace(title + " " + qualifier)
}

// Cite gives the key title where there is one, since it tells a serial from its namesakes.
func (*variant) Cite(_ marc.Field, titles []marc.Field) dialect.Citation {
	for _, tag := range []string{"530", "200"} {
		for _, f := range titles {
			if title := titleIn(f); f.Tag() == tag && title != "" {
				return dialect.Citation{Title: title}
			}
		}
	}
	return dialect.Citation{}
}

var marks = strings.NewReplacer("\u0098", "", "\u009c", "", "\u0088", "", "\u0089", "", "<<", "", ">>", "", "\u200e", "")

// nonSorting matches the marked words at the start of a title. Single angle brackets are Portugal's marks.
var nonSorting = regexp.MustCompile(`^(?:[\x{88}\x{98}]([^\x{89}\x{9c}]*)[\x{89}\x{9c}]|<<([^>]*)>>|<(\pL{1,4}[ '’]?)>)`)

// filingForm matches a word with the form under which Portuguese catalogues file it, as in "<D.=Dom>".
var filingForm = regexp.MustCompile(`<([^<>=]+)=[^<>]*>`)

// withoutMarks takes out the non-sort marks, and leaves the words between them.
func withoutMarks(text string) string {
	if strings.Contains(text, "<") {
		text = filingForm.ReplaceAllString(nonSorting.ReplaceAllString(text, "$1$2$3"), "$1")
	}
	return marks.Replace(text)
}

// article matches those of the languages in which UNIMARC is most used, since many records do not mark them.
var article = regexp.MustCompile(`(?i)^(?:(?:the|an?|les?|la|une?|der|die|das|il|lo|gli|el|los|las|os?|as) |l['’] ?)`)

// withArticleMarked returns a title whose only marks are those of Unicode, around its article.
func withArticleMarked(title string) string {
	title = strings.TrimLeft(title, " \u200e")
	skipped := cmp.Or(nonSorting.FindString(title), article.FindString(title))
	if skipped == "" || skipped == title {
		return withoutMarks(title)
	}
	return "\u0098" + withoutMarks(skipped) + "\u009c" + withoutMarks(title[len(skipped):])
}
