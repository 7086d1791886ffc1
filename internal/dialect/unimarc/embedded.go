package unimarc

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// StartsEmbedded reports whether a subfield of a link starts an embedded field, with that field's tag.
func StartsEmbedded(s marc.Subfield) bool {
	return s.Code == '1' && len(s.Value) >= 3 && strings.Trim(s.Value[:3], "0123456789") == ""
}

// EmbeddedISSN returns the subfields that give an ISSN in a link with embedded fields.
func EmbeddedISSN(issn string) []marc.Subfield {
	return []marc.Subfield{{Code: '1', Value: "011  "}, {Code: 'a', Value: issn}}
}

// otherEmbedded is the meaning of an embedded subfield that no rule reads.
const otherEmbedded = '1'

func (*variant) Meanings(codes []rune, kind dialect.Kind, subfields []marc.Subfield) []rune {
	isLink := kind.Is(dialect.Links | dialect.SeriesEntries | dialect.OtherCarrierLink)
	if !isLink || !slices.ContainsFunc(subfields, StartsEmbedded) {
		return codes
	}
	tag := ""
	for _, s := range subfields {
		switch {
		case StartsEmbedded(s):
			tag = s.Value[:3]
			if tag == "001" && strings.TrimSpace(s.Value[3:]) != "" {
				s.Code = '0'
			}
		case tag != "":
			s.Code = meaningIn(tag, s.Code)
		}
		codes = append(codes, s.Code)
	}
	return codes
}

// meaningIn returns the standard subfield that a subfield of an embedded field stands for.
func meaningIn(tag string, code rune) rune {
	isTitle := tag == "200" || tag == "225" || tag == "500" || tag == "530"
	switch {
	case tag == "010" && code == 'a':
		return 'y'
	case tag == "011" && code == 'a', tag == "225" && code == 'x':
		return 'x'
	case isTitle && code == 'a':
		return 't'
	case tag == "530" && code == 'b':
		return keyQualifier
	case isTitle && (code == 'h' || code == 'i' || code == 'v'), tag[0] == '7' && (code == 'a' || code == '3'):
		return code
	case tag == "001":
		// A control field has no subfields, so those that follow it are the link's own.
		return code
	}
	return otherEmbedded
}

// keyQualifier stands for the qualifier of an embedded key title, which has no standard subfield.
const keyQualifier = '('

// standardSubfields returns those of a link in either technique as standard ones.
func (v *variant) standardSubfields(f marc.Field) []marc.Subfield {
	subfields := slices.Collect(f.Subfields())
	for i, code := range v.Meanings(nil, dialect.Links, subfields) {
		if StartsEmbedded(subfields[i]) {
			subfields[i].Value = subfields[i].Value[3:]
		}
		subfields[i].Code = code
	}
	return subfields
}
