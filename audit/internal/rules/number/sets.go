package number

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// scope is what an ISBN's qualifier says that it is the number of.
type scope byte

const (
	ofRecord scope = iota
	// ofVolume is one part of what the record describes, which may have a record and a title of its own.
	ofVolume
	ofSet
)

// scopeOf reads the qualifier of a field's own number.
func scopeOf(words *profile.Words, f *rule.Field) scope {
	if f.Kind != dialect.ISBN {
		return ofRecord
	}
	var buffer [64]byte
	qualifier := fold.AppendWords(buffer[:0], f.AfterNumber(ownNumber(f)))
	for _, s := range f.Subfields {
		if s.Code == 'q' || s.Code == 'b' {
			qualifier = fold.AppendWords(qualifier, s.Value)
		}
	}
	found, numbered, captioned := ofRecord, false, false
	for token := range strings.FieldsSeq(string(qualifier)) {
		// As a stem, "set" would match too many words.
		if token == "set" || word.StartsWithAny(token, words.Sets) {
			return ofSet
		}
		isRoman := captioned && strings.Trim(token, "ivx") == ""
		numbered = numbered || isRoman || word.IsDigit(rune(token[0]))
		captioned = captioned || slices.Contains(words.Volumes, token)
		if numbered && captioned {
			found = ofVolume
		}
	}
	return found
}

// inOneSet recognises a set's ISBN that lacks its qualifier: one record is a volume of the
// other, or both are of one series and have further ISBNs.
func inOneSet(a, b *rule.Kept) bool {
	seriesA, severalA := membership(a.Record())
	seriesB, severalB := membership(b.Record())
	if seriesA == seriesB {
		return seriesA != "" && severalA && severalB
	}
	return a.Vocabulary().Covers(seriesB) || b.Vocabulary().Covers(seriesA)
}

// membership returns the words of a record's first series statement, and whether it has several ISBNs.
func membership(r *rule.Record) (series string, severalISBNs bool) {
	const searched = 64
	var first uint64
	fields := r.AuditedFields()
	for _, f := range fields[:min(len(fields), searched)] {
		n := ownNumber(f)
		switch {
		case f.Kind == dialect.SeriesStatement && series == "":
			series = fold.Words(f.Text('a'))
		case f.Kind == dialect.ISBN && n != nil:
			first = cmp.Or(first, n.ValidISBN)
			severalISBNs = severalISBNs || n.ValidISBN != first
		}
	}
	return series, severalISBNs
}
