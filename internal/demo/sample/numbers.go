package sample

import (
	"fmt"
	"math"
	"strings"
)

// scatter has no factor in common with ten, so its multiples visit every number of a given width once.
const scatter = 7_368_787

// nth returns the nth of all numbers of a width, in a scattered order, or "" when they have run out.
func nth(n, width int) string {
	limit := int(math.Pow10(width))
	if n >= limit {
		return ""
	}
	return fmt.Sprintf("%0*d", width, n*scatter%limit)
}

// newISBN returns an ISBN that no other book has: of ten digits before 2007, and none before 1989.
func (g *generator) newISBN(library *Library, year int) string {
	v := library.vocabulary()
	switch {
	case year < 1989:
		return ""
	case library.isCzech():
		// The Czech publishers whose numbers start with 7 have four digits.
		return hyphenated(g.bareISBN(v, v.isbnPrefix+"7", year), v, 4)
	}
	return g.bareISBN(v, v.isbnPrefix, year)
}

func (g *generator) bareISBN(v *vocabulary, prefix string, year int) string {
	g.isbns[v]++
	digits := nth(g.isbns[v], 12-len(prefix))
	switch {
	case digits == "":
		return ""
	case year < 2007:
		return withModulus11(prefix[3:] + digits)
	}
	sum := 0
	for i, digit := range prefix + digits {
		sum += int(digit-'0') * (1 + i%2*2)
	}
	return prefix + digits + string(rune('0'+(10-sum%10)%10))
}

func (g *generator) newISSN() string {
	g.issns++
	digits := nth(g.issns, 7)
	if digits == "" {
		return ""
	}
	return digits[:4] + "-" + withModulus11(digits)[4:]
}

// withModulus11 adds the check character of an ISSN or a ten-digit ISBN.
func withModulus11(digits string) string {
	sum := 0
	for i, digit := range digits {
		sum += int(digit-'0') * (len(digits) + 1 - i)
	}
	return digits + string("0123456789X"[(11-sum%11)%11])
}

// mistyped changes the last digit before the check character, which the check always catches.
func mistyped(number string) string {
	at := strings.LastIndexAny(number[:len(number)-1], "0123456789")
	return number[:at] + string(rune('0'+(number[at]-'0'+3)%10)) + number[at+1:]
}

// hyphenated parts an ISBN whose publisher has a number of this width.
func hyphenated(isbn string, v *vocabulary, width int) string {
	var parts []string
	if len(isbn) == 13 {
		parts, isbn = []string{isbn[:3]}, isbn[3:]
	}
	group := len(v.isbnPrefix) - 3
	return strings.Join(append(parts, isbn[:group], isbn[group:group+width], isbn[group+width:9], isbn[9:]), "-")
}
