package number

import (
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

const isbnWidth = len("978-80-7229-280-6")

// hyphenation returns what the settings mean for this record: hyphens forbidden, required or allowed.
func hyphenation(r *rule.Record) string {
	switch {
	case r.ISBNHyphens != profile.HyphensByLanguage:
		return r.ISBNHyphens
	case marc21.IsCataloguedInEnglish(r.MARC):
		return profile.HyphensForbidden
	}
	return profile.HyphensAllowed
}

// isHyphenationGuessed reports whether a record is taken to be catalogued in English only
// because it does not say otherwise, although its item is in another language.
func isHyphenationGuessed(r *rule.Record) bool {
	namesNoLanguage := strings.TrimSpace(marc21.CataloguingLanguage(r.MARC)) == ""
	item := strings.Trim(r.Language(), " |")
	isForeign := item != "" && item != "eng"
	return r.ISBNHyphens == profile.HyphensByLanguage && namesNoLanguage && isForeign
}

// appendISBN appends a valid ISBN as the profile wants it. Where the table
// does not know its range, the hyphens stay where they were typed.
func appendISBN(dst []byte, c *rule.Checker, isbn *stdnum.Written, typed string) []byte {
	hyphens := hyphenation(&c.Record)
	mayStayBare := hyphens == profile.HyphensAllowed && !isbn.Separated
	if mayStayBare || hyphens == profile.HyphensForbidden {
		return isbn.AppendDigits(dst)
	}
	if hyphenated, known := c.ISBNRanges.AppendHyphenated(dst, isbn); known {
		return hyphenated
	}
	if !isbn.Separated {
		return isbn.AppendDigits(dst)
	}
	digits := isbn.Digits()
	for _, r := range typed {
		isSeparator := stdnum.IsDash(r) || unicode.IsSpace(r)
		isInside := 0 < len(digits) && len(digits) < isbn.Length()
		switch {
		case word.IsDigit(r) || len(digits) == 1 && stdnum.IsX(r):
			dst, digits = append(dst, digits[0]), digits[1:]
		case isSeparator && isInside && dst[len(dst)-1] != '-':
			dst = append(dst, '-')
		}
	}
	return dst
}

var isbnCharactersRule = isbnRule(rule.Rule{
	ID: "isbn-characters", Revision: 1, Severity: rule.Warning, Fix: rule.SafeOrProposed,
	Wrong: "020 ## $a807203717x",
	Right: "020 ## $a807203717X",
}, checkISBNCharacters)

func checkISBNCharacters(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISBN == 0 || !n.Odd || setsDirection(f, n) {
		return
	}
	typed := f.Typed(n)
	right := string(appendISBN(nil, c, &n.Written, typed))
	// Unless the settings forbid hyphens, they may be the house practice, which no safe fix touches.
	dropsHyphens := strings.Contains(typed, "-") && !strings.Contains(right, "-")
	safe := !dropsHyphens || c.ISBNHyphens == profile.HyphensForbidden
	fault := rule.Fault{At: f.AtNumber(n), Safe: safe, Fix: f.WithNumber(n, right)}
	switch invisible := invisibleIn(typed); {
	case invisible != "":
		fault.Message, fault.Args = "invisible", rule.Args("Character", invisible)
	case strings.ContainsAny(typed, "Хх"):
		fault.Message = "cyrillic"
	case strings.Contains(typed, "x"):
		fault.Message = "lower-case"
	}
	c.Report(fault)
}

var isbnHyphensRule = isbnRule(rule.Rule{
	ID: "isbn-hyphens", Revision: 1, Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeOrProposed,
	Demanded: func(s *rule.Settings) bool { return s.ISBNHyphens != profile.HyphensByLanguage },
	Citation: "MARC 21 Bibliographic, 020, input conventions; " + citation.CzechNumbers,
	Wrong:    "020 ## $a978-0-16-083308-3",
	Right:    "020 ## $a9780160833083",
	Examples: hyphensExamples,
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		return r.ISBNHyphens != profile.HyphensByLanguage || marc21.IsCataloguedInEnglish(r.MARC)
	},
	Uses: func(s *rule.Settings) string {
		if s.ISBNHyphens == profile.HyphensForbidden || s.ISBNHyphens == profile.HyphensByLanguage {
			return s.ISBNHyphens
		}
		return s.ISBNHyphens + s.ISBNRanges.Version()
	},
}, checkISBNHyphens)

func checkISBNHyphens(c *rule.Checker, f *rule.Field, n *rule.Number) {
	if n.ValidISBN == 0 || n.Odd {
		return
	}
	var buffer [isbnWidth]byte
	typed := f.Typed(n)
	right := appendISBN(buffer[:0], c, &n.Written, typed)
	absent := c.ISBNHyphens == profile.HyphensRequired && !n.Separated
	if string(right) == typed && !absent {
		return
	}
	fault := rule.Fault{At: f.AtNumber(n), Message: "misplaced"}
	if string(right) != typed {
		fault.Fix, fault.Safe = f.WithNumber(n, string(right)), !isHyphenationGuessed(&c.Record)
	}
	if absent {
		fault.Message = "absent"
	} else if hyphenation(&c.Record) == profile.HyphensForbidden {
		fault.Message = "present"
	}
	c.Report(fault)
}

// hyphensExamples turns the examples of isbn-hyphens round where hyphens are right.
func hyphensExamples(s *rule.Settings, hyphenated, bare string) (wrong, right string) {
	switch s.ISBNHyphens {
	case profile.HyphensAllowed:
		return "020 ## $a978-016-083308-3", hyphenated
	case profile.HyphensRequired:
		return bare, hyphenated
	}
	return hyphenated, bare
}

// hyphenateExamples puts hyphens in the ISBNs of the other rules' examples, where they are required.
func hyphenateExamples(s *rule.Settings, wrong, right string) (string, string) {
	if s.ISBNHyphens != profile.HyphensRequired {
		return wrong, right
	}
	return hyphenateAll(s.ISBNRanges, wrong), hyphenateAll(s.ISBNRanges, right)
}

func hyphenateAll(ranges *stdnum.Ranges, example string) string {
	for _, typed := range word.Runs(example, func(r rune) bool { return word.IsDigit(r) || r == 'X' || r == 'x' }) {
		isbn := stdnum.ReadISBN(typed)
		if !isbn.ISBNShaped() {
			continue
		}
		if hyphenated, known := ranges.AppendHyphenated(nil, &isbn); known {
			// The last character stays as typed, since it may be the fault.
			example = strings.Replace(example, typed, string(hyphenated[:len(hyphenated)-1])+typed[len(typed)-1:], 1)
		}
	}
	return example
}
