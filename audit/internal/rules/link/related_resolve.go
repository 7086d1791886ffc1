package link

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// resolvedLink is a linking field and the record that it names.
type resolvedLink struct {
	// The Field of own is the link's position among the record's related links. The target is zero until it is known.
	own, target rule.Ref
	tag         int
	field       spool.Place
	// title and targetTitle are each a [titleHash]. The first is 0 where the link has an ISSN to compare too.
	title, targetTitle uint64
}

// titleHash is the same for titles that differ at most in their closing marks and the case of their first letter.
func titleHash(title string) uint64 {
	end := len(title)
	for end > 0 && strings.IndexByte(" .,:;/=", title[end-1]) >= 0 {
		end--
	}
	if end == 0 {
		return 0
	}
	const lowerCase = 'a' - 'A'
	return xxh3.HashStringSeed(title[1:end], uint64(title[0]|lowerCase))
}

// ownTitleHash leaves out an article, as links do.
func ownTitleHash(o *rule.Outline) uint64 {
	e := o.First("245")
	if e == nil {
		return 0
	}
	title := e.Text('a')
	if skipped := int(e.Ind2 - '0'); 0 < skipped && skipped < min(len(title), 10) {
		title = title[skipped:]
	}
	return titleHash(title)
}

// plainlyAgrees spares most links the reading of their target.
func (l resolvedLink) plainlyAgrees() bool { return l.title != 0 && l.title == l.targetTitle }

func (l resolvedLink) appendTo(value []byte) []byte {
	value = l.target.AppendTo(l.own.AppendTo(value))
	value = spool.AppendPlace(spool.AppendNumber(value, uint64(l.tag)), l.field)
	return spool.AppendNumber(spool.AppendNumber(value, l.title), l.targetTitle)
}

func readResolvedLink(d spool.Decoder) resolvedLink {
	return resolvedLink{rule.ReadRef(&d), rule.ReadRef(&d), int(d.Number()), d.Place(), d.Number(), d.Number()}
}

// appendPair appends a key that is the same for the links of two records to each other.
func (l resolvedLink) appendPair(key []byte) []byte {
	key = spool.AppendNumber(key, uint64(min(l.own.Key, l.target.Key)))
	return spool.AppendNumber(key, uint64(max(l.own.Key, l.target.Key)))
}

// A value in byNumber starts with one of these.
const (
	ownsNumber byte = iota
	citesNumber
)

func (l *relatedLinks) NewCollector() rule.Collector {
	if l.byNumber == nil {
		l.byNumber = l.Spool.NewIndex()
	}
	filer, writer := l.byNumber.NewFiler(), l.Spool.NewWriter()
	l.writers = append(l.writers, writer)
	var key, value []byte
	citesOwnNumber := func(own *lineage.OwnNumbers, e *rule.Entry) bool {
		for _, text := range linkedNumbers(e) {
			key, _ = own.AppendLinked(key[:0], text)
			if own.Has(key) && !lineage.IsLCCN(key) {
				return true
			}
		}
		return false
	}
	return func(r *rule.Record, at rule.Ref) error {
		own := r.OwnNumbers()
		value = spool.AppendNumber(at.AppendTo(append(value[:0], ownsNumber)), ownTitleHash(r.Outline))
		for _, number := range own.Keys {
			filer.File(number, value)
		}
		for i, e := range r.Outline.Related {
			if !e.Has(marc21.LinkNumber) || citesOwnNumber(own, e) {
				continue
			}
			value = appendField(value[:0], e)
			place, err := writer.Write(value)
			if err != nil {
				return err
			}
			at.Field = int32(i)
			link := resolvedLink{own: at, tag: e.Number, field: place}
			if !e.Has(marc21.LinkISSN) {
				link.title = titleHash(e.Text(marc21.LinkTitle))
			}
			value = link.appendTo(append(value[:0], citesNumber))
			for _, text := range linkedNumbers(e) {
				var isNumber bool
				key, isNumber = own.AppendLinked(key[:0], text)
				if isNumber {
					filer.File(key, value)
				}
			}
		}
		return filer.Err()
	}
}

func appendField(entry []byte, e *rule.Entry) []byte {
	entry = spool.AppendText(entry, e.Tag())
	for _, n := range [...]int{e.Occurrence, int(e.Ind1), int(e.Ind2)} {
		entry = spool.AppendNumber(entry, uint64(n))
	}
	for _, s := range e.Subfields() {
		entry = spool.AppendText(spool.AppendNumber(entry, uint64(s.Code)), s.Value)
	}
	return entry
}

func (l *relatedLinks) loadField(at spool.Place) (*rule.Field, error) {
	entry, err := l.Spool.Read(at)
	if err != nil {
		return nil, err
	}
	d := spool.Decoder(entry)
	tag, occurrence, ind1, ind2 := string(d.Text()), int(d.Number()), rune(d.Number()), rune(d.Number())
	subfields := make([]marc.Subfield, 0, 8)
	for len(d) > 0 {
		subfields = append(subfields, marc.Subfield{Code: rune(d.Number()), Value: string(d.Text())})
	}
	return rule.ParseField(marc.DataField(tag, ind1, ind2, subfields...), occurrence), nil
}

// eachResolved visits the links all of whose numbers that match name one record.
func (l *relatedLinks) eachResolved(ctx context.Context, visit func(resolvedLink) error) error {
	byLink := l.Spool.NewIndex()
	matches := byLink.NewFiler()
	var key, value []byte
	var owners []owner
	err := l.byNumber.Groups(ctx, func(_ []byte, values [][]byte) error {
		owners = appendOwners(owners[:0], values)
		for _, filed := range values {
			if filed[0] != citesNumber {
				continue
			}
			link := readResolvedLink(filed[1:])
			key = link.own.AppendTo(key[:0])
			for _, owner := range owners {
				if owner.Key != link.own.Key {
					link.target, link.targetTitle = owner.Ref, owner.title
					value = link.appendTo(value[:0])
					// An index passes over a key with one value, so each match is filed twice.
					matches.File(key, value)
					matches.File(key, value)
				}
			}
		}
		return matches.Err()
	})
	if err != nil {
		return err
	}
	return byLink.Groups(ctx, func(_ []byte, values [][]byte) error {
		if slices.ContainsFunc(values, func(other []byte) bool { return !bytes.Equal(other, values[0]) }) {
			return nil
		}
		return visit(readResolvedLink(values[0]))
	})
}

// owner is a record that has a number, with its [titleHash].
type owner struct {
	rule.Ref
	title uint64
}

// appendOwners stops at three: without the linking record itself, that leaves enough to show that a number is ambiguous.
func appendOwners(owners []owner, values [][]byte) []owner {
	for _, value := range values {
		if value[0] == ownsNumber && len(owners) < 3 {
			d := spool.Decoder(value[1:])
			owners = append(owners, owner{rule.ReadRef(&d), d.Number()})
		}
	}
	return owners
}
