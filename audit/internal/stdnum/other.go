package stdnum

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/word"
)

// IsLCCN reports whether a text is a Library of Congress control number, assigned no later than a year.
func IsLCCN(text string, lastYear int) bool {
	const serialDigits = 6
	text, _, _ = strings.Cut(text, "/")
	var buffer [24]byte
	squeezed, letters := buffer[:0], 0
	for _, r := range text {
		switch {
		case r == ' ' || r == '#' || r == '^' || r == '\u00a0':
		case len(squeezed) == 0 && ('a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'):
			letters++
		default:
			squeezed = append(squeezed, byte(min(r, 0xff)))
		}
	}
	number := strings.TrimSuffix(string(squeezed), ".")
	year, serial, hyphenated := strings.Cut(number, "-")
	if !hyphenated && len(number) > serialDigits {
		year, serial = number[:len(number)-serialDigits], number[len(number)-serialDigits:]
	}
	if !word.IsDigits(year) || !word.IsDigits(serial) || len(serial) > serialDigits {
		return false
	}
	if len(year) == 2 {
		return letters <= 3
	}
	n, _ := strconv.Atoi(year)
	return len(year) == 4 && letters <= 2 && 2000 <= n && n <= lastYear
}

// IsOCLCNumber reports whether what follows "(OCoLC)" is a positive number.
func IsOCLCNumber(text string) bool {
	text = strings.ToLower(strings.TrimSpace(strings.TrimSuffix(text, ".")))
	for _, prefix := range [...]string{"ocm", "ocn", "on", "ocl7"} {
		text = strings.TrimPrefix(text, prefix)
	}
	return word.IsDigits(strings.TrimLeft(text, " 0"))
}

// IsCNB reports whether a text is a number of the Czech national bibliography.
func IsCNB(text string) bool {
	digits, found := strings.CutPrefix(text, "cnb")
	return found && len(digits) == 9 && word.IsDigits(digits)
}

// IsZDB reports whether a text is a number of the German union catalogue of serials.
func IsZDB(text string) bool {
	digits, check, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "-")
	return word.IsDigits(digits) && isCheck(check, weighedSum(digits)%11)
}

// IsDNB reports whether a text is a record number of the German National Library.
func IsDNB(text string) bool {
	text = strings.ReplaceAll(text, " ", "")
	if len(text) != 9 && len(text) != 10 {
		return false
	}
	digits, check := text[:len(text)-1], text[len(text)-1:]
	return word.IsDigits(digits) && isCheck(check, (11-weighedSum(digits)%11)%11)
}

// weighedSum weighs the digits 2, 3, 4... from the right.
func weighedSum(digits string) (sum int) {
	for i := range len(digits) {
		sum += int(digits[i]-'0') * (len(digits) - i + 1)
	}
	return sum
}

func isCheck(check string, value int) bool {
	return strings.EqualFold(check, "0123456789X"[value:value+1])
}

// bare takes the spaces, the hyphens and a qualifier off a number.
func bare(text string) string {
	if end := strings.IndexAny(text, "(:"); end >= 0 {
		text = text[:end]
	}
	return strings.Map(func(r rune) rune {
		if r == ' ' || r == '\u00a0' || IsDash(r) {
			return -1
		}
		return r
	}, strings.ToUpper(text))
}

// ReadBarcode returns the length of a number, or 0 for another text, and whether it passes the check of a UPC or an EAN.
func ReadBarcode(text string) (digits int, valid bool) {
	text = bare(text)
	if !word.IsDigits(text) {
		return 0, false
	}
	sum := 0
	for i := range len(text) {
		sum += int(text[len(text)-1-i]-'0') * (1 + 2*(i%2))
	}
	return len(text), sum%10 == 0
}

// IsISMN reports whether a text is a valid ISMN of either length.
func IsISMN(text string) bool {
	const prefix = "9790"
	text = bare(text)
	if rest, isShort := strings.CutPrefix(text, "M"); isShort {
		text = prefix + rest
	}
	digits, valid := ReadBarcode(text)
	return valid && digits == 13 && strings.HasPrefix(text, prefix)
}

var (
	isrc  = regexp.MustCompile(`^[A-Z]{2}[A-Z0-9]{3}\d{7}$`)
	doi   = regexp.MustCompile(`^(?i:doi: ?|(https?://)?(dx\.|www\.)?doi\.org/)?10\.\d{4,9}(\.\d+)*(/|%2[Ff]).`)
	coden = regexp.MustCompile(`^([A-Z]{5}|[A-Z0-9]{6})$`)
)

// IsISRC reports whether a text has the form of a recording code.
func IsISRC(text string) bool { return isrc.MatchString(bare(text)) }

// IsDOI reports whether a text has the form of a DOI, or of its address.
func IsDOI(text string) bool { return doi.MatchString(text) }

// IsCODEN reports whether a text is a CODEN with a right check character, or an old one without any.
func IsCODEN(text string) bool {
	const values, checks = " ABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890", "9ABCDEFGHIJKLMNOPQRSTUVWXYZ2345678"
	if !coden.MatchString(text) {
		return false
	}
	sum := 0
	for i, weight := range [...]int{11, 7, 5, 3, 1} {
		sum += weight * strings.IndexByte(values, text[i])
	}
	return len(text) == 5 || text[5] == checks[sum%len(checks)]
}
