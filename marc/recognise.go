package marc

import "bytes"

// recognise tells the form of the input from its first bytes.
func recognise(s *source) (form, error) {
	s.in.need(64)
	if hasPrefix(s.in.data, byteOrderMark) {
		s.in.consume(3)
	}
	start := bytes.TrimSpace(s.in.data)
	switch {
	case s.in.failure() != nil:
		return nil, s.in.failure()
	case len(start) == 0:
		return nil, notMARC("it is empty")
	case start[0] == '<':
		return &xmlForm{source: s}, nil
	case hasDirectory(start):
		return &iso2709Form{source: s}, nil
	}
	return nil, notMARC("it starts with \"%s\"", excerpt(start))
}
