// Package xmlscan splits XML in memory into tags and text, without copying it.
//
// It resolves no namespaces and expands no entities beyond XML's own five. It
// can stop at the end of a buffer and can go on after damage, which the
// general-purpose lexers cannot.
package xmlscan

import "bytes"

// Kind is the kind of a token.
type Kind int

// The kinds of token.
const (
	// Short means that the data ends before the token does. Nothing is consumed.
	Short Kind = iota
	// Malformed is a < that starts no tag. Only that byte is consumed.
	Malformed
	Start
	End
	// Text still has its references; see AppendText.
	Text
	CData
	// Instruction is <?...?>, the XML declaration included.
	Instruction
	Comment
	Doctype
)

// Token is one piece of XML. Its slices point into the scanner's data.
type Token struct {
	Kind Kind
	// Name is a tag's name, with its prefix.
	Name []byte
	// Content is text, or the attributes of a start tag or an instruction.
	Content []byte
	// Empty is set for a start tag that is its own end tag.
	Empty bool
}

// Scanner reads tokens from Data, starting at Pos.
type Scanner struct {
	Data []byte
	Pos  int
}

// Next returns the next token.
func (s *Scanner) Next() Token {
	rest := s.Data[s.Pos:]
	if len(rest) > 0 && rest[0] != '<' {
		size := bytes.IndexByte(rest, '<')
		if size < 0 {
			return Token{}
		}
		s.Pos += size
		return Token{Kind: Text, Content: rest[:size]}
	}
	switch {
	case len(rest) < 2:
		return Token{}
	case rest[1] == '/':
		return s.endTag(rest)
	case rest[1] == '?':
		return s.delimited(Instruction, "<?", "?>")
	case rest[1] != '!':
		return s.startTag(rest)
	case bytes.HasPrefix(rest, []byte("<!--")):
		return s.delimited(Comment, "<!--", "-->")
	case len(rest) < len("<![CDATA["):
		return Token{}
	case bytes.HasPrefix(rest, []byte("<![CDATA[")):
		return s.delimited(CData, "<![CDATA[", "]]>")
	case bytes.EqualFold(rest[:9], []byte("<!DOCTYPE")):
		return s.doctype(rest)
	}
	return s.malformed()
}

func (s *Scanner) malformed() Token {
	s.Pos++
	return Token{Kind: Malformed}
}

func (s *Scanner) delimited(kind Kind, opening, closing string) Token {
	rest := s.Data[s.Pos+len(opening):]
	size := bytes.Index(rest, []byte(closing))
	if size < 0 {
		return Token{}
	}
	s.Pos += len(opening) + size + len(closing)
	return Token{Kind: kind, Content: rest[:size]}
}

func (s *Scanner) doctype(rest []byte) Token {
	inSubset := false
	for i, b := range rest {
		switch {
		case b == '[' || b == ']':
			inSubset = b == '['
		case b == '>' && !inSubset:
			s.Pos += i + 1
			return Token{Kind: Doctype, Content: rest[:i]}
		}
	}
	return Token{}
}

func (s *Scanner) endTag(rest []byte) Token {
	nameEnd := skipName(rest, 2)
	end := SkipSpace(rest, nameEnd)
	if end == len(rest) {
		return Token{}
	}
	if nameEnd == 2 || rest[end] != '>' {
		return s.malformed()
	}
	s.Pos += end + 1
	return Token{Kind: End, Name: rest[2:nameEnd]}
}

func (s *Scanner) startTag(rest []byte) Token {
	nameEnd := skipName(rest, 1)
	if nameEnd == 1 {
		return s.malformed()
	}
	var quote byte
	for i := nameEnd; i < len(rest); i++ {
		switch b := rest[i]; {
		case b == '<' && (quote == 0 || rest[i-1] != quote):
			// Exports that forget to escape the subfield code "<" are let through.
			return s.malformed()
		case quote != 0:
			if b == quote {
				quote = 0
			}
		case b == '"' || b == '\'':
			quote = b
		case b == '>':
			s.Pos += i + 1
			return Token{Kind: Start, Name: rest[1:nameEnd], Content: rest[nameEnd:i], Empty: rest[i-1] == '/'}
		}
	}
	return Token{}
}

func skipName(data []byte, i int) int {
	for ; i < len(data); i++ {
		b := data[i]
		isAlphanumeric := (b|0x20)-'a' < 26 || b-'0' <= 9 || b >= 0x80
		isPunctuation := b == ':' || b == '_' || b == '-' || b == '.'
		if !isAlphanumeric && !isPunctuation {
			break
		}
	}
	return i
}

// SkipSpace returns the index of the first byte from i on that is not white space.
func SkipSpace(data []byte, i int) int {
	for i < len(data) && (data[i] == ' ' || data[i] == '\n' || data[i] == '\t' || data[i] == '\r') {
		i++
	}
	return i
}

// Local returns a name without its prefix.
func Local(name []byte) []byte {
	return name[bytes.IndexByte(name, ':')+1:]
}

// Attribute returns the value of an attribute, with its references unresolved.
func (t Token) Attribute(local string) (value []byte, found bool) {
	for rest := t.Content; ; {
		start := SkipSpace(rest, 0)
		nameEnd := skipName(rest, start)
		equals := SkipSpace(rest, nameEnd)
		if equals == len(rest) || rest[equals] != '=' {
			return nil, false
		}
		quote := SkipSpace(rest, equals+1)
		if quote == len(rest) || rest[quote] != '"' && rest[quote] != '\'' {
			return nil, false
		}
		size := bytes.IndexByte(rest[quote+1:], rest[quote])
		if size < 0 {
			return nil, false
		}
		if string(Local(rest[start:nameEnd])) == local {
			return rest[quote+1:][:size], true
		}
		rest = rest[quote+size+2:]
	}
}
