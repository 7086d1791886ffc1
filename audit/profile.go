package audit

// The ways to write an ISBN.
const (
	hyphensForbidden = "forbid"
	hyphensRequired  = "require"
	hyphensAllowed   = "allow"
)

// profile is a cataloguing practice. Which rules it turns on is in [Rule.Profiles].
type profile struct {
	name        string
	isbnHyphens string
	// issueISBNs means that 902 holds the ISBNs of a serial's issues. Elsewhere it is a local field.
	issueISBNs bool
	// widerLinkPairs lets 780 type 7 answer 785 type 3, and 780 type 1 answer 785 type 1.
	widerLinkPairs bool
	// nameAlwaysEndsInPeriod holds 780 and 785 $a to a period even where no title follows.
	nameAlwaysEndsInPeriod bool
	// dottedOrdinals means that a number with a period may be an ordinal, whatever the language of the book.
	dottedOrdinals bool
}

// The first is the default.
var profiles = []profile{
	{name: "marc21", isbnHyphens: hyphensForbidden, widerLinkPairs: true},
	{name: "cz", isbnHyphens: hyphensRequired, issueISBNs: true, nameAlwaysEndsInPeriod: true, dottedOrdinals: true},
	{name: "ua", isbnHyphens: hyphensAllowed, widerLinkPairs: true},
}

// Profiles returns the names that [Settings.Profile] can take.
func Profiles() []string {
	names := make([]string, len(profiles))
	for i, p := range profiles {
		names[i] = p.name
	}
	return names
}
