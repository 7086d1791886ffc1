// Package rule is what a rule is written with: its definition, the record as it sees it,
// a fault, and a comparison of records. docs/contributing.md shows how they are used.
package rule

import (
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// Family is the rules on one subject.
type Family struct {
	// Name is for good: databases and reports keep it.
	Name  string
	Rules []Rule
	// UNIMARC has, by ID, the rules that are for that format too. All others are off for it.
	UNIMARC map[string]Variant
}

// Variant is what differs when a rule checks UNIMARC. Its logic is the same, and asks the record's dialect.
// Its texts are those in the table "unimarc" among the rule's messages, and else the rule's own.
type Variant struct {
	Citation     string
	Wrong, Right string
	// Severity and Kinds, if set, replace the rule's.
	Severity Severity
	Kinds    dialect.Kind
}

// Severity says how much a finding weighs.
type Severity string

// Errors and warnings each have a rate. Notices are only listed.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Notice  Severity = "notice"
)

// FixKind says what a rule offers beside its message. It is empty for a rule that offers nothing.
type FixKind string

// A safe fix can be applied without the item in hand. A proposal needs a cataloguer's look.
const (
	SafeFix        FixKind = "safe"
	ProposedFix    FixKind = "proposal"
	SafeOrProposed FixKind = "safe-or-proposal"
)

// Class says whether a catalogue may break a rule on purpose, as its house practice.
type Class uint8

// The classes.
const (
	// Fact is wrong anywhere: a check digit, a contradiction, a broken link.
	Fact Class = iota
	// Extension is something that the format does not define.
	Extension
	// Convention is a matter of style.
	Convention
)

// Rule is one check and its documentation. It has a Check, a Compare, or both.
type Rule struct {
	// ID is for good, and holds no severity.
	ID string
	// Revision goes up with every change that makes the rule judge some record differently.
	Revision int
	Severity Severity
	Class    Class
	// OptIn means that the rule is off unless a profile or the configuration switches it on.
	OptIn bool
	// OnlyUNIMARC means that the rule is for that format alone. It needs no [Variant].
	OnlyUNIMARC bool
	// Topic is set for a rule on the whole record, and names its chapter in the list of rules. Such a rule is off
	// unless the settings ask for the whole record. It has no Kinds or Tags, and reads the record's [Outline].
	Topic    string
	Fix      FixKind
	Citation string
	// Wrong and Right are examples in the notation of package casefile.
	Wrong, Right string
	// Examples, if set, rewrites them for the settings in force.
	Examples func(s *Settings, wrong, right string) (string, string)
	// History means that a finding is best understood with the serial's history of titles beside it.
	History bool
	// RestsOnLink means that an audit drops a finding if, on comparing records, it faults the link that the finding points at.
	RestsOnLink bool
	// Texts names a table of messages that siblings share. The title is always the rule's own.
	Texts string
	// Literal is the one message of a rule that has no translations.
	Literal string

	// Kinds or Tags name the fields that Applies and Check are called for. Use Kinds where the
	// dialect has one. With neither, they are called once for each record, with a nil field.
	Kinds dialect.Kind
	Tags  []string
	// OtherScripts extends those fields to their forms in other scripts (880).
	OtherScripts bool
	// ISBD limits the rule to records that have ISBD punctuation.
	ISBD bool
	// Applies, if set, narrows the rule. A record counts in the rule's rate when it holds for any field.
	Applies func(*Record, *Field) bool
	// Check reports the faults inside one record.
	Check func(*Checker, *Field)
	// Compare finds the faults that take other records to see.
	Compare *Comparer
	// Demanded reports whether the settings ask for what the rule checks. Its faults are then charged however common they are.
	Demanded func(*Settings) bool
	// Uses returns the settings that the rule's judgement rests on, so that a change
	// in them counts as a change of rules. The profile's options and words always do.
	Uses func(*Settings) string
}

// OnTopic makes rules those on the whole record, under a [Rule.Topic].
func OnTopic(topic string, rules ...Rule) []Rule {
	for i := range rules {
		rules[i].Topic = topic
	}
	return rules
}

// Checker is what a rule checks one record with. It belongs to one goroutine.
type Checker struct {
	Record
	// Faults are those reported so far. The engine takes them after each call of a rule.
	Faults []Fault
	// Scratch is a buffer that a rule may use during one call, so that a clean record costs no allocation.
	Scratch []byte
}

// Report notes a fault under the rule that is running.
func (c *Checker) Report(f Fault) { c.Faults = append(c.Faults, f) }
