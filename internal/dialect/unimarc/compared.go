package unimarc

import (
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

func (v *variant) Compared(f marc.Field) marc.Field {
	switch v.kindOf(f.Tag()) {
	case dialect.TitleProper:
		return comparedTitle("245", f)
	case dialect.UniformTitle:
		return comparedTitle("130", f)
	case dialect.MainName:
		return marc.DataField("110", ' ', ' ', wordsOf(f, 'a', "ab")...)
	case dialect.VariantTitle:
		return marc.DataField("246", ' ', ' ', wordsOf(f, 'a', "abcehi")...)
	case dialect.ISSN:
		return marc.DataField("022", ' ', ' ', slices.Collect(f.Subfields())...)
	case dialect.OtherCarrierLink:
		return v.comparedLink("776", f)
	case dialect.EarlierLink:
		return v.comparedLink("780", f)
	case dialect.LaterLink:
		return v.comparedLink("785", f)
	}
	return marc.Field{}
}

// comparedTitle has the whole title in $a. Its other words, but for the designation of the material, go to $c.
func comparedTitle(tag string, f marc.Field) marc.Field {
	title := marc.Subfield{Code: 'a', Value: withArticleMarked(withoutAdditions(titleIn(f)))}
	return marc.DataField(tag, ' ', ' ', append([]marc.Subfield{title}, wordsOf(f, 'c', "cdefghi")...)...)
}

// wordsOf returns some subfields of a field under one code.
func wordsOf(f marc.Field, as rune, codes string) (subfields []marc.Subfield) {
	for s := range f.Subfields() {
		if strings.ContainsRune(codes, s.Code) {
			subfields = append(subfields, marc.Subfield{Code: as, Value: withoutMarks(s.Value)})
		}
	}
	return subfields
}

// additions matches a shelf mark in angle brackets and a designation such as "[Ressource électronique]", after a title.
var additions = regexp.MustCompile(`([^<\s])\s*<[^<>]*(?:>|$)|(\S)\s*\[[^\[\]]*\]`)

func withoutAdditions(title string) string {
	if !strings.ContainsAny(title, "<[") {
		return title
	}
	// Two additions may follow each other.
	return additions.ReplaceAllString(additions.ReplaceAllString(title, "$1$2"), "$1$2")
}

// comparedLink has the title in $t, and again in $s without its article. Each ISSN has an $x, wherever it was typed.
func (v *variant) comparedLink(tag string, f marc.Field) marc.Field {
	var name, title string
	var numbers, issns []marc.Subfield
	var previous rune
	hasTitle := false
	for _, s := range v.standardSubfields(f) {
		switch {
		case strings.TrimSpace(s.Value) == "":
		case s.Code == '0':
			numbers = append(numbers, marc.Subfield{Code: 'w', Value: v.LinkedNumber(strings.TrimSpace(s.Value))})
		case s.Code == 'x':
			issns = append(append(issns, s), issnsIn(s.Value)...)
		case s.Code == 'a' && name == "":
			name = s.Value
		case s.Code == keyQualifier:
			title = withQualifier(title, s.Value)
		case s.Code == 't' && !hasTitle, s.Code == 'h', s.Code == 'i':
			title, previous, hasTitle = withPart(title, previous, s), s.Code, hasTitle || s.Code == 't'
		}
	}
	if !hasTitle {
		name, title = "", withPart(strings.TrimSpace(name), 'a', marc.Subfield{Code: 'h', Value: title})
	}
	for _, issn := range issnsIn(title) {
		issns = append(issns, issn)
		if found := FindISSNs(title); found != nil {
			title = CutISSN(title, found[0])
		}
	}
	title = withArticleMarked(strings.TrimRight(withoutAdditions(title), " ,"))
	_, filed, _ := strings.Cut(title, "\u009c")
	texts := []marc.Subfield{{Code: 'a', Value: withoutMarks(name)}, {Code: 't', Value: withoutMarks(title)}, {Code: 's', Value: filed}}
	return marc.DataField(tag, ' ', ' ', slices.Concat(texts, issns, numbers)...)
}

func issnsIn(text string) (subfields []marc.Subfield) {
	for _, at := range FindISSNs(text) {
		subfields = append(subfields, marc.Subfield{Code: 'x', Value: text[at.Start:at.End]})
	}
	return subfields
}
