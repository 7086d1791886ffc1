package marc21

import (
	"cmp"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// TitleField returns the field that holds the title proper, or the zero Field.
func TitleField(r marc.Record) marc.Field { return r.Field("245") }

// MainTitle returns the title proper without its parts, as it is typed.
func MainTitle(r marc.Record) string { return Lead(TitleField(r)) }

// Lead returns the first element of a name, a title or a note, as it is typed.
func Lead(f marc.Field) string { return f.Subfield('a') }

// Title returns the title proper with its parts, in NFC. It keeps the punctuation at its end.
func Title(r marc.Record) string {
	var parts []string
	f := TitleField(r)
	for s := range f.Subfields() {
		// Archival material may have only a form, such as "Papers".
		isForm := s.Code == 'k' && len(parts) == 0
		if isForm || IsTitlePart(f, s.Code) {
			parts = append(parts, strings.TrimSpace(s.Value))
		}
	}
	return fold.NFC(strings.Join(parts, " "))
}

// NamesThePublication reports whether a field is a title or the main entry, in any script.
func NamesThePublication(f marc.Field) bool {
	kind := KindOf(f)
	if kind == dialect.OtherScript {
		tag, _, _ := strings.Cut(f.Subfield('6'), "-")
		kind = Define(tag).Kind
	}
	return kind.Is(dialect.Naming)
}

// HasNamingWords reports whether a subfield of a title or a name has words of its own,
// unlike an identifier, the medium or a display text.
func HasNamingWords(code rune) bool { return code >= 'a' && code != 'h' && code != 'i' }

// IsTitlePart reports whether a subfield is the title or one of its parts. The qualifier of a key title counts.
func IsTitlePart(f marc.Field, code rune) bool {
	return code == 'a' || code == 'n' || code == 'p' || code == 'b' && f.Tag() == "222"
}

// IsNamePart leaves out the relators and identifiers of a main entry.
func IsNamePart(code rune) bool { return 'a' <= code && code <= 'd' || code == 'n' || code == 'q' }

// NonfilingCount returns how many characters of a title its indicator skips, or 0.
func NonfilingCount(f marc.Field) int {
	first, count := f.Indicators()
	if f.Tag() == "130" {
		count = first
	}
	if count < '1' || count > '9' {
		return 0
	}
	return int(count - '0')
}

// ArticleSize returns how many bytes at the start of a title are its article.
func ArticleSize(f marc.Field) int {
	for sub := range f.Subfields() {
		if IsTitlePart(f, sub.Code) {
			return articleSize(sub.Value, NonfilingCount(f))
		}
	}
	return 0
}

// articleSize follows the non-sort marks, or else a count of characters that ends between two words.
func articleSize(title string, characters int) int {
	for _, marks := range [...][2]string{{"\u0098", "\u009c"}, {"<<", ">>"}} {
		if strings.HasPrefix(title, marks[0]) {
			if end := strings.Index(title, marks[1]); end > 0 {
				return end + len(marks[1])
			}
		}
	}
	if characters == 0 {
		return 0
	}
	for i, r := range title {
		characters--
		if characters == 0 && strings.ContainsRune(" '’-\"[", r) {
			return i + len(string(r))
		}
	}
	return 0
}

// Cite returns the name and titles by which a link names the serial with this main entry and these title fields.
func Cite(name marc.Field, titles []marc.Field) dialect.Citation {
	first := func(tag string) string {
		for _, f := range titles {
			if f.Tag() != tag {
				continue
			}
			if text := join(f, ArticleSize(f), func(code rune) bool { return IsTitlePart(f, code) }); text != "" {
				return text
			}
		}
		return ""
	}
	return dialect.Citation{
		Name:         join(name, 0, IsNamePart),
		UniformTitle: first("240"),
		Title:        cmp.Or(first("130"), first("245"), first("222")),
	}
}

// join returns some subfields as one text, without its first bytes. Where the record
// leaves punctuation to the display, it supplies the periods between the parts.
func join(f marc.Field, skip int, wanted func(code rune) bool) string {
	text := ""
	for sub := range f.Subfields() {
		if !wanted(sub.Code) {
			continue
		}
		part := strings.Join(strings.Fields(sub.Value[skip:]), " ")
		if skip > 0 {
			part = capitalised(part)
		}
		skip = 0
		switch {
		case part == "":
		case text == "":
			text = part
		case strings.ContainsAny(text[len(text)-1:], ".,;:?!-") || part[0] == '(':
			text += " " + part
		case f.Tag() == "100":
			text += ", " + part
		default:
			text += ". " + part
		}
	}
	return text
}

func capitalised(text string) string {
	for _, first := range text {
		return strings.ToUpper(string(first)) + strings.TrimPrefix(text, string(first))
	}
	return text
}

// HasNonSortMarks reports whether a title marks the words that are not filed on, in any of the usual ways.
func HasNonSortMarks(title string) bool {
	// Each mark outside ASCII starts with this byte.
	return strings.Contains(title, "<<") || strings.IndexByte(title, 0xc2) >= 0 && strings.ContainsAny(title, "\u0088\u0089\u0098\u009c¬")
}
