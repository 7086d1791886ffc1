package link

import (
	"bytes"
	"context"
	"slices"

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
}

func (l resolvedLink) appendTo(value []byte) []byte {
	value = l.target.AppendTo(l.own.AppendTo(value))
	return spool.AppendPlace(spool.AppendNumber(value, uint64(l.tag)), l.field)
}

func readResolvedLink(d spool.Decoder) resolvedLink {
	return resolvedLink{rule.ReadRef(&d), rule.ReadRef(&d), int(d.Number()), d.Place()}
}

// pairKey is the same for the links of two records to each other.
func (l resolvedLink) pairKey() []byte {
	key := spool.AppendNumber(nil, uint64(min(l.own.Key, l.target.Key)))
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
		value = at.AppendTo(append(value[:0], ownsNumber))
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
			value = resolvedLink{own: at, tag: e.Number, field: place}.appendTo(append(value[:0], citesNumber))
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
	var owners []rule.Ref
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
					link.target = owner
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

// appendOwners stops at three: without the linking record itself, that leaves enough to show that a number is ambiguous.
func appendOwners(owners []rule.Ref, values [][]byte) []rule.Ref {
	for _, value := range values {
		if value[0] == ownsNumber && len(owners) < 3 {
			d := spool.Decoder(value[1:])
			owners = append(owners, rule.ReadRef(&d))
		}
	}
	return owners
}
