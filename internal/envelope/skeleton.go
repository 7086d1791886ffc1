package envelope

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"unicode/utf8"
)

const (
	payloadAttribute = "payload"
	// These bound the tree, which takes far more memory than its text.
	maxSkeleton = 16 << 20
	maxTags     = 400_000
	maxDepth    = 256
)

var (
	cdataStart, cdataEnd = []byte("<![CDATA["), []byte("]]>")
	namespaceDeclaration = regexp.MustCompile(`\sxmlns(:[^\s=]*)?\s*=\s*("[^"]*"|'[^']*')`)
	wellFormedTag        = regexp.MustCompile(`^<[^\s<>"']+(?:\s+[^\s<>"'=]+\s*=\s*(?:"[^<"]*"|'[^<']*'))*\s*/?>`)

	errCutShort = errors.New("answered with XML that is cut short")
	errTooBig   = errors.New("answered with XML that is too large or too deeply nested outside its records; check the url, or lower page_size")
)

// skeleton is a document without its records, prefixes, comments and illegal characters.
type skeleton struct {
	text     []byte
	payloads [][]byte
}

// cut takes the element root out of a body, wherever it stands.
func cut(body []byte, root, container string) (skeleton, error) {
	var s skeleton
	rest, depth := body, 0
	for tags := 0; tags < maxTags && depth < maxDepth; tags++ {
		text, markup, after, found := nextMarkup(rest)
		switch {
		case !found && depth == 0:
			return s, foreign(body)
		case !found:
			return s, errCutShort
		case len(s.text)+len(text)+len(markup) > maxSkeleton:
			return s, errTooBig
		case depth > 0:
			s.text = appendLegal(s.text, text)
		}
		rest = after
		t, isTag := parseTag(markup)
		switch {
		case depth > 0 && bytes.HasPrefix(markup, cdataStart):
			s.text = appendLegal(s.text, markup)
			continue
		case !isTag, depth == 0 && (t.closes || string(t.local) != root):
			continue
		case string(t.local) == container && !t.closes && !t.empty:
			if rest, found = s.cutPayload(t, rest); !found {
				return s, errCutShort
			}
			continue
		}
		if depth += s.appendTag(t); depth == 0 {
			return s, nil
		}
	}
	return s, errTooBig
}

// appendTag returns the change in depth.
func (s *skeleton) appendTag(t tag) int {
	if t.closes {
		s.text = fmt.Appendf(s.text, "</%s>", t.local)
		return -1
	}
	s.text = append(append(s.text, '<'), t.local...)
	if len(t.rest) > len("/>") {
		t.rest = namespaceDeclaration.ReplaceAll(t.rest, nil)
	}
	if s.text = appendLegal(s.text, t.rest); t.empty {
		return 0
	}
	return 1
}

func (s *skeleton) cutPayload(open tag, rest []byte) (after []byte, found bool) {
	end := append([]byte("</"), open.name...)
	for from := 0; ; {
		i := bytes.Index(rest[from:], end)
		if i < 0 {
			return nil, false
		}
		from += i + len(end)
		if after, found = bytes.CutPrefix(bytes.TrimLeft(rest[from:], " \t\r\n"), []byte(">")); found {
			s.text = fmt.Appendf(s.text, `<%s %s="%d"/>`, open.local, payloadAttribute, len(s.payloads))
			s.payloads = append(s.payloads, rest[:from-len(end)])
			return after, true
		}
	}
}

// nextMarkup splits data around its first tag, comment, declaration or CDATA section.
func nextMarkup(data []byte) (text, markup, rest []byte, found bool) {
	start := bytes.IndexByte(data, '<')
	if start < 0 {
		return nil, nil, nil, false
	}
	text, data = data[:start], data[start:]
	closer := []byte(">")
	if bytes.HasPrefix(data, cdataStart) {
		closer = cdataEnd
	} else if bytes.HasPrefix(data, []byte("<!--")) {
		closer = []byte("-->")
	}
	end := bytes.Index(data, closer)
	if end < 0 {
		return nil, nil, nil, false
	}
	end += len(closer)
	// A > may stand in an attribute's value. Without an odd quote or an apostrophe before it, this one does not.
	if head := data[:end]; len(closer) == 1 && (bytes.Count(head, []byte(`"`))%2 == 1 || bytes.IndexByte(head, '\'') >= 0) {
		end = max(end, len(wellFormedTag.Find(data)))
	}
	return text, data[:end], data[end:], true
}

type tag struct {
	// rest follows the name, up to and with the >.
	name, local, rest []byte
	closes, empty     bool
}

func parseTag(markup []byte) (t tag, isTag bool) {
	if markup[1] == '!' || markup[1] == '?' {
		return t, false
	}
	inside, closes := bytes.CutPrefix(markup[1:], []byte("/"))
	end := bytes.IndexAny(inside, " \t\r\n/>")
	t = tag{name: inside[:end], rest: inside[end:], closes: closes, empty: bytes.HasSuffix(markup, []byte("/>"))}
	t.local = t.name[bytes.IndexByte(t.name, ':')+1:]
	return t, len(t.local) > 0
}

// appendLegal drops what XML forbids, raw or as a reference, and replaces what is not UTF-8.
func appendLegal(to, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		meant := r
		if referred, length := reference(text); length > 0 && !isLegal(referred) {
			meant, size = referred, length
		}
		if isLegal(meant) {
			to = utf8.AppendRune(to, r)
		}
		text = text[size:]
	}
	return to
}

func isLegal(r rune) bool {
	return r == '\t' || r == '\n' || r == '\r' || r >= ' ' && r != 0xfffe && r != 0xffff && utf8.ValidRune(r)
}

var entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}

// reference reads the character reference or entity that text starts with. Its length is 0 if there is none.
func reference(text []byte) (r rune, length int) {
	if text[0] != '&' {
		return 0, 0
	}
	end := bytes.IndexByte(text[:min(len(text), 12)], ';')
	if end < 0 {
		return 0, 0
	}
	if r, known := entities[string(text[1:end])]; known {
		return r, end + 1
	}
	digits, numeric := bytes.CutPrefix(text[1:end], []byte("#"))
	base := 10
	if hex, isHex := bytes.CutPrefix(digits, []byte("x")); isHex {
		digits, base = hex, 16
	}
	if code, err := strconv.ParseUint(string(digits), base, 21); numeric && err == nil {
		return rune(code), end + 1
	}
	return 0, 0
}

// unescape undoes string packing. Package html would not do: it reads &#152;, MARC's non-sort mark, as Windows-1252.
func unescape(text []byte) []byte {
	plain := make([]byte, 0, len(text))
	for len(text) > 0 {
		if r, length := reference(text); length > 0 {
			plain, text = utf8.AppendRune(plain, r), text[length:]
		} else if bytes.HasPrefix(text, cdataStart) {
			var section []byte
			section, text, _ = bytes.Cut(text[len(cdataStart):], cdataEnd)
			plain = append(plain, section...)
		} else {
			plain, text = append(plain, text[0]), text[1:]
		}
	}
	return plain
}
