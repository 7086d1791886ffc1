package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/rules"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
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
	// History means that a finding is best understood with the serial's history of titles beside it.
	History bool
	// Compares means that a finding can come or go with another record. It is true of every rule that is Across.
	Compares bool
	// MayBePractice means that what the rule finds can be a catalogue's house practice. See [Practice].
	// In an [Auditor] it is false of a rule that the settings or a national profile ask for.
	MayBePractice bool
	// WholeRecord means that the rule is off unless [Settings.WholeRecord] is set. Topic then names its chapter in the list of rules.
	WholeRecord bool
	Topic       string

	// OnlyUNIMARC means that the rule is off for MARC 21. [Rule.InUNIMARC] tells of the others.
	OnlyUNIMARC bool

	// unimarc is nil for a rule that is off for that format. wordedForUNIMARC means that its texts are in use.
	unimarc          *rule.Variant
	unimarcSeverity  Severity
	wordedForUNIMARC bool
	// texts names the table of messages, and literal is the message of a local rule.
	texts, literal string
	fingerprint    string
}

// Rules returns every built-in rule, by family, then those that compare records, those on the
// whole record, and last those for UNIMARC alone.
func Rules() []Rule { return publicRules(listRules(rules.Families)) }

func listRules(families []rule.Family) []activeRule {
	var inside, across, whole, onlyUNIMARC []activeRule
	for _, family := range families {
		var own []activeRule
		for i := range family.Rules {
			r := describe(&family.Rules[i], Family(family.Name))
			if variant, has := family.UNIMARC[r.ID]; has {
				r.unimarc, r.unimarcSeverity = &variant, cmp.Or(Severity(variant.Severity), r.Severity)
			}
			switch {
			case r.WholeRecord:
				whole = append(whole, r)
			case r.OnlyUNIMARC:
				onlyUNIMARC = append(onlyUNIMARC, r)
			default:
				own = append(own, r)
			}
		}
		slices.SortFunc(own, func(a, b activeRule) int { return strings.Compare(a.ID, b.ID) })
		for _, r := range own {
			if r.Across {
				across = append(across, r)
			} else {
				inside = append(inside, r)
			}
		}
	}
	return slices.Concat(inside, across, whole, onlyUNIMARC)
}

func describe(d *rule.Rule, family Family) activeRule {
	r := Rule{
		ID: d.ID, Family: family, Severity: Severity(d.Severity), Across: d.Check == nil, ISBD: d.ISBD, Fix: FixKind(d.Fix),
		Citation: d.Citation, Wrong: d.Wrong, Right: d.Right, History: d.History, Compares: d.Compare != nil,
		MayBePractice: d.Class != rule.Fact, WholeRecord: d.Topic != "", Topic: d.Topic, texts: d.Texts, literal: d.Literal,
	}
	if d.OnlyUNIMARC {
		r.OnlyUNIMARC, r.unimarcSeverity = true, r.Severity
		r.unimarc = &rule.Variant{Citation: d.Citation, Wrong: d.Wrong, Right: d.Right}
	}
	for _, name := range profile.Names {
		if isOn(d, profile.BuiltIn(name), true, nil) {
			r.Profiles = append(r.Profiles, name)
		}
	}
	if len(r.Profiles) == len(profile.Names) {
		r.Profiles = nil
	}
	return activeRule{Rule: r, definition: d}
}

func publicRules(all []activeRule) []Rule {
	list := make([]Rule, len(all))
	for i := range all {
		list[i] = all[i].Rule
	}
	return list
}

// FindRule returns the rule with this ID, or an error that names the nearest one.
func FindRule(rules []Rule, id string) (Rule, error) {
	ids := make([]string, len(rules))
	for i, r := range rules {
		if r.ID == id {
			return r, nil
		}
		ids[i] = r.ID
	}
	return Rule{}, fmt.Errorf("there is no rule %q; the nearest is %q, and `marcaudit rules` lists them all", id, suggest.Nearest(id, ids))
}

// InUNIMARC returns the rule with the severity, texts, examples and citation that it has
// for UNIMARC records. It returns false for a rule that is off for them.
func (r Rule) InUNIMARC() (Rule, bool) {
	if r.unimarc == nil {
		return r, false
	}
	r.Citation, r.Wrong, r.Right = r.unimarc.Citation, r.unimarc.Wrong, r.unimarc.Right
	r.Severity, r.wordedForUNIMARC = r.unimarcSeverity, true
	return r, true
}

// Title names the fault in a few words, in "en", "cs" or "uk".
func (r Rule) Title(language string) string {
	if r.literal != "" {
		return r.literal
	}
	return message.For(language).Text(r.textID(r.ID, "title"))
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
	return r.textID(cmp.Or(r.texts, r.ID), name)
}

// textID names a message in a table, or UNIMARC's own wording of it where the rule needs one.
func (r Rule) textID(table, name string) string {
	if r.wordedForUNIMARC {
		if own := "rule." + table + ".unimarc." + name; message.For("en").Has(own) {
			return own
		}
	}
	return "rule." + table + "." + name
}
