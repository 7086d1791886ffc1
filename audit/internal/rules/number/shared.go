package number

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

const (
	isbnSharedID = "isbn-shared"
	issnSharedID = "issn-shared"
)

var isbnSharedRule = rule.Rule{
	ID: isbnSharedID, Revision: 1, Severity: rule.Warning, Citation: "MARC 21 Bibliographic, 020 $a and $z; ISO 2108",
	Wrong: "record A\n245 00 $aA history of Moravia\n020 ## $a807203717X\nrecord B\n245 00 $aCooking for beginners\n020 ## $a9788072037179",
	Right: "record A\n245 00 $aPrehistory\n020 ## $a807203717X$q(set)\nrecord B\n245 00 $aMiddle Ages\n020 ## $a807203717X$q(set)",
	Kinds: dialect.ISBN, Applies: claimsNumber, Compare: sharedNumbers,
}

const twoSerials = "record A serial 1950-1960\n245 00 $aForest review\n022 ## $a0075-2363\nrecord B serial 1961-\n245 00 $aMountain news\n"

var issnSharedRule = rule.Rule{
	ID: issnSharedID, Revision: 1, Severity: rule.Warning, Citation: "MARC 21 Bibliographic, 022 $a and $y; ISO 3297",
	Wrong: twoSerials + "022 ## $a0075-2363",
	Right: twoSerials + "022 ## $a0071-8246$y0075-2363",
	Kinds: dialect.ISSN, Applies: claimsNumber, Compare: sharedNumbers,
}

// claimsNumber reports whether a field gives a valid number as the record's own.
// A chapter or an article may carry the number of its host, and a book that of its series.
func claimsNumber(r *rule.Record, f *rule.Field) bool {
	if ownNumber(f) == nil || f.Kind == dialect.ISSN && !r.Serial {
		return false
	}
	return !r.Dialect.IsPart(r.MARC)
}

// ownNumber returns the valid number in $a of a 020 or 022, or nil.
func ownNumber(f *rule.Field) *rule.Number {
	for i := range f.Numbers {
		n := &f.Numbers[i]
		if f.Subfields[n.Subfield].Code == 'a' && (n.ValidISBN != 0 || n.ValidISSN != 0) {
			return n
		}
	}
	return nil
}

var sharedNumbers = &rule.Comparer{New: func(c *rule.Catalogue) rule.Comparison {
	return &sharing{Catalogue: c, claims: c.Spool.NewIndex()}
}}

// sharing finds the records that have one number and unrelated titles.
type sharing struct {
	*rule.Catalogue
	// claims are filed under their number: 8 bytes for an ISBN or 4 for an ISSN, and then the format.
	claims *spool.Index
}

const isbnKeySize = 8 + 1

func (s *sharing) Keeps(r *rule.Record) (kinds dialect.Kind) {
	const titles = dialect.Naming | dialect.OtherScript
	if r.Has(dialect.ISBN) {
		kinds |= titles | dialect.ISBN | dialect.SeriesStatement
	}
	if r.Serial && r.Has(dialect.ISSN) {
		kinds |= titles | dialect.ISSN
	}
	return kinds
}

// claim is a record's saying that a number is its own.
type claim struct {
	rule.Ref
	// title is a hash, which only spares the comparison of equal titles.
	title uint32
	scope scope
}

func (c claim) appendTo(value []byte) []byte {
	value = spool.AppendNumber(c.AppendTo(value), uint64(c.title))
	return append(value, byte(c.scope))
}

func readClaim(d spool.Decoder) claim {
	return claim{rule.ReadRef(&d), uint32(d.Number()), scope(d.Number())}
}

func (s *sharing) NewCollector() rule.Collector {
	filer := s.claims.NewFiler()
	var key, value []byte
	var seen rule.Seen
	file := func(f *rule.Field, c claim) {
		key = append(appendKey(key[:0], ownNumber(f)), byte(f.Dialect.Conventions().Format))
		value = append(append(value[:0], key...), byte(c.scope))
		if c.scope != ofVolume && seen.Add(value) {
			value = c.appendTo(value[:0])
			filer.File(key, value)
		}
	}
	return func(r *rule.Record, at rule.Ref) error {
		seen = seen[:0]
		title := uint32(xxh3.HashString(r.Dialect.MainTitle(r.MARC)))
		for _, kind := range [...]dialect.Kind{dialect.ISBN, dialect.ISSN} {
			at.Field = 0
			for f := range r.Each(kind) {
				if claimsNumber(r, f) {
					file(f, claim{at, title, scopeOf(r.Words, f)})
				}
				at.Field++
			}
		}
		return filer.Err()
	}
}

func appendKey(key []byte, n *rule.Number) []byte {
	if n.ValidISBN != 0 {
		return binary.BigEndian.AppendUint64(key, n.ValidISBN)
	}
	return binary.BigEndian.AppendUint32(key, n.ValidISSN)
}

func (s *sharing) Compare(ctx context.Context) error {
	return s.claims.Groups(ctx, func(key []byte, values [][]byte) error {
		if len(key) == isbnKeySize {
			return s.compareTitles(isbnSharedID, values)
		}
		return s.compareTitles(issnSharedID, values)
	})
}

// sampleSize is the number of different titles with which each record is compared.
// To compare all with all would take quadratic time.
const sampleSize = 8

// compareTitles reports the records that share a number with one of an unrelated title.
func (s *sharing) compareTitles(ruleID string, values [][]byte) error {
	first := readClaim(values[0])
	if !slices.ContainsFunc(values, func(v []byte) bool { return readClaim(v).title != first.title }) {
		return nil
	}
	claims := make([]claim, len(values))
	for i, value := range values {
		claims[i] = readClaim(value)
		// Where one record calls it a set's, the others merely lack the qualifier.
		if claims[i].scope == ofSet {
			return nil
		}
	}
	slices.SortFunc(claims, func(a, b claim) int { return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Field, b.Field)) })
	reported := make([]bool, len(claims))
	report := func(own, other int) {
		if !reported[own] {
			reported[own] = true
			s.Report(rule.Suspicion{Rule: ruleID, Own: claims[own].Ref, Other: claims[other].Ref})
		}
	}
	sample := sampleOf(claims)
	for i := range claims {
		for _, j := range sample {
			if reported[i] && reported[j] || claims[i].title == claims[j].title {
				continue
			}
			unrelated, err := s.areUnrelated(ruleID, claims[i], claims[j])
			if err != nil {
				return err
			}
			if unrelated {
				report(i, j)
				report(j, i)
			}
		}
	}
	return nil
}

// sampleOf returns the positions of the first claims with different titles.
func sampleOf(claims []claim) (sample []int) {
	for i := 0; i < len(claims) && len(sample) < sampleSize; i++ {
		if !slices.ContainsFunc(sample, func(j int) bool { return claims[j].title == claims[i].title }) {
			sample = append(sample, i)
		}
	}
	return sample
}

func (s *sharing) areUnrelated(ruleID string, first, second claim) (bool, error) {
	a, errA := s.Load(first.Place)
	b, errB := s.Load(second.Place)
	if err := cmp.Or(errA, errB); err != nil {
		return false, err
	}
	if !a.Vocabulary().Unrelated(b.Vocabulary()) {
		return false, nil
	}
	return ruleID != isbnSharedID || !inOneSet(a, b), nil
}

func (s *sharing) Describe(suspect rule.Suspect) (rule.Fault, bool) {
	kind := dialect.ISSN
	if suspect.Rule == isbnSharedID {
		kind = dialect.ISBN
	}
	f := suspect.Record.Record().Nth(kind, int(suspect.Own.Field))
	n := ownNumber(f)
	return rule.Fault{
		At: f.AtNumber(n), Args: rule.Args("Number", f.Typed(n)), Shared: true,
		Evidence: suspect.OtherRecord.Record().Nth(kind, int(suspect.Other.Field)),
	}, true
}
