package rule

import (
	"time"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/titles"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// Label is what the engine knows of a record beside its fields.
type Label struct {
	Key          int64
	ID           string
	Institutions []string
	Created      time.Time
	// Applicable holds the rules that apply to the record, in the engine's numbering.
	Applicable Set
}

// Kept is as much of a record as is needed to compare it with another and to word a finding.
type Kept struct {
	Label
	Rank uint64
	// MARC has all the fields of each tag that is kept, so that their occurrences are those of the whole record.
	MARC marc.Record
	// Dialect is that of the whole record, which the kept fields may not show.
	Dialect dialect.Dialect

	settings *Settings
	// The rest is worked out when it is first needed.
	record     *Record
	serial     *lineage.Serial
	vocabulary *titles.Vocabulary
	title      string
}

// Record returns the kept fields as rules see them.
func (k *Kept) Record() *Record {
	if k.record == nil {
		k.record = new(Record)
		k.record.Read(k.MARC, k.Dialect, k.settings)
	}
	return k.record
}

// Serial returns what the record says of a serial. It needs the kinds in dialect.SerialFacts.
func (k *Kept) Serial() *lineage.Serial {
	if k.serial == nil {
		k.serial = new(lineage.Serial)
		k.serial.Read(k.MARC, k.Dialect)
	}
	return k.serial
}

// Vocabulary returns the words of the record's titles and name. It needs the kinds in dialect.Naming.
func (k *Kept) Vocabulary() *titles.Vocabulary {
	if k.vocabulary == nil {
		k.vocabulary = titles.Of(k.MARC, k.Dialect)
	}
	return k.vocabulary
}

// Title returns the title proper, for display.
func (k *Kept) Title() string {
	if k.title == "" {
		k.title = k.settings.Title(k.MARC, k.Dialect)
	}
	return k.title
}

// Title returns a record's title proper, for display.
func (s *Settings) Title(r marc.Record, in dialect.Dialect) string {
	return s.WithoutClosingMark(in.Title(r))
}

// LinkedTitle returns what a link calls its target, for display.
func (s *Settings) LinkedTitle(l lineage.Link) string {
	return fold.NFC(s.WithoutClosingMark(l.Label()))
}
