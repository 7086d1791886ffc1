package marc

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// lookAhead is how much of the input helps to tell the character set of a record.
const lookAhead = 256 << 10

const encodingAdvice = "name the character set with --encoding, or with encoding for a source (utf-8, marc-8, iso-5426, cp1250, cp1251, iso-8859-2, koi8-u)"

// decoder holds what is known of the input's character set, from the options, a declaration or detection.
type decoder struct {
	// named is the set of the options, or else of the XML declaration.
	named     *charset.Set
	byOptions bool
	detector  charset.Detector
	// learned is the offset up to which the detector has seen the input.
	learned int64
	// converted is room for a record in UTF-8.
	converted []byte
}

func newDecoder(name string) (decoder, error) {
	if name == "" {
		return decoder{}, nil
	}
	set, known := charset.Named(name)
	if !known {
		return decoder{}, fmt.Errorf("the encoding \"%s\" is not known; use utf-8, marc-8, iso-5426, cp1250, cp1251, iso-8859-2 or koi8-u, or leave it out to have it detected", excerpt(name))
	}
	return decoder{named: set, byOptions: true}, nil
}

// declare takes note of an XML declaration. One of UTF-8 or ASCII is ignored, because editors leave it in
// place when they save in another set.
func (d *decoder) declare(name []byte) {
	if d.byOptions {
		return
	}
	d.named = nil
	if bytes.EqualFold(name, []byte("utf-8")) || bytes.HasSuffix(bytes.ToLower(name), []byte("ascii")) {
		return
	}
	if set, known := charset.Named(string(name)); known && set != charset.UTF8 {
		d.named = set
	}
}

// decodeLoosely converts text outside the records, as far as that can be done.
func (d *decoder) decodeLoosely(text []byte) []byte {
	if d.named == nil || utf8.Valid(text) {
		return text
	}
	if converted, err := d.named.Append(nil, text); err == nil {
		return converted
	}
	return text
}

// characterSet returns the set of the record that takes up the next size bytes,
// or nil if that is valid UTF-8 already. It may move the buffer's data.
func (s *source) characterSet(size int, detect func(raw []byte) *charset.Set) (*charset.Set, error) {
	raw, d := s.in.data[:size], &s.text
	valid := utf8.Valid(raw)
	noOtherSet := d.named == nil && d.learned == 0
	switch {
	case valid && (noOtherSet || isASCII(raw) || charset.IsSurelyUTF8(raw)):
		return nil, nil
	case d.named != nil:
		return d.named, nil
	case !valid && charset.IsMostlyUTF8(raw):
		// Converting it will fail, and name the field.
		return charset.UTF8, nil
	}
	if s.in.offset+int64(size) > d.learned {
		s.in.need(size + lookAhead)
		raw = s.in.data[:size]
		end := min(len(s.in.data), size+lookAhead)
		d.detector.Learn(s.in.data[max(0, d.learned-s.in.offset):end])
		d.learned = s.in.offset + int64(end)
	}
	set := detect(raw)
	switch {
	case valid && (set == nil || set == charset.MARC8 || set == charset.ISO5426):
		return nil, nil
	case set == nil:
		return nil, errors.New("its text is not UTF-8, and its bytes do not show clearly what it is; " + encodingAdvice)
	case set != charset.MARC8 && set != charset.ISO5426:
		s.builder.noteRepair("the character set was not stated, and was recognised as " + set.String())
	}
	return set, nil
}

// detectInFields tells the set of the ISO 2709 record in the builder by the sets that its format has.
func (s *source) detectInFields(raw []byte) *charset.Set {
	if record := s.builder.record(); record.Kind() == UNIMARC {
		return s.text.detector.DetectUNIMARC(raw, charset.Hints{Declared: declaredSet(record), Local: localSet(record)})
	}
	return s.text.detector.Detect(raw, !s.builder.claimsUnicode())
}

// hasTag reports whether a record in a text form has a tag at the start of a line, or in quotes.
func hasTag(raw []byte, tag string) bool {
	forms := []string{"\n" + tag + " ", "\n=" + tag + " ", `"` + tag + `"`}
	return slices.ContainsFunc(forms, func(form string) bool { return bytes.Contains(raw, []byte(form)) })
}

// detectInText is detectInFields for a form whose text must be decoded before its fields can be read.
func (s *source) detectInText(mayBeMARC8 bool) func(raw []byte) *charset.Set {
	return func(raw []byte) *charset.Set {
		if hasTag(raw, "200") && !hasTag(raw, "245") {
			return s.text.detector.DetectUNIMARC(raw, charset.Hints{})
		}
		return s.text.detector.Detect(raw, mayBeMARC8)
	}
}

// unimarcCodedSize is the length of 100 $a.
const unimarcCodedSize = 36

// declaredSet returns the set that a UNIMARC record names in 100 $a/26-29, or nil.
func declaredSet(r Record) *charset.Set {
	coded := r.Field("100").Subfield('a')
	if len(coded) != unimarcCodedSize {
		return nil
	}
	for _, code := range []string{coded[26:28], coded[28:30]} {
		switch code {
		case "03":
			return charset.ISO5426
		case "89":
			// This code is RUSMARC's.
			return charset.CP1251
		}
	}
	return nil
}

// localSet returns CP1252 for a UNIMARC record from a country that uses it, by its 801 or its language of cataloguing.
func localSet(r Record) *charset.Set {
	var language string
	if coded := r.Field("100").Subfield('a'); len(coded) == unimarcCodedSize {
		language = coded[22:25]
	}
	isWesternCountry := slices.Contains([]string{"FR", "BE", "IT", "PT", "ES"}, r.Field("801").Subfield('a'))
	if isWesternCountry || slices.Contains([]string{"fre", "ita", "por", "spa"}, language) {
		return charset.CP1252
	}
	return nil
}

// isMARC8InASCII reports whether a record without high bytes needs converting all the same.
func (s *source) isMARC8InASCII(raw []byte) bool {
	if s.text.named != nil && s.text.named != charset.MARC8 {
		return false
	}
	claimed := s.text.named == charset.MARC8 || !s.builder.claimsUnicode()
	if charset.HasEscape(raw, claimed) {
		return isASCII(raw)
	}
	return claimed && bytes.Contains(raw, []byte("&#x")) && isASCII(raw)
}

// decodeFields converts to UTF-8 the ISO 2709 record in the builder, which takes up the next size bytes.
func (s *source) decodeFields(size int) error {
	set, err := s.characterSet(size, s.detectInFields)
	if err != nil {
		return err
	}
	raw := s.in.data[:size]
	switch {
	case set == nil && s.isMARC8InASCII(raw):
		set = charset.MARC8
	case set == nil:
		if s.builder.claimsUnicode() || isASCII(raw) {
			return nil
		}
		if corrected := s.builder.markUnicode(); corrected {
			s.builder.noteRepair("the leader said MARC-8, but the text was UTF-8")
		}
		return nil
	}
	if set == charset.MARC8 && s.builder.claimsUnicode() {
		s.builder.noteRepair("the leader said Unicode, but the text was MARC-8")
	}
	return s.builder.convert(set)
}

// decodeText returns, in UTF-8, the record that takes up the next size bytes of a text form.
func (s *source) decodeText(size int) (text []byte, converted bool, err error) {
	set, err := s.characterSet(size, s.detectInText(false))
	raw := s.in.data[:size]
	if err != nil || set == nil {
		return raw, false, err
	}
	text, err = s.text.convert(set, raw)
	if err != nil {
		return raw, false, err
	}
	return text, true, nil
}

// convert returns raw in UTF-8, in a buffer that the next call reuses.
func (d *decoder) convert(set *charset.Set, raw []byte) (text []byte, err error) {
	d.converted, err = set.Append(d.converted[:0], raw)
	if err != nil {
		return nil, undecodable(fmt.Sprintf("the text after \"%s\"", excerpt(lastWords(d.converted))), err)
	}
	return d.converted, nil
}

func lastWords(text []byte) []byte {
	return bytes.ToValidUTF8(text[max(0, len(text)-40):], nil)
}

func undecodable(what string, cause error) error {
	return fmt.Errorf("%s cannot be decoded: %w; mend it in the record, or %s", what, cause, encodingAdvice)
}
