package rule

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Settings are the profile as the configuration has changed it.
type Settings struct {
	profile.Options
	Words *profile.Words
	// ISBNHyphens is one of the values in package profile.
	ISBNHyphens string
	ISBNRanges  *stdnum.Ranges
	// LocalSubfields gives, by tag, the codes that are allowed beside the standard ones.
	LocalSubfields map[string]string
	// Local has the other things that are declared to be right.
	Local         profile.Local
	MinimalRecord profile.MinimalRecord
	// Year is that of the audit.
	Year int
	// Enabled holds the IDs of the rules that are on.
	Enabled map[string]bool
	// UNIMARC are the settings for the records in that format.
	UNIMARC *Settings
}

// For returns the settings for the records of a dialect.
func (s *Settings) For(d dialect.Dialect) *Settings {
	if d.Conventions().Format == dialect.UNIMARC && s.UNIMARC != nil {
		return s.UNIMARC
	}
	return s
}

// WithoutClosingMark takes off what only ends a field or leads to its next element.
func (s *Settings) WithoutClosingMark(text string) string {
	return isbd.WithoutClosingMark(text, s.Words)
}

// IsLocal reports whether the format leaves a subfield to the library, or the settings declare it.
// An identifier in $0 or $1 counts too, since systems add one to any field.
func (s *Settings) IsLocal(f *Field, sub marc.Subfield) bool {
	return sub.Code == '9' || marc21.IsIdentifier(sub) || strings.ContainsRune(s.LocalSubfields[f.Definition.Tag], sub.Code)
}

// Lacks reports whether a field has none of the subfields. It is false where one is empty, or
// where its text may be under an undefined code or none, since the structure rules report those faults.
func (s *Settings) Lacks(f *Field, codes string) bool {
	for i, sub := range f.Subfields {
		isUndefined := !f.Defines(sub.Code) && !s.IsLocal(f, sub)
		if isUndefined || strings.ContainsRune(codes, f.Code(i)) {
			return false
		}
	}
	return !f.IsUncoded()
}

// UsesLocalSubfields returns the [Rule.Uses] of a rule that calls IsLocal or Lacks on fields of these kinds.
func UsesLocalSubfields(kinds dialect.Kind) func(*Settings) string {
	return func(s *Settings) string {
		var declared strings.Builder
		for _, tag := range marc21.Tags(kinds) {
			if codes := []rune(s.LocalSubfields[tag]); len(codes) > 0 {
				slices.Sort(codes)
				declared.WriteString(tag + string(codes))
			}
		}
		return declared.String()
	}
}
