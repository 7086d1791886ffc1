package sample

import (
	"slices"
	"strings"
)

var bookMistakes = slices.Concat(isbnMistakes, seriesMistakes, []mistake[*book]{
	{"isbn-shared", func(b *book) []*draft {
		if b.isbn == "" || b.stranger == nil || b.stranger.isbn == "" {
			return nil
		}
		return blame(b.replace("020", b.isbn, b.stranger.isbn), b.draft, b.stranger.draft)
	}},
})

var isbnMistakes = []mistake[*book]{
	inISBN("isbn-check-digit", func(b *book) bool { return b.replace("020", b.isbn, mistyped(b.isbn)) }),
	inISBN("isbn-malformed", func(b *book) bool {
		return strings.HasPrefix(b.isbn, "978") && b.replace("020", b.isbn, b.isbn[:7]+b.isbn[8:])
	}),
	inISBN("isbn-hyphens", func(b *book) bool {
		if b.library.isCzech() {
			return b.replace("020", b.isbn, strings.ReplaceAll(b.isbn, "-", ""))
		}
		return b.library.Language == "en" && b.replace("020", b.isbn, hyphenated(b.isbn, b.library.vocabulary(), 3))
	}),
	inISBN("isbn-label", func(b *book) bool { return b.replace("020", "$a", "$aISBN ") }),
	inISBN("isbn-characters", func(b *book) bool { return b.replace("020", "X$q", "x$q") }),
	inISBN("isbn-repeated", func(b *book) bool { return b.repeat("020") }),
	inISBN("isbn-other-number", func(b *book) bool {
		return b.series != nil && b.series.issn != "" && b.replace("020", b.isbn, b.series.issn)
	}),
	inISBN("isbn-qualifier", func(b *book) bool { return b.replace("020", "$q(", " ") && b.replace("020", ")", "") }),
	inISBN("isbn-price-colon", func(b *book) bool { return !b.library.ownPriceSubfield && b.extend("020", "$cEUR 18") }),
	inISBN("number-final-period", func(b *book) bool { return !b.library.ownPriceSubfield && b.extend("020", ".") }),
	inISBN("number-indicator", func(b *book) bool { return b.replace("020", "##", "1#") }),
}

var seriesMistakes = []mistake[*book]{
	inSeries("series-untraced", func(b *book) bool { return b.remove("830") }),
	inSeries("series-marked-untraced", func(b *book) bool { return b.replace("490", "1#", "0#") }),
	inSeries("series-entry-unjustified", func(b *book) bool { return b.remove("490") }),
	inSeries("series-punctuation", func(b *book) bool { return b.replace("490", " ;$v", "$v") }),
	inSeries("series-final-period", func(b *book) bool { return b.extend("490", " ;") }),
	inSeries("series-parentheses", func(b *book) bool { return b.replace("490", "$a", "$a(") && b.extend("490", ")") }),
	inSeries("series-indicator", func(b *book) bool { return b.replace("490", "1#", "10") }),
	inSeries("series-nonfiling", func(b *book) bool {
		return b.library.Language == "en" && !b.series.varied && b.series.vary(b.replace("830", "#0", "#4"))
	}),
	inSeries("series-numbering-mismatch", func(b *book) bool {
		return b.replace("830", "$v"+b.numbering(b.number), "$v"+b.numbering(b.number+10))
	}),
	inSeries("series-numbering-dropped", func(b *book) bool {
		return !b.library.isCzech() && b.replace("830", " ;$v"+b.numbering(b.number), "")
	}),
	inSeries("series-numbering-in-title", func(b *book) bool { return b.series.issn == "" && b.replace("490", " ;$v", " ; ") }),
	inSeries("series-issn-in-title", func(b *book) bool { return b.replace("490", ",$x", ", ISSN ") }),
	inSeries("series-issn-mismatch", func(b *book) bool { return b.series.issn != "" && b.replace("490", b.series.issn, b.g.newISSN()) }),
	inSeries("issn-label", func(b *book) bool { return b.replace("490", "$x", "$xISSN ") }),
	inSeries("series-obsolete-440", func(b *book) bool {
		return b.series.part == "" && b.replace("490", "490 1#", "440 #0") && b.remove("830")
	}),
	inSeries("series-heading-variant", func(b *book) bool {
		return b.series.established() && b.series.vary(b.replace("830", b.series.title, eachCapitalised(b.series.title)))
	}),
	inSeries("series-issn-variant", func(b *book) bool {
		if !b.series.established() || b.series.issn == "" {
			return false
		}
		other := b.g.newISSN()
		return b.series.vary(b.replace("490", b.series.issn, other) && b.replace("830", b.series.issn, other))
	}),
}

func inISBN(rule string, spoil func(*book) bool) mistake[*book] {
	return mistake[*book]{rule, func(b *book) []*draft { return blame(b.isbn != "" && spoil(b), b.draft) }}
}

func inSeries(rule string, spoil func(*book) bool) mistake[*book] {
	return mistake[*book]{rule, func(b *book) []*draft { return blame(b.series != nil && spoil(b), b.draft) }}
}

// established reports whether the series' usual form would outnumber a variant, even after a few withdrawals.
func (s *series) established() bool { return s.sound >= 8 && !s.varied }

func (s *series) vary(varied bool) bool {
	s.varied = varied
	return varied
}

func eachCapitalised(title string) string {
	parts := words(title)
	for i, word := range parts {
		parts[i] = capitalised(word)
	}
	return strings.Join(parts, " ")
}
