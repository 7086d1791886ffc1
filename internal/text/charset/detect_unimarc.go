package charset

import (
	"errors"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Hints are what a record tells of its set. They are often wrong, and decide only among equally good readings.
type Hints struct {
	// Declared is the set that it names, and Local the code page of the country that made it. Either may be nil.
	Declared, Local *Set
}

// DetectUNIMARC is Detect for a UNIMARC record, which may also be in ISO 5426.
func (d *Detector) DetectUNIMARC(text []byte, hints Hints) *Set {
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
	if isAsGood && hints.Declared == ISO5426 && !fileSaysOther {
		return ISO5426
	}
	set := d.detect(s, false)
	if set != nil && set != MARC8 {
		return set
	}
	if isAsGood && lead > 0 {
		return ISO5426
	}
	// "Périodique" passes for MARC-8 too, with a caron on its r, so that set needs more to show for it.
	isClearlyMARC8 := hasUsual || s.cheapestCodePage()-s.scores[marc8Index].cost >= overridingMargin
	if set == MARC8 && isClearlyMARC8 && !isAsGood {
		return MARC8
	}
	if page := d.codePage(s, hints, isAsGood); page != nil || !isAsGood {
		return page
	}
	return ISO5426
}

// codePage returns the one that a sample is in, or nil. Where ISO 5426 reads as well, the hints do not count.
func (d *Detector) codePage(s *sample, hints Hints, mayBeISO5426 bool) *Set {
	s = s.withoutMARC8()
	for _, hinted := range []*Set{hints.Declared, hints.Local} {
		if c := slices.Index(candidates[:], hinted); c >= 0 && s.nearlyFits(c) && !mayBeISO5426 {
			return hinted
		}
	}
	if page := d.detect(s, false); page != MARC8 {
		return page
	}
	return nil
}

// nearlyFits reports whether a code page reads about as well as any. It allows for a few flaws, such as the sign in "n°s".
func (s *sample) nearlyFits(c int) bool {
	own := s.scores[c]
	return !own.undefined && 3*own.flaws <= s.total && own.cost < s.cheapestCodePage()+foreignCost
}

// withoutMARC8 returns a sample that cannot be in that set.
func (s *sample) withoutMARC8() *sample {
	other := *s
	other.scores[marc8Index] = score{cost: undefinedCost * s.total, flaws: s.total, undefined: true}
	return &other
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
