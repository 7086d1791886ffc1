package audit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// newFinding turns what a rule reported into a finding.
func newFinding(r *Rule, fault *rule.Fault, ids *findingIDs) Finding {
	found := Finding{Rule: r.ID, Severity: r.Severity, Tag: fault.Tag(), Span: Span{fault.At.Start, fault.At.End}, Safe: fault.Safe, Shared: fault.Shared}
	found.UNIMARC = r.wordedForUNIMARC
	if r.literal != "" {
		found.Message.parts.Literal = r.literal
	} else {
		found.Message.parts = messageParts{ID: r.messageID(cmp.Or(fault.Message, "message")), Args: fault.Args}
	}
	if f := fault.At.Field; f != nil {
		found.Occurrence, found.Field = f.Occurrence, f.String()
		if fault.At.Subfield >= 0 {
			found.Subfield = string(f.Subfields[fault.At.Subfield].Code)
		}
	}
	// The faulty text takes an ID even where a subject replaces it. Stored IDs were counted that way.
	found.ID = ids.next(r.ID, found.Tag, fault.Text())
	if fault.Subject != "" {
		found.ID = ids.next(r.ID, found.Tag, fault.Subject)
	}
	if fault.Evidence != nil {
		found.Compared = fault.Evidence.String()
	}
	found.setCorrection(fault)
	return found
}

// findingIDs gives the findings of one record their IDs, and keeps equal ones apart.
type findingIDs struct {
	recordID string
	// given counts the IDs so far, by the hash of what they rest on.
	given map[uint64]int
}

// next leaves out the occurrence, the message and the fix, so that an ID survives edits elsewhere.
func (ids *findingIDs) next(ruleID, tag, text string) string {
	basis := fold.AppendKey([]byte(ids.recordID+"\x00"+ruleID+"\x00"+tag+"\x00"), text)
	if ids.given == nil {
		ids.given = map[uint64]int{}
	}
	key := xxh3.Hash(basis)
	hash := xxh3.Hash(strconv.AppendInt(append(basis, 0), int64(ids.given[key]), 10))
	ids.given[key]++
	var id [10]byte
	for i := range id {
		id[i] = "0123456789abcdefghjkmnpqrstvwxyz"[hash&31]
		hash >>= 5
	}
	return string(id[:])
}

// setCorrection gives the finding the Fix and Edits of a fault.
func (f *Finding) setCorrection(fault *rule.Fault) {
	f.Fix, f.Edits = "", nil
	if fault.Fix != nil {
		f.Fix = fault.Fix.String()
		f.Edits = append(f.Edits, newEdit(Replace, fault.Fix, f.Occurrence))
	}
	if fault.Remove {
		f.Edits = append(f.Edits, Edit{Action: Remove, Tag: f.Tag, Occurrence: f.Occurrence})
	}
	for _, added := range fault.Add {
		f.Fix = cmp.Or(f.Fix, added.String())
		f.Edits = append(f.Edits, newEdit(Add, added, 0))
	}
}

func newEdit(action Action, f *rule.Field, occurrence int) Edit {
	edit := Edit{Action: action, Tag: f.Tag, Occurrence: occurrence}
	if f.IsControl {
		edit.Value = f.Value
		return edit
	}
	edit.Indicators = string([]rune{f.Ind1, f.Ind2})
	for _, s := range f.Subfields {
		edit.Subfields = append(edit.Subfields, EditSubfield{string(s.Code), s.Value})
	}
	return edit
}

// newRelated describes the other record of a finding. The field that it rests on may be nil.
func newRelated(k *rule.Kept, evidence *rule.Field) *Related {
	r := &Related{Record: k.ID, Title: k.Title(), Institutions: slices.Clone(k.Institutions)}
	if evidence != nil {
		r.Field = evidence.String()
	}
	return r
}

// cite names a record in a message, as "000123, ABA001".
func cite(k *rule.Kept) string {
	const mostInstitutions = 3
	parts := []string{k.ID}
	for _, code := range k.Institutions {
		if len(parts) > mostInstitutions {
			return strings.Join(parts, ", ") + "…"
		}
		if code != Unattributed && code != OtherAgencies {
			parts = append(parts, code)
		}
	}
	return strings.Join(parts, ", ")
}
