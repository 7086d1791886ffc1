// Package dialects tells which dialect a record is in.
package dialects

import (
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/unimarc"
	"github.com/marcaudit/marcaudit/marc"
)

// All lists the dialects.
var All = []dialect.Dialect{marc21.Dialect, unimarc.Dialect, unimarc.NumbersOnly}

// Of returns a record's dialect. It is MARC 21 unless the record shows itself to be UNIMARC.
func Of(r marc.Record) dialect.Dialect { return OfKind(r.Kind(), r) }

// OfKind is Of for a record whose kind is known.
func OfKind(kind marc.Kind, r marc.Record) dialect.Dialect {
	if kind == marc.UNIMARC {
		return unimarc.DialectOf(r)
	}
	return marc21.Dialect
}

// LinkRole returns what a link to an earlier or later title says. The formats have no such tag in common.
func LinkRole(tag, linkType string) dialect.Role {
	d := marc21.Dialect
	if unimarc.Dialect.Conventions().Fields.Define(tag).Kind.Is(dialect.Links) {
		d = unimarc.Dialect
	}
	ind2, _ := utf8.DecodeRuneInString(linkType)
	return d.LinkRole(tag, ind2)
}
