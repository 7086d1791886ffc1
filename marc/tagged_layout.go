package marc

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// underscore is the delimiter of Koha's display. It counts only at the start of a field or of a line.
const underscore delimiter = "_"

// blankIndicators are the signs that displays have for a blank indicator.
const blankIndicators = `#_\^-`

// taggedLayout is the way in which one record of taggedLines writes its data fields.
type taggedLayout struct {
	subfieldStyle
	// impliesA is set for a display that leaves out the delimiter and code of a first $a.
	impliesA bool
	// column is where the indicators start after the tag, and width is where the subfields do.
	// They come from a field that shows both indicators. Without one, width is 0.
	column, width int
}

// cutHeadOfField parts what follows a tag at the first delimiter, if only blanks and up to two indicators stand
// before it. The head comes back in ASCII.
func cutHeadOfField(text []byte) (head, subfields []byte, mark delimiter) {
	const longest = 200
	shortest := max(0, len(text)-longest)
	for signs := 0; len(text) > shortest; {
		mark = delimiterAt(text)
		// Elsewhere an underscore is a blank indicator.
		if len(head) == len(" 10 ") && head[3] == ' ' && text[0] == '_' {
			mark = underscore
		}
		r, size := utf8.DecodeRune(text)
		switch {
		case mark.startsSubfield(text):
			return head, text, mark
		case isInvisible(r):
		case r == noBreakSpace:
			head = append(head, ' ')
		case isBlank(r):
			head = append(head, text[0])
		case signs < 2 && isIndicator(r) && len(head) < 8 && !isTextColumn(head):
			head, signs = append(head, text[0]), signs+1
		default:
			return nil, nil, ""
		}
		text = text[size:]
	}
	return nil, nil, ""
}

// isTextColumn reports whether a head has its two indicators behind it, as in "245 1  A|bB", unless it is "020    ##$a".
func isTextColumn(head []byte) bool {
	return len(head) == len(" 10 ") && head[0] == ' ' && head[3] == ' ' && string(head) != "    "
}

func isIndicator(r rune) bool {
	return r < utf8.RuneSelf && (unicode.IsDigit(r) || unicode.IsLetter(r) || r == '|' || strings.ContainsRune(blankIndicators, r))
}

func layoutOf(fields []taggedField) taggedLayout {
	layout := taggedLayout{column: 1}
	var marked, padded, startsWithA, unmarked int
	for i := range fields {
		f := &fields[i]
		switch {
		case f.isControl():
		case f.mark == "":
			unmarked++
		default:
			marked++
			if layout.mark == "" {
				layout.mark = f.mark
			}
			if code, _, _ := f.mark.cutCode(f.subfields); code == 'a' {
				startsWithA++
			}
			if f.mark.isPadded(f.subfields) {
				padded++
			}
			layout.learnColumns(f.head)
		}
	}
	layout.padded = 2*padded > marked
	layout.impliesA = unmarked > startsWithA
	if layout.impliesA {
		layout.subfieldStyle = innerStyle(fields)
		layout.column, layout.width = 1, len(" 10 ")
	}
	return layout
}

func (l *taggedLayout) learnColumns(head []byte) {
	indicators := bytes.TrimSpace(head)
	if l.width == 0 && len(indicators) == 2 {
		l.column, l.width = bytes.Index(head, indicators), len(head)
	}
}

// innerStyle finds the delimiter of a display that does not start its fields with one.
func innerStyle(fields []taggedField) (best subfieldStyle) {
	most := 0
	for _, mark := range delimiters {
		var count, padded int
		for _, f := range fields {
			for text := f.text; !f.isControl(); text = text[1:] {
				i := bytes.Index(text, []byte(mark))
				if i < 0 {
					break
				}
				text = text[i:]
				// A dollar before a digit may be a price, so it is no evidence.
				if code, _, found := mark.cutCode(text); found && (unicode.IsLower(code) || mark != "$") {
					count++
					if mark.isPadded(text) {
						padded++
					}
				}
			}
		}
		if count > most {
			best, most = subfieldStyle{mark, 2*padded > count}, count
		}
	}
	return best
}

// appendField appends the indicators and subfields of a data field.
func (l taggedLayout) appendField(body []byte, f taggedField) ([]byte, error) {
	style := l.subfieldStyle
	// A short $a can look like indicators, as in "041    en|hcs".
	shortA := l.impliesA && len(f.head) > l.width && bytes.IndexByte(f.head, '\t') < 0
	if f.mark == "" || shortA {
		return l.appendUnmarked(body, f)
	}
	ind1, ind2, known := l.indicators(f.head)
	if !known {
		return body, fmt.Errorf("field %s shows one indicator, and its blanks do not tell which; write # for the blank one", f.tag)
	}
	body, subfields := append(body, ind1, ind2), trimLineEnd(f.tag, f.subfields)
	if f.mark == underscore {
		return append(append(body, subfieldMark), subfields[1:]...), nil
	}
	style.mark = f.mark
	return style.append(body, f.tag, subfields), nil
}

// appendUnmarked appends a field whose text does not start with a delimiter. The text is $a if the display
// implies that, and otherwise stays outside the subfields.
func (l taggedLayout) appendUnmarked(body []byte, f taggedField) ([]byte, error) {
	head, text, found := cutColumns(f.text)
	text = trimLineEnd(f.tag, text)
	if !l.impliesA && !found {
		return l.append(append(body, "  "...), f.tag, bytes.TrimFunc(f.text, isBlank)), nil
	}
	ind1, ind2, known := l.indicators(head)
	if !found || !known {
		return body, fmt.Errorf("the indicators of field %s cannot be told from its text \"%s\"; write it as \"245 10 $aTitle\", with # for a blank", f.tag, excerpt(f.text))
	}
	body = append(body, ind1, ind2)
	if l.impliesA && len(text) > 0 {
		if hasStrangeDelimiter(text) {
			return body, fmt.Errorf("field %s has a subfield delimiter other than $, |, ‡ or ǂ: \"%s\"; replace it with one of them", f.tag, excerpt(text))
		}
		body = append(body, subfieldMark, 'a')
	}
	return l.append(body, f.tag, text), nil
}

// hasStrangeDelimiter knows other signs before a first $a, and the ? that a code page makes of ǂ.
func hasStrangeDelimiter(text []byte) bool {
	sign, size := utf8.DecodeRune(text)
	return strings.ContainsRune("^#?*%@~\\_¶§†▼▲■◆·\ufffd", sign) && hasPrefix(text[size:], "a")
}

// cutColumns parts a field without a first delimiter by its columns: "245 10 Title", or cells between tabs.
func cutColumns(text []byte) (head, rest []byte, found bool) {
	const longestHead = len(" \t1 \t0 \t")
	if i := bytes.LastIndexByte(text[:min(len(text), longestHead)], '\t'); i >= 0 {
		head = bytes.ReplaceAll(text[:i+1], []byte(string(noBreakSpace)), []byte{' '})
		return head, text[i+1:], !bytes.ContainsFunc(head, func(r rune) bool { return !isBlank(r) && !isIndicator(r) })
	}
	for len(head) < len(" 10 ") {
		text = skipInvisible(text)
		r, size := utf8.DecodeRune(text)
		isIndicatorColumn := len(head) == 1 || len(head) == 2
		switch {
		case isBlank(r) || size == 0:
			head = append(head, ' ')
		case isIndicatorColumn && isIndicator(r):
			head = append(head, text[0])
		default:
			return nil, nil, false
		}
		text = text[size:]
	}
	return head, text, true
}

// indicators reads the head of a field. Where it shows only one, that one's place must tell which it is.
func (l taggedLayout) indicators(head []byte) (ind1, ind2 byte, known bool) {
	shown := slices.DeleteFunc(bytes.Clone(head), func(b byte) bool { return b == ' ' || b == '\t' })
	restoreBlanks(shown, blankIndicators)
	switch {
	case len(shown) == 0 || string(shown) == " ":
		return ' ', ' ', true
	case len(shown) > 1:
		return shown[0], shown[1], len(shown) == 2
	}
	switch l.placeOf(head, bytes.IndexByte(head, shown[0])) {
	case 0:
		return shown[0], ' ', true
	case 1:
		return ' ', shown[0], true
	}
	return ' ', ' ', false
}

// placeOf returns 0 if the only indicator of a head, at an index, is the first, and 1 if it is the second.
func (l taggedLayout) placeOf(head []byte, at int) int {
	const unknown = -1
	tabs, tabsBefore := bytes.Count(head, []byte{'\t'}), bytes.Count(head[:at], []byte{'\t'})
	switch {
	case at == 0:
		return 0
	case tabs == 3:
		// Each indicator has a cell of its own.
		return tabsBefore - 1
	case tabsBefore > 0 && head[at-1] == ' ':
		return 1
	case tabsBefore > 0 && hasPrefix(head[at+1:], " "):
		return 0
	case tabsBefore > 0, l.width > 0 && len(head) != l.width, l.width == 0 && len(head) < len(" 10"):
		return unknown
	}
	return at - l.column
}
