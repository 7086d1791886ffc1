package marc

import (
	"errors"
	"unicode/utf8"
)

type decoder struct{}

func newDecoder(string) (decoder, error) { return decoder{}, nil }

func (d *decoder) declare(string) {}

func (d *decoder) decodeLoosely(text []byte) []byte { return text }

func (s *source) decodeFields(size int) error {
	if !utf8.Valid(s.in.data[:size]) {
		return errors.New("its text is not UTF-8")
	}
	return nil
}

func (s *source) decodeAndParse(size int, _ func([]byte) error) error { return s.decodeFields(size) }
