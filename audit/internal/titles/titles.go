// Package titles tells whether two titles could be those of one publication.
package titles

import (
	"bytes"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// Vocabulary is the words of all titles and the name that a record gives.
type Vocabulary struct {
	// proper is the title proper, as typed.
	proper string
	// words are folded, each between spaces.
	words []byte
}

// longest bounds the text that is compared, in bytes, and with it the cost of a comparison.
const longest = 4096

// Of returns a record's vocabulary.
func Of(r marc.Record, in dialect.Dialect) *Vocabulary {
	v := &Vocabulary{words: append(make([]byte, 0, 256), '^')}
	for f := range r.Fields() {
		f = in.Compared(f)
		if !marc21.NamesThePublication(f) {
			continue
		}
		for sub := range f.Subfields() {
			if marc21.HasNamingWords(sub.Code) && len(v.words) < longest {
				v.words = fold.AppendWords(v.words, clip(sub.Value))
			}
			if marc21.KindOf(f) == dialect.TitleProper && marc21.IsTitlePart(f, sub.Code) && len(v.proper) < longest {
				v.proper += " " + sub.Value
			}
		}
	}
	v.words = append(v.words, ' ')
	return v
}

func clip(text string) string { return text[:min(len(text), longest)] }

// Covers reports whether at least half of a title's words are in the vocabulary. A title without words is not covered.
func (v *Vocabulary) Covers(title string) bool {
	found, all := v.count(title)
	return all > 0 && (2*found >= all || v.runsTogether(title))
}

// CoversMost is Covers for four fifths of the words.
func (v *Vocabulary) CoversMost(title string) bool {
	found, all := v.count(title)
	return all > 0 && 5*found >= 4*all
}

// count returns how many of a title's words are in the vocabulary, and how many it has.
func (v *Vocabulary) count(title string) (found, all int) {
	// A word of this length also counts as the start of a longer one: an abbreviation, or a stem.
	const stem = 4
	var folded, pattern [128]byte
	for word := range bytes.FieldsSeq(fold.AppendWords(folded[:0], clip(title))) {
		wanted := append(append(pattern[:0], ' '), word...)
		if len(word) < stem {
			wanted = append(wanted, ' ')
		}
		all++
		if bytes.Contains(v.words, wanted) {
			found++
		}
	}
	return found, all
}

// runsTogether finds a title whose words are divided otherwise, as in "Year book", or not at all, as in Chinese.
func (v *Vocabulary) runsTogether(title string) bool {
	const telling = 6
	key := fold.AppendKey(nil, clip(title))
	return len(key) >= telling && bytes.Contains(bytes.ReplaceAll(v.words, []byte(" "), nil), key)
}

// Spells reports whether a title is the title proper, but for a slip or a few words at its end.
func (v *Vocabulary) Spells(title string) bool {
	const lettersPerSlip, mostLetters = 10, 300
	a, b := fold.Key(clip(title)), fold.Key(v.proper)
	a, b = a[:min(len(a), mostLetters)], b[:min(len(b), mostLetters)]
	if strings.HasPrefix(a, b) {
		return 3*len(b) >= 2*len(a)
	}
	return levenshtein.ComputeDistance(a, b)*lettersPerSlip <= len(b)
}

// Unrelated reports whether both records have a title proper, and neither's is covered by the other record.
func (v *Vocabulary) Unrelated(other *Vocabulary) bool {
	return !v.Covers(other.proper) && !other.Covers(v.proper) && fold.Key(v.proper) != "" && fold.Key(other.proper) != ""
}

// Alike reports whether either title covers the other.
func Alike(a, b string) bool {
	covers := func(text, title string) bool {
		return (&Vocabulary{words: append(fold.AppendWords([]byte("^"), clip(text)), ' ')}).Covers(title)
	}
	return covers(a, b) || covers(b, a)
}
