package envelope

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

const (
	payloadAttribute = "payload"
	// These limit the size of the tree, which takes far more memory than its text.
	maxWrapperSize = 16 << 20
	maxTags        = 400_000
	maxDepth       = 256
)

var (
	namespaceDeclaration = regexp.MustCompile(`\sxmlns(:[^\s=]*)?\s*=\s*("[^"]*"|'[^']*')`)
	tagStart             = regexp.MustCompile(`^<(/?)([^\s/>]+)`)

	errCutShort = errors.New("answered with XML that is cut short")
	errTooBig   = errors.New("answered with XML that is too large or too deeply nested outside its records; check the url, or lower page_size")
)

// splitter separates the records of an answer from the XML around them.
type splitter struct {
	scanner xmlscan.Scanner
	// root and container are the element names that were given to Parse.
	root, container string
	// depth counts the open elements from the root on. It is 0 before the root.
	depth int
	// done is set when the root has been closed.
	done bool
	// wrapper is the root element without its records, prefixes, comments and illegal characters.
	wrapper []byte
	// payloads has the content of each container. In wrapper, the container has its index as an attribute.
	payloads [][]byte
}

// split finds the element root anywhere in a body, and returns the wrapper and the payloads.
func split(body []byte, root, container string) (wrapper []byte, payloads [][]byte, err error) {
	s := splitter{scanner: xmlscan.Scanner{Data: body}, root: root, container: container}
	for tags := 0; tags < maxTags && s.depth < maxDepth; {
		token, raw := s.next()
		switch {
		case token.Kind == xmlscan.Short && s.depth == 0:
			return nil, nil, foreign(body)
		case token.Kind == xmlscan.Short:
			return nil, nil, errCutShort
		case len(s.wrapper)+len(raw) > maxWrapperSize:
			return nil, nil, errTooBig
		}
		if err := s.add(token, raw); err != nil {
			return nil, nil, err
		}
		if s.done {
			return s.wrapper, s.payloads, nil
		}
		if token.Kind != xmlscan.Text {
			tags++
		}
	}
	return nil, nil, errTooBig
}

// next returns the next token and the bytes that it was read from.
// Malformed markup reaches to the next >, and so does an instruction, which may lack its closing ?.
func (s *splitter) next() (token xmlscan.Token, raw []byte) {
	start := s.scanner.Pos
	rest := s.scanner.Data[start:]
	token.Kind = xmlscan.Instruction
	if !bytes.HasPrefix(rest, []byte("<?")) {
		token = s.scanner.Next()
	}
	if token.Kind == xmlscan.Malformed || token.Kind == xmlscan.Instruction {
		end := bytes.IndexByte(rest, '>')
		if end < 0 {
			return xmlscan.Token{Kind: xmlscan.Short}, nil
		}
		s.scanner.Pos = start + end + 1
	}
	raw = s.scanner.Data[start:s.scanner.Pos]
	if token.Kind == xmlscan.Malformed || hasIllegalName(token) {
		token = repairTag(raw)
	}
	return token, raw
}

// hasIllegalName reports whether the name of a start tag runs into a character that no name may have.
func hasIllegalName(token xmlscan.Token) bool {
	return token.Kind == xmlscan.Start && bytes.IndexAny(token.Content, " \t\r\n/") != 0 && len(token.Content) > 0
}

// repairTag returns malformed markup as a tag if it starts like one. Passing over a tag could
// hide a record or a server's error, so it is left to the XML parser to accept or refuse.
func repairTag(raw []byte) xmlscan.Token {
	match := tagStart.FindSubmatch(raw)
	switch {
	case match == nil || raw[1] == '!':
		return xmlscan.Token{Kind: xmlscan.Malformed}
	case len(match[1]) > 0:
		return xmlscan.Token{Kind: xmlscan.End, Name: match[2]}
	}
	attributes := raw[len(match[0]) : len(raw)-1]
	return xmlscan.Token{Kind: xmlscan.Start, Name: match[2], Content: attributes, Empty: bytes.HasSuffix(raw, []byte("/>"))}
}

// add copies a token to the wrapper. It passes over everything before the root, such as a program's warnings.
func (s *splitter) add(token xmlscan.Token, raw []byte) error {
	name := xmlscan.Local(token.Name)
	opens := token.Kind == xmlscan.Start && len(name) > 0
	closes := token.Kind == xmlscan.End && len(name) > 0
	opensRoot := opens && string(name) == s.root
	if s.depth == 0 && !opensRoot {
		return nil
	}
	switch {
	case token.Kind == xmlscan.Text, token.Kind == xmlscan.CData:
		s.wrapper = appendLegal(s.wrapper, raw)
	case opens && !token.Empty && string(name) == s.container:
		return s.cutPayload(token.Name)
	case opens:
		s.addStartTag(token)
	case closes:
		s.wrapper = fmt.Appendf(s.wrapper, "</%s>", name)
		s.depth--
	}
	s.done = s.depth == 0
	return nil
}

func (s *splitter) addStartTag(token xmlscan.Token) {
	attributes := token.Content
	if bytes.Contains(attributes, []byte("xmlns")) {
		attributes = namespaceDeclaration.ReplaceAll(attributes, nil)
	}
	s.wrapper = append(s.wrapper, '<')
	s.wrapper = append(s.wrapper, xmlscan.Local(token.Name)...)
	s.wrapper = appendLegal(s.wrapper, attributes)
	s.wrapper = append(s.wrapper, '>')
	if !token.Empty {
		s.depth++
	}
}

// cutPayload takes out the content of the container that has just been opened. It only searches
// for the end tag, so that broken XML inside one record does not affect the rest of the answer.
func (s *splitter) cutPayload(name []byte) error {
	rest := s.scanner.Data[s.scanner.Pos:]
	endTag := append([]byte("</"), name...)
	for from := 0; ; {
		i := bytes.Index(rest[from:], endTag)
		if i < 0 {
			return errCutShort
		}
		size := from + i
		from = xmlscan.SkipSpace(rest, size+len(endTag))
		if bytes.HasPrefix(rest[from:], []byte(">")) {
			s.wrapper = fmt.Appendf(s.wrapper, `<%s %s="%d"/>`, xmlscan.Local(name), payloadAttribute, len(s.payloads))
			s.payloads = append(s.payloads, rest[:size])
			s.scanner.Pos += from + 1
			return nil
		}
	}
}
