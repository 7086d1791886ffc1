package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/text/message"
)

// FixKind says what a rule offers beside its message.
type FixKind string

// A safe fix can be applied without the item in hand. A proposal needs a cataloguer's look.
const (
	NoFix          FixKind = ""
	SafeFix        FixKind = "safe"
	ProposedFix    FixKind = "proposal"
	SafeOrProposed FixKind = "safe-or-proposal"
)

// Rule is one check and its documentation.
type Rule struct {
	ID       string
	Family   Family
	Severity Severity
	// Across means that the rule compares records.
	Across bool
	// Profiles lists those in which the rule is on. It is empty for a rule that is on in all.
	Profiles []string
	// ISBD means that the rule applies only where Leader/18 is a or i.
	ISBD     bool
	Fix      FixKind
	Citation string
	// Wrong and Right are examples, a field to a line, under the first of Profiles. A line such as
	// "record A serial 1950-1960" starts a record and stands for its leader, 001 and 008.
	Wrong, Right string

	// tags are the fields that applies and check are called for. With none, they are called once, with nil.
	tags tagSet
	// in880 extends tags to their other-script forms.
	in880 bool
	// applies, if set, narrows the rule. A record is in the rule's N when it holds for any field.
	applies func(*view, *field) bool
	// check is nil for a rule that compares records.
	check func(*checker, *field)
	// revision goes up with every change that makes the rule judge some record differently.
	revision int
	// uses returns the settings that the rule's judgement rests on, apart from the profile.
	uses func(*Auditor) string
	// texts names a table of messages that siblings share. The title is always the rule's own.
	texts string
	// literal is the message of a local rule.
	literal      string
	createdSince time.Time
	fingerprint  string
}

var builtInRules []Rule

// register is called from the init function of each file of rules.
func register(rules ...Rule) { builtInRules = append(builtInRules, rules...) }

// Rules returns every built-in rule, by family, with those that compare records last.
func Rules() []Rule {
	families := []Family{Number, Series, Link}
	place := func(r *Rule) int {
		if r.Across {
			return len(families) + slices.Index(families, r.Family)
		}
		return slices.Index(families, r.Family)
	}
	rules := slices.Clone(builtInRules)
	slices.SortFunc(rules, func(a, b Rule) int {
		return cmp.Or(place(&a)-place(&b), strings.Compare(a.ID, b.ID))
	})
	return rules
}

// Title names the fault in a few words, in "en", "cs" or "uk".
func (r Rule) Title(language string) string {
	if r.literal != "" {
		return r.literal
	}
	return message.For(language).Text("rule." + r.ID + ".title")
}

// Reason says what the rule demands and why. It is empty for a local rule.
func (r Rule) Reason(language string) string {
	if r.literal != "" {
		return ""
	}
	return message.For(language).Text(r.messageID("reason"))
}

// Fingerprint changes whenever the rule could judge an unchanged record differently.
// Its severity has no part in that. Only the rules of an [Auditor] have one.
func (r Rule) Fingerprint() string { return r.fingerprint }

func (r Rule) messageID(name string) string {
	return "rule." + cmp.Or(r.texts, r.ID) + "." + name
}

// maxRules is the most rules, local ones included, that can be on at once.
const maxRules = 256

// ruleSet holds positions in Auditor.rules.
type ruleSet [maxRules / 64]uint64

func (s *ruleSet) has(position int) bool { return s[position>>6]&(1<<(position&63)) != 0 }

func (s *ruleSet) add(position int) { s[position>>6] |= 1 << (position & 63) }
