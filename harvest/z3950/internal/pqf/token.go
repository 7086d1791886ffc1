package pqf

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

type token struct {
	text string
	// operator is set for a word that starts with a bare @.
	operator bool
}

// split cuts a query into words and into phrases in "quotes" or {braces}.
func split(text string) ([]token, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("it is longer than %d bytes", maxLength)
	}
	var tokens []token
	for {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		if text == "" {
			return tokens, nil
		}
		// The server would take these marks for part of the term, and find nothing without saying why.
		if strings.IndexAny(text, "“”„") == 0 {
			return nil, errors.New(`it has typographic quotation marks; type plain ones (")`)
		}
		next := token{operator: text[0] == '@'}
		var err error
		next.text, text, err = cutWord(text)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, next)
	}
}

func cutWord(text string) (word, rest string, err error) {
	closing := map[byte]string{'"': `"`, '{': "}"}[text[0]]
	ends := unicode.IsSpace
	if closing != "" {
		text, ends = text[1:], func(r rune) bool { return string(r) == closing }
	}
	var built strings.Builder
	for {
		stop := strings.IndexFunc(text, func(r rune) bool { return r == '\\' || ends(r) })
		switch {
		case stop < 0 && closing != "":
			return "", "", fmt.Errorf("a closing %s is missing", closing)
		case stop < 0:
			return built.String() + text, "", nil
		case text[stop] != '\\':
			return built.String() + text[:stop], text[stop+len(closing):], nil
		case stop == len(text)-1:
			return "", "", errors.New("it ends with a backslash")
		}
		built.WriteString(text[:stop])
		var escaped byte
		escaped, text = cutEscape(text[stop:])
		built.WriteByte(escaped)
	}
}

// cutEscape reads \n, \t, \r, \f, \xHH or \OOO. Any other character stands for itself.
func cutEscape(text string) (escaped byte, rest string) {
	if strings.IndexByte("ntrfx0123", text[1]) >= 0 {
		if value, _, rest, err := strconv.UnquoteChar(text, 0); err == nil {
			return byte(value), rest
		}
	}
	return text[1], text[2:]
}
