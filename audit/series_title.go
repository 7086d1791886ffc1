package audit

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
)

// appendSeriesTitle appends the folded title of a 490, 440 or 8XX, without
// qualifiers, other title information, responsibility and numbering.
func appendSeriesTitle(key []byte, f *field) []byte {
	inTitle := f.kind&nameEntryTags == 0
	for _, s := range f.subs {
		switch {
		case s.Code == 't':
			inTitle = true
		case !inTitle || s.Code != 'a' && s.Code != 'n' && s.Code != 'p':
			continue
		}
		key = appendBareTitle(key, s.Value)
	}
	return key
}

// appendBareTitle appends one subfield's part of a series title.
func appendBareTitle(key []byte, text string) []byte {
	text = strings.TrimPrefix(strings.TrimLeft(text, " "), "The ")
	start, depth := 0, 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			if depth == 0 && i > 0 {
				key = fold.AppendKey(key, text[start:i])
			}
			// Parentheses that open the subfield hold the title itself.
			if i > 0 {
				depth++
			}
		case ')':
			if depth == 1 {
				start = i + 1
			}
			depth = max(0, depth-1)
		case '/', ':', '=', ';':
			if depth == 0 && i > 0 && text[i-1] == ' ' {
				return fold.AppendKey(key, text[start:i])
			}
		}
	}
	if depth > 0 {
		return key
	}
	return fold.AppendKey(key, text[start:])
}
