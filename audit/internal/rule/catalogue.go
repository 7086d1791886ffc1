package rule

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// Catalogue is what the comparisons of one audit work with. Apart from Spool, it belongs to one goroutine.
type Catalogue struct {
	*Settings
	// Complete means that no record is missing. Without it, no finding may rest on a record's being absent.
	Complete bool
	// Spool keeps facts off the heap. Its NewIndex brings together those that are filed under one key.
	Spool *spool.Spool
	// Suspicions are those reported so far.
	Suspicions []Suspicion

	kept  *spool.Cache[*Kept]
	check RecordCheck
}

// FieldFault is a fault that a rule found inside a record.
type FieldFault struct {
	Rule     string
	Severity Severity
	Tag      string
	// Fix is the corrected field, or nil if there is none or the correction is more than that.
	Fix *Field
}

// RecordCheck runs the profile's rules inside a record.
type RecordCheck func(marc.Record, dialect.Dialect) []FieldFault

// NewCatalogue returns a catalogue in a spool.
func NewCatalogue(s *Settings, complete bool, in *spool.Spool, check RecordCheck) *Catalogue {
	read := func(entry []byte) (*Kept, error) { return readKept(entry, s) }
	return &Catalogue{Settings: s, Complete: complete, Spool: in, kept: spool.NewCache(in, read), check: check}
}

// Report notes a suspicion. The engine drops it if its rule is off, or does not apply to the record.
func (c *Catalogue) Report(s Suspicion) { c.Suspicions = append(c.Suspicions, s) }

// Load returns a kept record, once all are collected.
func (c *Catalogue) Load(at spool.Place) (*Kept, error) { return c.kept.Read(at) }

// CheckField returns what the profile's rules would say of a field, if it stood alone in a record like this one.
func (c *Catalogue) CheckField(f *Field, like marc.Record) []FieldFault {
	alone := marc.NewRecord(like.Leader(), f.Dialect.FixedData(like), f.MARC())
	return slices.DeleteFunc(c.check(alone, f.Dialect), func(v FieldFault) bool { return v.Tag != f.Tag })
}

// Corrected returns a proposed field with the corrections that the profile's rules have for it.
func (c *Catalogue) Corrected(f *Field, like marc.Record) *Field {
	const passes = 8
	for range passes {
		faults := c.CheckField(f, like)
		i := slices.IndexFunc(faults, func(v FieldFault) bool { return v.Fix != nil })
		if i < 0 {
			break
		}
		f = ParseIn(f.Dialect, faults[i].Fix.MARC(), f.Occurrence)
	}
	return f
}

// Seen remembers the first facts of one record, so that a record which repeats one does not count twice.
type Seen []uint64

// Add reports whether a fact is new.
func (s *Seen) Add(fact []byte) bool {
	const remembered = 64
	hash := xxh3.Hash(fact)
	if slices.Contains(*s, hash) {
		return false
	}
	if len(*s) < remembered {
		*s = append(*s, hash)
	}
	return true
}
