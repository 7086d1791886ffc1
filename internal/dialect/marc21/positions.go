package marc21

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// The lengths of the coded fields.
const (
	LeaderLength     = 24
	AdditionalLength = 18
	FixedLength      = 40
)

// Coded is the leader and 008, where each position is surely in its place. See [Codes] for their form.
type Coded struct {
	// Leader is "" if it was damaged on its way. Fixed is then "" too, as it is where 008 cannot be read.
	Leader, Fixed string
	// FixedTooLong means that 008 cannot be read because it has too many characters.
	FixedTooLong bool
}

// ReadCoded reads a leader and the value of a 008.
func ReadCoded(leader, fixed string) Coded {
	c := Coded{Leader: Codes(leader)}
	if len(c.Leader) != LeaderLength {
		return Coded{}
	}
	fixed = Codes(fixed)
	// Systems drop the last blanks, or append data of their own.
	languageInPlace := len(fixed) >= 38 && format.Languages.Status(fixed[35:38]) != format.Undefined
	switch {
	case len(fixed) >= FixedLength && (languageInPlace || strings.TrimSpace(fixed[FixedLength:]) == ""):
		c.Fixed = fixed[:FixedLength]
	case languageInPlace:
		c.Fixed = (fixed + "  ")[:FixedLength]
	default:
		c.FixedTooLong = len(fixed) > FixedLength
	}
	return c
}

// Codes returns a coded field with one byte for each position: a blank for the signs that stand for one,
// and "?" for a character outside ASCII. It returns "" for a value that was broken into lines or indented.
func Codes(value string) string {
	isPlain := true
	for _, b := range []byte(value) {
		if b < ' ' || b >= utf8.RuneSelf || b == '#' || b == '^' || b == '-' || b == '\\' {
			isPlain = false
			break
		}
	}
	if isPlain {
		return value
	}
	if strings.ContainsAny(value, "\r\n\t") {
		return ""
	}
	return strings.Map(func(c rune) rune {
		switch {
		case strings.ContainsRune("#^-\\\u00a0", c):
			return ' '
		case c >= utf8.RuneSelf:
			return '?'
		}
		return c
	}, fold.NFC(value))
}

// IsUncoded reports whether positions hold only blanks and fill characters.
func IsUncoded(codes string) bool {
	for _, b := range []byte(codes) {
		if b != ' ' && b != '|' {
			return false
		}
	}
	return true
}

// Material returns the letter by which 006/00 would name the kind of material that 008/18-34 describe. It needs the leader.
func (c *Coded) Material() byte {
	recordType, level := c.Leader[6], c.Leader[7]
	if recordType == 'a' && (level == 'b' || level == 'i' || level == 's') {
		return 's'
	}
	return recordType
}

// IsMonograph is false of a component part and a collection too. It needs the leader.
func (c *Coded) IsMonograph() bool { return c.Leader[7] == 'm' }

// Dates returns the type of date and the two dates. It needs 008.
func (c *Coded) Dates() (kind byte, first, second string) {
	return c.Fixed[6], c.Fixed[7:11], c.Fixed[11:15]
}

// HasFormerDateType reports whether a monograph has type of date c or d, and was entered while those had a meaning there.
func (c *Coded) HasFormerDateType() bool {
	if c.Fixed == "" || !c.IsMonograph() || c.Fixed[6] != 'c' && c.Fixed[6] != 'd' {
		return false
	}
	entered, isNumber := number(c.Fixed[:2])
	return isNumber && 68 <= entered && entered <= 95
}

// Language returns 008/35-37, or "" where 008 cannot be read.
func (c *Coded) Language() string {
	if c.Fixed == "" {
		return ""
	}
	return c.Fixed[35:38]
}

// IsDateEntered reports whether six characters are a day of some century, as yymmdd.
func IsDateEntered(text string) bool {
	date, isNumber := number(text)
	month, day := time.Month(date/100%100), date%100
	isMonth := time.January <= month && month <= time.December
	return isNumber && isMonth && day >= 1 && (day <= 28 || time.Date(2000+date/10000, month, day, 0, 0, 0, 0, time.UTC).Day() == day)
}
