package rule

import (
	"context"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Comparer starts a [Comparison] for each audit. Rules that name the same Comparer share one.
type Comparer struct {
	New func(*Catalogue) Comparison
}

// Comparison finds the faults that take several records to see. It notes a few facts about each
// record, compares those, and words only what it found, so that a catalogue of any size fits in memory.
type Comparison interface {
	// Keeps returns the kinds of field that Describe will need of a record, or 0 to leave the record out.
	// The leader, the title, and the fields in the Tags of any rule that compares records are always kept.
	Keeps(r *Record) dialect.Kind
	// NewCollector returns the function that notes the facts. Each goroutine gets one of its own.
	NewCollector() Collector
	// Compare is called once all records are collected. It passes what it finds to [Catalogue.Report].
	Compare(ctx context.Context) error
	// Describe words a suspect, or returns false if it is no fault after all. Where there is
	// another record, the message also gets that record's Title and, as Record, its ID and institutions.
	Describe(s Suspect) (Fault, bool)
}

// Collector notes facts about a record, usually in a [spool.Index]. It must not keep r, but may keep at.
type Collector func(r *Record, at Ref) error

// Ref points at a kept record. The zero Ref points at none.
type Ref struct {
	Place spool.Place
	// Key is the caller's number for the record. It and Place depend on the order of arrival, so no finding may.
	Key int64
	// Rank depends only on the record's content. Use it to choose among equals.
	Rank uint64
	// Field is for the comparison to tell which field it means, as by its position in [Record.Each].
	// The findings of one rule in one record come in this order.
	Field int32
}

// AppendTo appends what [ReadRef] reads.
func (r Ref) AppendTo(value []byte) []byte {
	value = spool.AppendPlace(value, r.Place)
	value = spool.AppendNumber(value, uint64(r.Key))
	value = spool.AppendNumber(value, r.Rank)
	return spool.AppendNumber(value, uint64(r.Field))
}

// ReadRef reads a reference from a value of an index.
func ReadRef(d *spool.Decoder) Ref {
	return Ref{Place: d.Place(), Key: int64(d.Number()), Rank: d.Number(), Field: int32(d.Number())}
}

// Suspicion is a fault that a comparison has found and not yet worded.
type Suspicion struct {
	Rule string
	// Own is the record to charge. Other is the one that shows the fault, if there is one.
	Own, Other Ref
	// Detail is for the comparison's own use.
	Detail uint8
}

// Suspect is a suspicion with its records at hand.
type Suspect struct {
	Suspicion
	// OtherRecord is nil for a fault that involves no other record.
	Record, OtherRecord *Kept
}

// Proposer is a comparison that also finds corrections for the faults that its rules report inside a record.
type Proposer interface {
	// Propose is called after Compare, with the field of such a fault. It returns the fault's correction
	// and Evidence, and the record that has the evidence. That is nil if it has nothing to propose.
	Propose(r *Record, f *Field) (Fault, *Kept, error)
}

// LinkResolver is the comparison that resolves the links between serials. It runs even if its rules are off.
// In its suspicions, Field is a position in [lineage.Serial.Links], or negative for a link
// that is missing, and Detail is then the [dialect.Role] of that link.
type LinkResolver interface {
	Graph() *lineage.Graph
}
