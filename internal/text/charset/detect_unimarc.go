package charset

import (
	"errors"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// DetectUNIMARC is Detect for a UNIMARC record, which may also be in ISO 5426. The set that the
// record declares, which may be nil, is often wrong, and decides only among equally good readings.
func (d *Detector) DetectUNIMARC(text []byte, declared *Set) *Set {
	if HasEscape(text, true) {
		return MARC8
	}
	s := newSample(text)
	var own score
	for i, b := range text {
		if b >= utf8.RuneSelf {
			own.add(iso5426Cost(text, i))
		}
	}
	if d.isGarbled(text, min(own.cost, s.cheapestCodePage())) {
		return Garbled
	}
	// Real records have a stray diacritic now and then.
	isPlausible := !own.undefined && 3*own.flaws <= s.total
	lead := s.cheapestCodePage() - own.cost
	if isPlausible && lead >= clearMargin {
		return ISO5426
	}
	isAsGood := isPlausible && lead > -clearMargin
	usual, hasUsual := d.usual(s, false)
	fileSaysOther := hasUsual && usual != marc8Index
	if isAsGood && declared == ISO5426 && !fileSaysOther {
		return ISO5426
	}
	set := d.Detect(text, false)
	if isAsGood && (set == nil || set == MARC8) {
		return ISO5426
	}
	if c := slices.Index(candidates[:], declared); set == nil && c >= 0 && s.fits(c) {
		return declared
	}
	return set
}

// cheapestCodePage returns the cost of the best reading other than MARC-8.
func (s *sample) cheapestCodePage() int {
	return slices.MinFunc(s.scores[marc8Index+1:], func(a, b score) int { return a.cost - b.cost }).cost
}

// Garbled is Western text that an export took for DOS text and converted for Windows, so that "ção" became "þÒo".
var Garbled = &Set{name: "CP1252 garbled through CP850"}

// ungarbled returns such text in CP1252, or false if it has a byte that the conversion never gives.
func ungarbled(text []byte) ([]byte, bool) {
	restored := make([]byte, len(text))
	for i, b := range text {
		var ok bool
		restored[i], ok = charmap.CodePage850.EncodeRune(charmap.Windows1252.DecodeByte(b))
		if !ok {
			return nil, false
		}
	}
	return restored, true
}

func appendGarbled(to, text []byte) ([]byte, error) {
	restored, ok := ungarbled(text)
	if !ok {
		return to, errors.New("some bytes are not characters of CP850")
	}
	return CP1252.Append(to, restored)
}

// isGarbled asks for a clear lead over the cost of the best other reading, until a record of the file has had one.
func (d *Detector) isGarbled(text []byte, otherCost int) bool {
	restored, ok := ungarbled(text)
	if !ok {
		return false
	}
	s, western := newSample(restored), slices.Index(candidates[:], CP1252)
	if !s.plausible(western) {
		return false
	}
	lead := otherCost - s.scores[western].cost
	if lead >= clearMargin && s.scores[western].flaws == 0 {
		d.hasGarbled = true
		return true
	}
	return d.hasGarbled && lead > -clearMargin
}
