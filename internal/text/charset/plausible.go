package charset

import (
	"bytes"
	"math"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// What a character costs a reading.
const (
	// foreignCost is for a letter that the text's language lacks, or a rare sign.
	foreignCost = 3
	// flawCost is for what no language has, such as a capital or a sign inside a word.
	flawCost      = 10
	undefinedCost = 40
)

// alphabets are the non-ASCII letters in common use in each language.
var alphabets = [...]string{
	"áčďéěíňóřšťúůýž", // Czech
	"áäčďéíľňóôšťúýž", // Slovak
	"ąćęłńóśźż",       // Polish
	"áéíóöőúüű",       // Hungarian
	"čćđšž",           // Croatian and Slovene
	"ăâîşţ",           // Romanian
	"äöüß",            // German
	"àâçèéêëîïôùûœ",   // French
	"áéíñóúü",         // Spanish
	"àèéìòù",          // Italian
	"áâãçéêíóôõú",     // Portuguese
	"äåö",             // Swedish and Finnish
	"æøå",             // Danish and Norwegian
}

type class uint8

const (
	separator class = iota
	undefined
	// punctuation can touch a word, and joining punctuation can stand inside one.
	punctuation
	joining
	sign
	latin
	cyrillic
)

type character struct {
	r     rune
	class class
	upper bool
	// languages has a bit for each alphabet with this letter.
	languages uint16
	// rarity is the cost of a character that is no Latin letter.
	rarity int
}

// page describes the upper half of a code page.
type page struct{ characters [128]character }

// pages follows candidates, without MARC-8.
var pages = sync.OnceValue(func() []*page {
	var all []*page
	for _, set := range candidates[1:] {
		p := &page{}
		for i := range p.characters {
			p.characters[i] = describe(pageOf(set).DecodeByte(byte(i + utf8.RuneSelf)))
		}
		all = append(all, p)
	}
	return all
})

func describe(r rune) character {
	c, lower := character{r: r, upper: unicode.IsUpper(r)}, unicode.ToLower(r)
	switch {
	case r == utf8.RuneError || unicode.IsControl(r):
		c.class = undefined
	case unicode.Is(unicode.Cyrillic, r):
		c.class, c.rarity = cyrillic, foreignCost
		if strings.ContainsRune("оаеинтрсвлкімдпу", lower) {
			c.rarity = 0
		} else if strings.ContainsRune("яызбгчйьхжїєц", lower) {
			c.rarity = 1
		}
	case unicode.Is(unicode.Latin, r) && r != 'ª' && r != 'º':
		c.class = latin
		for i, alphabet := range alphabets {
			if strings.ContainsRune(alphabet, lower) {
				c.languages |= 1 << i
			}
		}
	case r == '‡':
		c.class = separator
	case strings.ContainsRune("’–—´\u00a0\u00ad", r):
		c.class, c.rarity = joining, 1
	case strings.ContainsRune("„“”‚‘«»…¿¡°ªº", r):
		c.class, c.rarity = punctuation, 1
	case strings.ContainsRune("©№§×€£", r):
		c.class, c.rarity = sign, 1
	default:
		c.class, c.rarity = sign, 2*foreignCost
	}
	return c
}

// alphabetCost is the cost of the letters in the language that suits them best.
func (p *page) alphabetCost(counts *[128]int) int {
	var foreign [len(alphabets)]int
	cost := 0
	for i, count := range counts {
		c := &p.characters[i]
		cost += count * c.rarity
		if count == 0 || c.class != latin {
			continue
		}
		for language := range foreign {
			if c.languages&(1<<language) == 0 {
				foreign[language] += count
			}
		}
	}
	fewest := math.MaxInt
	for _, n := range foreign {
		fewest = min(fewest, n)
	}
	return cost + fewest*foreignCost
}

// at describes text[i]. A subfield code is no part of the word after it.
func (p *page) at(text []byte, i int) character {
	switch {
	case i < 0 || i >= len(text):
		return character{}
	case text[i] >= utf8.RuneSelf:
		return p.characters[text[i]-utf8.RuneSelf]
	case !isASCIILetter(text[i]) || isCode(text, i):
		return character{}
	}
	return character{r: rune(text[i]), class: latin, upper: text[i] < 'a'}
}

func isASCIILetter(b byte) bool { return (b|0x20)-'a' < 26 }

// doubleDagger is ‡ in every Windows code page. Pasted records have it as their delimiter.
const doubleDagger = 0x87

func isCode(text []byte, i int) bool {
	return i > 0 && (text[i-1] == subfieldMark || text[i-1] == '$' || text[i-1] == '^' || text[i-1] == '|' || text[i-1] == doubleDagger)
}

func isSubfieldCode(text []byte, i int) bool {
	return i < len(text) && (text[i]-'a' < 26 || text[i]-'0' < 10)
}

func (c character) isLetter() bool { return c.class >= latin }

// contextCost is what the character at i costs by its neighbours.
func (p *page) contextCost(text []byte, i int) int {
	before, c, after := p.at(text, i-1), p.at(text, i), p.at(text, i+1)
	switch {
	case c.class == undefined:
		return undefinedCost
	case c.r == '‡' && !isSubfieldCode(text, i+1):
		return flawCost
	case c.class == punctuation && before.isLetter() && after.isLetter(),
		c.class == sign && (before.isLetter() || after.isLetter()),
		c.isLetter() && c.upper && before.isLetter() && !before.upper,
		c.class == cyrillic && (isLatinInCyrillic(before) || isLatinInCyrillic(after)):
		return flawCost
	case c.class == cyrillic && (before.class == latin || after.class == latin) && before.class != cyrillic && after.class != cyrillic:
		return flawCost
	case c.class != latin:
		return 0
	case before.r > unicode.MaxASCII && after.r > unicode.MaxASCII && p.at(text, i-2).r > unicode.MaxASCII:
		// Four accented letters in a row happen in Czech (říší), but seldom.
		return 2 * foreignCost
	case strings.ContainsRune("àìòù", c.r) && after.isLetter(),
		strings.ContainsRune("áâăåèĺ", c.r) && strings.ContainsRune("aeiou", after.r):
		return foreignCost
	}
	return 0
}

// isLatinInCyrillic lets a Latin i pass, which Ukrainian typists use for their own.
func isLatinInCyrillic(c character) bool { return c.class == latin && c.r != 'i' && c.r != 'I' }

// marc8Bases gives the letters that each mark from E0 on stands on, in
// living orthographies and in the romanisation tables of libraries.
var marc8Bases = [...]string{
	0x00: "aeiouy", 0x01: "aeiouy", 0x02: "aeiouycgklnrsz", 0x03: "aeiouwycghjs",
	0x04: "aeinouy", 0x05: "aeiouyglr", 0x06: "aeioug", 0x07: "ecgimnsz",
	0x08: "aeiouy", 0x09: "aeioucdglnrstz", 0x0a: "au", 0x0b: "diknptz",
	0x0c: "aeghosuz", 0x0d: "dlt", 0x0e: "ou", 0x0f: "lmn",
	0x10: "cgklnst", 0x11: "aeiou", 0x12: "aeiouybdghklmnrstvz", 0x13: "dhlstuz",
	0x14: "lr", 0x15: "gh", 0x16: "cdghklnrstz", 0x17: "gklnrst",
	0x18: "ou", 0x19: "h", 0x1a: "n", 0x1b: "g", 0x1e: "gkt",
}

// marc8Cost is what the byte at i costs as MARC-8 in its default sets.
func marc8Cost(text []byte, i int) int {
	const firstMark, caron = 0xe0, 0xe9
	b := text[i]
	if _, control := marc8Control(b); control {
		return 1
	}
	inUnusedRange := b <= 0xa0 || b > 0xc8 && b < firstMark
	if inUnusedRange || strings.IndexByte("\xaf\xbb\xbe\xbf\xfc\xfd\xff", b) >= 0 {
		return undefinedCost
	}
	if b < firstMark {
		return spacingCost(text, i)
	}
	// A letter has two marks at most.
	base := i + 1
	if base < len(text) && text[base] >= firstMark {
		base++
	}
	switch {
	case base >= len(text):
	case b == caron && base+1 < len(text) && strings.IndexByte("dnt", text[base]) >= 0 && strings.IndexByte("eiy", text[base+1]) >= 0:
		// No language writes ďi or ťe, but this is how the é of "média" reads.
	case bytes.HasPrefix(text[base:], []byte("&#x")),
		isASCIILetter(text[base]) && strings.IndexByte(marc8Bases[b-firstMark], text[base]|0x20) >= 0,
		strings.IndexByte("\xa5\xac\xad\xb5\xb8\xbc\xbd", text[base]) >= 0:
		return 0
	}
	return flawCost
}

// spacingCost is marc8Cost for the letters and signs of extended Latin.
func spacingCost(text []byte, i int) int {
	afterLower := i > 0 && text[i-1]-'a' < 26 && !isCode(text, i-1)
	beforeLetter := i+1 < len(text) && (isASCIILetter(text[i+1]) || text[i+1] >= 0xe0)
	isCapital := strings.IndexByte("\xa1\xa2\xa3\xa4\xa5\xa6\xac\xad", text[i]) >= 0
	isSign := strings.IndexByte("\xa9\xaa\xab\xb9\xc1\xc2\xc3\xc4\xc8", text[i]) >= 0
	inWord := beforeLetter || i > 0 && (isASCIILetter(text[i-1]) && !isCode(text, i-1) || text[i-1] >= 0xa1)
	if isCapital && (afterLower || !inWord) || isSign && beforeLetter {
		return flawCost
	}
	return 1
}
