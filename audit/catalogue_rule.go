package audit

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

// acrossRule is a rule that compares records.
type acrossRule struct {
	Rule
	// word says what is wrong, or reports that the accusation does not stand.
	word func(*catalogue, hearing) (statement, bool)
}

// statement is a fault that may involve another record. Its message also gets that record's Title and Record.
type statement struct {
	fault
	// theirs is the other record's field that the finding rests on, or nil.
	theirs *field
	// subject, if set, is what the finding's ID rests on. It keeps apart findings that come
	// and go with different records, which their order among equals would not.
	subject string
}

func registerAcross(rules ...*acrossRule) {
	for _, r := range rules {
		r.Across = true
		register(r.Rule)
	}
}

// withProfileRules returns an auditor of the same profile, with no rule changed or added.
func (a *Auditor) withProfileRules() *Auditor {
	plain, err := New(Settings{Profile: a.settings.Profile, Now: a.settings.Now})
	if err != nil {
		// The profile was accepted when a was made.
		panic(err)
	}
	return plain
}

// faultsOf returns what the record rules say of a field, were it the only one of a record like this.
func (c *catalogue) faultsOf(f *field, like marc.Record) []Finding {
	alone := marc.NewRecord(like.Leader(), like.Field("008"), f.marc())
	return slices.DeleteFunc(c.proofreader().Check(alone), func(found Finding) bool { return found.Tag != f.tag })
}

// proofread applies to a proposed field the corrections that the record rules have for it.
func (c *catalogue) proofread(f *field, like marc.Record) *field {
	const passes = 8
	for range passes {
		faults := c.faultsOf(f, like)
		i := slices.IndexFunc(faults, func(found Finding) bool { return len(found.Edits) == 1 && found.Edits[0].Action == Replace })
		if i < 0 {
			break
		}
		f = newField(replacement(f.marc(), faults[i].Edits[0]), f.occurrence)
	}
	return f
}

// withoutClosingMark takes off what only ends a field or leads to its next element. The period of an abbreviation stays.
func withoutClosingMark(text string) string {
	text = strings.TrimRight(nonSortMarks.Replace(text), " /:;=,")
	if finalPeriod(text) >= periodAfterWord {
		text = strings.TrimSuffix(text, ".")
	}
	return text
}
