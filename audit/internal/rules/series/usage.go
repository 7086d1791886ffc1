package series

import (
	"cmp"
	"context"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

var headings = &rule.Comparer{New: func(c *rule.Catalogue) rule.Comparison {
	return &headingUsage{Catalogue: c, byHeading: c.Spool.NewIndex(), byStatement: c.Spool.NewIndex(), usual: map[string]rule.Ref{}}
}}

// headingUsage counts how the catalogue writes each series heading. It reports the rare
// variants, and proposes the usual heading for a statement that lacks its entry.
type headingUsage struct {
	*rule.Catalogue
	// byHeading and byStatement hold usages. An empty value in byStatement asks for that statement's heading.
	byHeading, byStatement *spool.Index
	// usual holds an example of the heading for each statement that was asked for.
	usual map[string]rule.Ref
}

func (h *headingUsage) Keeps(r *rule.Record) dialect.Kind {
	if r.Has(dialect.SeriesEntries) || r.Has(dialect.SeriesStatement) && r.TracedStatements() > 0 {
		return dialect.SeriesEntries
	}
	return 0
}

// usage is one record's use of a heading.
type usage struct {
	form []byte
	issn uint32
	rule.Ref
	carrier dialect.Carrier
	// authorised means that the field is linked to an authority record.
	authorised bool
}

// appendFact appends the part of a usage that one record must not count twice.
func (u *usage) appendFact(value []byte) []byte {
	return spool.AppendNumber(spool.AppendText(value, u.form), uint64(u.issn))
}

// appendRest completes what appendFact began.
func (u *usage) appendRest(value []byte) []byte {
	value = append(u.AppendTo(value), byte(u.carrier))
	if u.authorised {
		return append(value, 1)
	}
	return append(value, 0)
}

func readUsage(d spool.Decoder) usage {
	return usage{d.Text(), uint32(d.Number()), rule.ReadRef(&d), dialect.Carrier(d.Number()), d.Number() == 1}
}

// usageCollector files the usages of one record after another.
type usageCollector struct {
	// complete is needed for variants, since a majority of the records at hand may be a minority of all.
	complete               bool
	byHeading, byStatement *spool.Filer
	seen                   rule.Seen
	key, value             []byte
}

func (h *headingUsage) NewCollector() rule.Collector {
	c := &usageCollector{complete: h.Complete, byHeading: h.byHeading.NewFiler(), byStatement: h.byStatement.NewFiler()}
	return c.collect
}

func (c *usageCollector) collect(r *rule.Record, at rule.Ref) error {
	if !r.Has(dialect.SeriesEntries) {
		for f := range r.Each(dialect.SeriesStatement) {
			c.fileStatement(f, nil)
		}
	}
	c.seen = c.seen[:0]
	for f := range r.Each(dialect.SeriesEntries) {
		c.fileEntry(r, f, at)
		at.Field++
	}
	return cmp.Or(c.byHeading.Err(), c.byStatement.Err())
}

func (c *usageCollector) fileEntry(r *rule.Record, f *rule.Field, at rule.Ref) {
	c.key = appendForm(c.key[:0], f)
	if len(c.key) == len(f.Tag) {
		return
	}
	u := usage{form: c.key, Ref: at, authorised: f.Has('0') || f.Has('7')}
	if n := f.ValidISSN(); n != nil && !contradictsStatement(r, f) {
		u.issn, u.carrier = n.ValidISSN, marc21.Carrier(r.MARC)
	}
	c.value = u.appendFact(c.value[:0])
	if !c.seen.Add(c.value) {
		return
	}
	c.value = u.appendRest(c.value)
	if statement := tracedBy(r, f); statement != nil {
		c.fileStatement(statement, c.value)
	}
	if c.complete {
		c.key = appendHeadingKey(c.key[:0], f)
		c.byHeading.File(c.key, c.value)
	}
}

// contradictsStatement reports whether an entry has another ISSN than its statement. The record itself shows that slip.
func contradictsStatement(r *rule.Record, entry *rule.Field) bool {
	statement := r.Statement(entry)
	if statement == nil || statement.ValidISSN() == nil {
		return false
	}
	entered := entry.ValidISSN().ValidISSN
	return !slices.ContainsFunc(statement.Numbers, func(n rule.Number) bool { return n.ValidISSN == entered })
}

func (c *usageCollector) fileStatement(f *rule.Field, value []byte) {
	c.key = appendStatementKey(c.key[:0], f)
	if len(c.key) > 0 {
		c.byStatement.File(c.key, value)
	}
}

func (h *headingUsage) Compare(ctx context.Context) error {
	if err := h.byHeading.Groups(ctx, h.compareVariants); err != nil {
		return err
	}
	return h.byStatement.Groups(ctx, h.chooseUsual)
}

// entryOf returns the field that a usage stands for.
func entryOf(k *rule.Kept, at rule.Ref) *rule.Field {
	return k.Record().Nth(dialect.SeriesEntries, int(at.Field))
}

// majority is both how often a form must be used, and how many times as often as its variant.
const majority = 3

// poll counts the uses of each form or ISSN, and keeps one of each as its example.
type poll[K comparable] map[K]votes

type votes struct {
	count   int
	example usage
	// authorised means that some record links this form to an authority record.
	authorised bool
}

func (p poll[K]) add(choice K, u usage) {
	v := p[choice]
	comesFirst := cmp.Or(cmp.Compare(u.Rank, v.example.Rank), cmp.Compare(u.Field, v.example.Field)) < 0
	if v.count == 0 || comesFirst {
		v.example = u
	}
	v.count++
	v.authorised = v.authorised || u.authorised
	p[choice] = v
}

// leader returns the most used choice. It has no votes where two are tied.
func (p poll[K]) leader() (most votes) {
	tied := false
	for _, v := range p {
		switch {
		case v.count > most.count:
			most, tied = v, false
		case v.count == most.count:
			tied = true
		}
	}
	if tied {
		return votes{}
	}
	return most
}

func (v votes) outvotes(other votes) bool { return v.count >= majority*other.count }
