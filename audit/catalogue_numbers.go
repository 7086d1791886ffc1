package audit

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
)

var (
	isbnShared = acrossRule{word: wordSharedNumber, Rule: Rule{
		ID: "isbn-shared", Family: Number, Severity: Warning, Citation: "MARC 21 Bibliographic, 020 $a and $z; ISO 2108",
		tags: tag020, applies: func(v *view, f *field) bool { return ownNumber(f) != nil && !isComponentPart(v) },
		Wrong: "record A\n245 00 $aA history of Moravia\n020 ## $a807203717X\nrecord B\n245 00 $aCooking for beginners\n020 ## $a9788072037179",
		Right: "record A\n245 00 $aPrehistory\n020 ## $a807203717X$q(set)\nrecord B\n245 00 $aMiddle Ages\n020 ## $a807203717X$q(set)",
	}}
	issnShared = acrossRule{word: wordSharedNumber, Rule: Rule{
		ID: "issn-shared", Family: Number, Severity: Warning, Citation: "MARC 21 Bibliographic, 022 $a and $y; ISO 3297",
		tags: tag022, applies: func(v *view, f *field) bool { return v.serial && ownNumber(f) != nil },
		Wrong: forestReview + "022 ## $a0075-2363\n" + mountainNews + "022 ## $a0075-2363",
		Right: forestReview + "022 ## $a0075-2363\n" + mountainNews + "022 ## $a0071-8246$y0075-2363",
	}}
)

func init() { registerAcross(&isbnShared, &issnShared) }

// ownNumber returns the valid number in $a of a 020 or 022, or nil.
func ownNumber(f *field) *number {
	for i := range f.numbers {
		if n := &f.numbers[i]; f.subs[n.sub].Code == 'a' && (n.isbn != 0 || n.issn != 0) {
			return n
		}
	}
	return nil
}

// isComponentPart tells a chapter or an article, which may carry the number of its host.
func isComponentPart(v *view) bool {
	level, _ := v.record.LeaderAt(7)
	return level == 'a' || level == 'b'
}

// scope is what an ISBN's qualifier says that it is the number of.
type scope byte

const (
	ofRecord scope = iota
	// ofVolume is one part of what the record describes, which may have a record and a title of its own.
	ofVolume
	ofSet
)

// The words are folded. One of setWords may also be the start of a word.
var (
	setWords = strings.Fields(fold.Words(`soubor súbor komplet kpl complet gesamt całość ensemble series serie edice ediční
		комплект загальн серія серия общ зібрання`))
	volumeWords = strings.Fields(fold.Words(`v vol volume pt part bk book no sv svazek díl část zv diel t tom tome bd band teil
		т том кн книга ч частина вип`))
)

func scopeOf(f *field, n *number) scope {
	var buffer [64]byte
	qualifier := fold.AppendWords(buffer[:0], f.afterNumber(n))
	for _, s := range f.subs {
		if s.Code == 'q' || s.Code == 'b' {
			qualifier = fold.AppendWords(qualifier, s.Value)
		}
	}
	found, numbered, captioned := ofRecord, false, false
	for word := range bytes.FieldsSeq(qualifier) {
		if string(word) == "set" || slices.ContainsFunc(setWords, func(stem string) bool { return bytes.HasPrefix(word, []byte(stem)) }) {
			return ofSet
		}
		numbered = numbered || word[0]-'0' <= 9 || len(bytes.Trim(word, "ivx")) == 0 && captioned
		captioned = captioned || slices.Contains(volumeWords, string(word))
		if numbered && captioned {
			found = ofVolume
		}
	}
	return found
}

// claim is a record's saying that a number is its own.
type claim struct {
	fieldRef
	rank uint64
	// title is a hash, which only spares the comparison of equal titles.
	title uint32
	scope scope
}

func (c *collector) fileNumbers(v *view, f *field, own fieldRef) {
	n := ownNumber(f)
	if n == nil || isComponentPart(v) {
		return
	}
	of := ofRecord
	if f.kind == tag020 {
		c.key, of = binary.BigEndian.AppendUint64(append(c.key[:0], isbnKey), n.isbn), scopeOf(f, n)
	} else {
		c.key = binary.BigEndian.AppendUint32(append(c.key[:0], issnKey), n.issn)
	}
	if of == ofVolume || !c.isNew(c.key, append(c.value[:0], byte(of))) {
		return
	}
	c.value = spool.AppendNumber(appendFieldRef(c.value[:0], own), c.rank)
	c.value = spool.AppendNumber(c.value, uint64(uint32(xxh3.HashString(v.other(tag245).Subfield('a')))))
	c.filer.File(c.key, append(c.value, byte(of)))
}

func readClaim(d spool.Decoder) claim {
	return claim{readFieldRef(&d), d.Number(), uint32(d.Number()), scope(d.Number())}
}

// witnesses is with how many different titles each record that has a number is compared.
// All with all would be quadratic.
const witnesses = 8

// compareTitles accuses the records that share a number with one of an unrelated title.
func (c *catalogue) compareTitles(rule *acrossRule, values [][]byte) error {
	first := readClaim(values[0])
	if !slices.ContainsFunc(values, func(v []byte) bool { return readClaim(v).title != first.title }) {
		return nil
	}
	claims := make([]claim, len(values))
	for i, value := range values {
		// Where one record calls it a set's, the others merely lack the qualifier.
		if claims[i] = readClaim(value); claims[i].scope == ofSet {
			return nil
		}
	}
	slices.SortFunc(claims, func(a, b claim) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.index, b.index)) })
	var chosen []int
	for i := 0; i < len(claims) && len(chosen) < witnesses; i++ {
		if !slices.ContainsFunc(chosen, func(w int) bool { return claims[w].title == claims[i].title }) {
			chosen = append(chosen, i)
		}
	}
	accused := make([]bool, len(claims))
	for i := range claims {
		for _, w := range chosen {
			if accused[i] && accused[w] || claims[i].title == claims[w].title {
				continue
			}
			if err := c.confront(rule, claims, accused, i, w); err != nil {
				return err
			}
		}
	}
	return nil
}

// confront accuses each of two claimants that is not yet accused, if they are unrelated.
func (c *catalogue) confront(rule *acrossRule, claims []claim, accused []bool, i, j int) error {
	a, errA := c.extracts.Read(claims[i].record)
	b, errB := c.extracts.Read(claims[j].record)
	if err := cmp.Or(errA, errB); err != nil {
		return err
	}
	if !a.vocabulary().Unrelated(b.vocabulary()) || rule.tags == tag020 && inOneSet(a, b) {
		return nil
	}
	for _, pair := range [2][2]int{{i, j}, {j, i}} {
		if own, theirs := pair[0], pair[1]; !accused[own] {
			accused[own] = true
			if err := c.accuse(rule, claims[own].fieldRef, claims[theirs].fieldRef); err != nil {
				return err
			}
		}
	}
	return nil
}

// inOneSet tells a set's ISBN that lacks its qualifier: one record is a volume of the
// other, or both are of one series and have further ISBNs.
func inOneSet(a, b *extract) bool {
	seriesA, severalA := a.membership()
	seriesB, severalB := b.membership()
	return a.vocabulary().Covers(seriesB) && seriesA != seriesB || b.vocabulary().Covers(seriesA) && seriesA != seriesB ||
		severalA && severalB && seriesA != "" && seriesA == seriesB
}

// membership returns the words of a record's first series statement, and whether it has several ISBNs.
func (x *extract) membership() (series string, severalISBNs bool) {
	const searched = 64
	var first uint64
	fields := x.audited()
	for _, f := range fields[:min(len(fields), searched)] {
		switch n := ownNumber(f); {
		case f.kind == tag490 && series == "":
			series = fold.Words(f.value('a'))
		case f.kind == tag020 && n != nil:
			first = cmp.Or(first, n.isbn)
			severalISBNs = severalISBNs || n.isbn != first
		}
	}
	return series, severalISBNs
}

func wordSharedNumber(_ *catalogue, h hearing) (statement, bool) {
	f := h.record.audited()[h.own.index]
	n := ownNumber(f)
	return statement{
		fault:  fault{at: f.atText(n.sub, n.Start, n.End), args: args("Number", f.written(n))},
		theirs: h.other.audited()[h.theirs.index],
	}, true
}
