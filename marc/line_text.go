package marc

import (
	"bytes"
	"unicode/utf8"
)

// This file undoes what editors and pasting do to the text of a line.

const (
	noBreakSpace = '\u00a0'
	joinedLines  = "a field ran over several lines, which were joined"
)

func isBlank(r rune) bool { return r == ' ' || r == '\t' || r == noBreakSpace }

// isInvisible knows the marks of direction and of no width that come with pasted text.
func isInvisible(r rune) bool {
	isDirection := r == '\u200e' || r == '\u200f' || r == '\u061c' || r >= '\u202a' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069'
	return isDirection || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

func skipInvisible(text []byte) []byte {
	if len(text) > 0 && text[0] < utf8.RuneSelf {
		return text
	}
	return bytes.TrimLeftFunc(text, isInvisible)
}

// startsWithBlank also knows the no-break space of the code pages, since records are parted before they are decoded.
func startsWithBlank(text []byte) bool {
	r, _ := utf8.DecodeRune(text)
	return isBlank(r) || len(text) > 0 && text[0] == noBreakSpace
}

func trimOneBlank(text []byte) []byte {
	if r, size := utf8.DecodeRune(text); isBlank(r) {
		return text[size:]
	}
	return text
}

// withPlainBlanks undoes a web page's making every blank of a line a no-break one, the one after the tag too.
func withPlainBlanks(line []byte) []byte {
	noBreak := []byte(string(noBreakSpace))
	if !bytes.Contains(line[:min(len(line), len("LEADER  "))], noBreak) || bytes.IndexByte(line, ' ') >= 0 {
		return line
	}
	return bytes.ReplaceAll(line, noBreak, []byte{' '})
}

// fixedLength returns the length of a value that may end in blanks of its own, or 0.
func fixedLength(tag []byte) int {
	switch string(tag) {
	case "LDR", "000":
		return leaderSize
	case "006":
		return 18
	case "008":
		return fixedSize
	}
	return 0
}

// trimLineEnd drops the blanks at the end of a line, but for those that fill a value up to its fixed length.
func trimLineEnd(tag, content []byte) []byte {
	trimmed := bytes.TrimRightFunc(content, isBlank)
	if len(trimmed) == len(content) {
		return content
	}
	length := fixedLength(tag)
	if string(tag) == "010" {
		// A control number of the Library of Congress has 12 characters, and before 2001 the last was a blank.
		length = bytes.LastIndex(trimmed, []byte("$a")) + len("$a") + 12
	}
	end := len(trimmed)
	for end < min(length, len(content)) && content[end] == ' ' {
		end++
	}
	return content[:end]
}

// appendControlValue appends the leader or a control field. It puts back the last blanks of the leader or of 008,
// where an editor has trimmed them and what is left shows that nothing else is missing.
func appendControlValue(to, tag, content []byte) []byte {
	if fixedLength(tag) > 0 && !isASCII(content) {
		content = bytes.ReplaceAll(content, []byte(string(noBreakSpace)), []byte{' '})
	}
	content = trimLineEnd(tag, bytes.TrimFunc(content, isInvisible))
	to = append(to, content...)
	endsInLanguage := string(tag) == "008" && len(content) >= 38 && isLetter(content[35]) && isLetter(content[36]) && isLetter(content[37])
	isUNIMARCLeader := isLeaderTag(string(tag)) && len(content) == leaderSize-1 && bytes.HasSuffix(content, []byte("450"))
	if (endsInLanguage || isUNIMARCLeader) && bytes.IndexByte(content, '\\') < 0 {
		to = append(to, "  "[:max(0, fixedLength(tag)-len(content))]...)
	}
	return to
}

// joinWrapped joins a field and its next line. A line is broken at a blank, or else right after a hyphen or a delimiter.
func joinWrapped(content, line []byte) []byte {
	trimmed := bytes.TrimRightFunc(content, isBlank)
	last, _ := utf8.DecodeLastRune(content)
	if last != '-' && last != '|' {
		trimmed = append(trimmed, ' ')
	}
	return append(trimmed, line...)
}
