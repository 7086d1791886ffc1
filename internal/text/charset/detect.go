package charset

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Detection reads the text in each set, and counts up how unlike real language
// the result is. The unit is such that a foreign letter costs foreignCost.
const (
	// clearMargin is by how much a reading must beat every reading that differs from it.
	clearMargin = 2 * foreignCost
	// overridingMargin is the margin by which one record can have another set than the rest of its file.
	overridingMargin = 16
	// manyRecords is how many records it takes to tell the set of a whole file.
	manyRecords = 5
)

// candidates are in the order of preference among equals.
var candidates = [...]*Set{MARC8, CP1250, ISO88592, CP1251, KOI8U, CP1252}

const marc8Index = 0

// scores holds a score for each candidate.
type scores [len(candidates)]score

// score is how one reading of a text fares.
type score struct {
	cost int
	// flaws counts the characters that no language would have at their place.
	flaws int
	// undefined is set if the set does not have all the bytes.
	undefined bool
}

// sample is the non-ASCII part of a text, and how it reads in each set.
type sample struct {
	counts [128]int
	total  int
	scores scores
}

func newSample(text []byte) *sample {
	s := &sample{}
	for i, b := range text {
		if b < utf8.RuneSelf {
			continue
		}
		s.counts[b-utf8.RuneSelf]++
		s.total++
		s.scores[marc8Index].add(marc8Cost(text, i))
		for c, page := range pages() {
			s.scores[c+1].add(page.contextCost(text, i))
		}
	}
	for c, page := range pages() {
		s.scores[c+1].cost += page.alphabetCost(&s.counts)
	}
	return s
}

func (s *score) add(cost int) {
	s.cost += cost
	if cost >= flawCost {
		s.flaws++
	}
	s.undefined = s.undefined || cost >= undefinedCost
}

// plausible reports whether a reading looks like language, whatever the others do.
func (s *sample) plausible(c int) bool {
	own := s.scores[c]
	return !own.undefined && own.flaws*8 <= s.total && own.cost <= foreignCost+s.total*5/2
}

// fits reports whether a reading is plausible, and about as good as any.
func (s *sample) fits(c int) bool {
	if c == marc8Index && s.scores[c].flaws == 0 {
		return true
	}
	for _, other := range s.scores {
		if other.cost+foreignCost <= s.scores[c].cost {
			return false
		}
	}
	return s.plausible(c)
}

// sameReading reports whether two sets give the same text.
func (s *sample) sameReading(a, b int) bool {
	if a == marc8Index || b == marc8Index {
		return a == b
	}
	for i, count := range s.counts {
		if count > 0 && pages()[a-1].characters[i].r != pages()[b-1].characters[i].r {
			return false
		}
	}
	return true
}

// winner returns the cheapest set by some evidence, if it beats by the margin
// each set that reads the sample otherwise.
func (s *sample) winner(evidence *scores, margin int) (best int, decided bool) {
	for c := range evidence {
		if evidence[c].cost < evidence[best].cost {
			best = c
		}
	}
	for c := range evidence {
		if evidence[c].cost < evidence[best].cost+margin && !s.scores[c].undefined && !s.sameReading(best, c) {
			return best, false
		}
	}
	return best, true
}

// A Detector tells the set of each record of one file. A short record is judged with the help of the others.
type Detector struct {
	file scores
	// fitting counts, for each set, the records that it fits.
	fitting [len(candidates)]int
	records int
	// hasGarbled means that a record was clearly in [Garbled].
	hasGarbled bool
}

// Learn takes records into the evidence. Those in UTF-8 tell nothing, and are passed over.
func (d *Detector) Learn(text []byte) {
	separator := []byte{'\n'}
	if bytes.IndexByte(text, '\x1d') >= 0 {
		separator[0] = '\x1d'
	}
	for piece := range bytes.SplitSeq(text, separator) {
		if !utf8.Valid(piece) && !IsMostlyUTF8(piece) && !HasEscape(piece, true) {
			d.learn(newSample(piece))
		}
	}
}

func (d *Detector) learn(s *sample) {
	d.records++
	for c, own := range s.scores {
		d.file[c].cost += own.cost
		if s.fits(c) {
			d.fitting[c]++
		}
	}
}

// Detect returns the set of a record that is not UTF-8, or nil where the
// evidence is not clear. The record must have been through Learn. labelled
// means that its leader allows MARC-8, which then has the benefit of the doubt.
func (d *Detector) Detect(text []byte, labelled bool) *Set {
	if HasEscape(text, true) {
		return MARC8
	}
	return d.detect(newSample(text), labelled)
}

func (d *Detector) detect(s *sample, labelled bool) *Set {
	own, ownClear := s.winner(&s.scores, overridingMargin)
	ownClear = ownClear && s.plausible(own)
	if usual, found := d.usual(s, labelled); found && (!ownClear || !s.rulesOut(usual)) {
		return candidates[usual]
	}
	if ownClear {
		return candidates[own]
	}
	// Other sets seldom pass for MARC-8 without a flaw.
	cheapest, ahead := s.winner(&s.scores, 1)
	flawlessMARC8 := s.scores[marc8Index].flaws == 0
	commonInFile := 3*d.fitting[marc8Index] > d.records
	supported := labelled || ahead && cheapest == marc8Index || d.fitting[marc8Index] >= manyRecords
	if flawlessMARC8 && commonInFile && supported {
		return MARC8
	}
	if s.mayBeMARC8(labelled) {
		return MARC8
	}
	if best, decided := s.winner(&d.file, clearMargin); decided && s.fits(best) && 2*d.fitting[best] > d.records {
		return candidates[best]
	}
	if best, decided := s.winner(&s.scores, clearMargin); decided && s.plausible(best) && s.scores[best].flaws == 0 {
		return candidates[best]
	}
	return nil
}

// usual returns the set that nearly all of the file is in. An odd record is most likely in that set too.
func (d *Detector) usual(s *sample, labelled bool) (c int, found bool) {
	if d.records < manyRecords {
		return 0, false
	}
	if best, decided := s.winner(&d.file, clearMargin); decided && 10*d.fitting[best] >= 9*d.records {
		return best, true
	}
	return marc8Index, labelled && 4*d.fitting[marc8Index] >= 3*d.records
}

// rulesOut reports whether the sample reads so badly in a set that it cannot be in it.
func (s *sample) rulesOut(c int) bool {
	const many = 16
	return s.scores[c].undefined || s.total >= many && s.scores[c].cost > foreignCost*s.total
}

// mayBeMARC8 allows for the slips and the rare marks of real MARC-8.
func (s *sample) mayBeMARC8(labelled bool) bool {
	own := s.scores[marc8Index]
	return labelled && !own.undefined && 3*own.flaws <= s.total
}

// DetectCodePage returns the Windows code page, ISO-8859-2 or KOI8-U of a text that is not UTF-8, or nil if none reads well.
func DetectCodePage(text []byte) *Set {
	s := newSample(text)
	best := -1
	for c, set := range candidates {
		if set != MARC8 && s.plausible(c) && (best < 0 || s.isBetter(c, best)) {
			best = c
		}
	}
	if best < 0 {
		return nil
	}
	return candidates[best]
}

// isBetter asks more of KOI8-U, in which the capitals of CP1251 read as small letters, with no flaw.
func (s *sample) isBetter(c, other int) bool {
	own, theirs := s.scores[c], s.scores[other]
	if candidates[c] == KOI8U && own.flaws >= theirs.flaws {
		return own.cost+overridingMargin <= theirs.cost
	}
	return own.cost < theirs.cost
}

// IsMostlyUTF8 reports whether text has more UTF-8 sequences than stray bytes.
func IsMostlyUTF8(text []byte) bool {
	balance := 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		text = text[size:]
	}
	return balance > 0
}

// IsSurelyUTF8 tells real UTF-8 from valid UTF-8 that is a chance pair of
// letters in a code page, as Czech ÝŠ is.
func IsSurelyUTF8(valid []byte) bool {
	odd := 0
	for _, r := range string(valid) {
		isLatinOrCyrillic := r < 0x180 || r >= 0x400 && r < 0x492
		isExtendedLatinOrSign := r >= 0x1e00 && r < 0x2200
		isCommonMark := r == 0x301 || r == 0x308 || r == 0x30c
		switch {
		case r < utf8.RuneSelf:
		case isLatinOrCyrillic, isExtendedLatinOrSign, isCommonMark:
			return true
		default:
			odd++
		}
	}
	return odd > 2
}

func pageOf(set *Set) *charmap.Charmap {
	page, _ := set.encoding.(*charmap.Charmap)
	return page
}
