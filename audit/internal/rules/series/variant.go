package series

import (
	"bytes"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	headingVariantID = "series-heading-variant"
	issnVariantID    = "series-issn-variant"

	poetryStatement = "490 1# $aPoetry club. Selected series\n"
	poetryHeading   = poetryStatement + "830 #0 $aPoetry club.$pSelected series,$x1211-7366"
	threeInSeries   = "record A\n" + poetryHeading + "\nrecord B\n" + poetryHeading + "\nrecord C\n" + poetryHeading + "\nrecord D\n"
)

var headingVariantRule = rule.Rule{
	ID: headingVariantID, Revision: 1, Severity: rule.Warning, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 800-830",
	Wrong: threeInSeries + poetryStatement + "830 #0 $aPoetry Club. Selected series,$x1211-7366",
	Right: threeInSeries + poetryHeading,
	Kinds: dialect.SeriesEntries, Compare: headings,
}

var issnVariantRule = rule.Rule{
	ID: issnVariantID, Revision: 1, Severity: rule.Warning, Fix: rule.ProposedFix, Citation: "MARC 21 Bibliographic, 800-830 $x",
	Wrong: threeInSeries + strings.Replace(poetryHeading, "1211-7366", "0071-8246", 1),
	Right: threeInSeries + poetryHeading,
	Kinds: dialect.SeriesEntries, Applies: func(_ *rule.Record, f *rule.Field) bool { return f.ValidISSN() != nil }, Compare: headings,
}

// compareVariants reports the uses of one heading whose form or ISSN is outvoted.
func (h *headingUsage) compareVariants(_ []byte, values [][]byte) error {
	if len(values) <= majority || unanimous(values) {
		return nil
	}
	// A series has an ISSN for each carrier.
	forms, issns := poll[string]{}, map[dialect.Carrier]poll[uint32]{}
	for _, value := range values {
		u := readUsage(value)
		forms.add(string(u.form), u)
		if u.issn != 0 {
			if issns[u.carrier] == nil {
				issns[u.carrier] = poll[uint32]{}
			}
			issns[u.carrier].add(u.issn, u)
		}
	}
	usualForm, usualISSNs := forms.leader(), map[dialect.Carrier]votes{}
	for carrier, p := range issns {
		usualISSNs[carrier] = p.leader()
	}
	for _, value := range values {
		u := readUsage(value)
		form, usualISSN := forms[string(u.form)], usualISSNs[u.carrier]
		otherForm := usualForm.outvotes(form)
		otherISSN := u.issn != 0 && usualISSN.outvotes(issns[u.carrier][u.issn])
		// No majority outweighs an authority record.
		hasAuthority := form.authorised && !usualForm.authorised
		// With both a form and an ISSN of its own, it may well be another series.
		switch {
		case otherForm && !otherISSN && !hasAuthority:
			h.Report(rule.Suspicion{Rule: headingVariantID, Own: u.Ref, Other: usualForm.example.Ref})
		case otherISSN && !otherForm:
			h.Report(rule.Suspicion{Rule: issnVariantID, Own: u.Ref, Other: usualISSN.example.Ref})
		}
	}
	return nil
}

// unanimous reports whether all uses have one form, and one ISSN or none.
func unanimous(values [][]byte) bool {
	var form []byte
	var issn uint64
	for i, value := range values {
		d := spool.Decoder(value)
		text, number := d.Text(), d.Number()
		otherForm := i > 0 && !bytes.Equal(text, form)
		otherISSN := number != 0 && issn != 0 && number != issn
		if otherForm || otherISSN {
			return false
		}
		form, issn = text, max(issn, number)
	}
	return true
}

func (h *headingUsage) Describe(s rule.Suspect) (rule.Fault, bool) {
	f, usual := entryOf(s.Record, s.Own), entryOf(s.OtherRecord, s.Other)
	if s.Rule == issnVariantID {
		return issnVariant(f, usual), true
	}
	fix := withHeadingOf(f, usual)
	// The record that stands for the usual form may have a slip of its own, which is no part of that form.
	if slices.ContainsFunc(h.CheckField(fix, s.Record.MARC), isInIndicator) {
		fix = fix.WithIndicators(f.Ind1, f.Ind2)
	}
	bothPunctuated := s.Record.Record().ISBD && s.OtherRecord.Record().ISBD
	if !bothPunctuated && differOnlyBetweenSubfields(f, usual) || h.recordRulesSettle(f, fix, s.Record.MARC) {
		return rule.Fault{}, false
	}
	return rule.Fault{
		At: firstDifference(f, usual), Fix: fix, Args: rule.Args("Heading", headingText(h.Settings, usual)),
		Evidence: usual, Subject: headingText(h.Settings, f) + f.Text('v'),
	}, true
}

func isInIndicator(v rule.FieldFault) bool {
	return v.Rule == "series-indicator" || v.Rule == nonfilingRule.ID
}

func issnVariant(f, usual *rule.Field) rule.Fault {
	n, issn := f.ValidISSN(), stdnum.FormatISSN(usual.ValidISSN().ValidISSN)
	return rule.Fault{At: f.AtNumber(n), Fix: f.WithNumber(n, issn), Args: rule.Args("ISSN", issn), Evidence: usual}
}

// firstDifference spans the first subfield of a heading that is not as in the usual one.
func firstDifference(f, usual *rule.Field) rule.Place {
	own, theirs := comparedHeading(f), comparedHeading(usual)
	part := 0
	for i, s := range f.Subfields {
		if !inHeading(f, s) {
			continue
		}
		if part >= len(theirs) || own[part] != theirs[part] {
			return f.AtSubfield(i)
		}
		part++
	}
	return f.Whole()
}

// differOnlyBetweenSubfields recognises a difference that is right in a record without ISBD punctuation.
func differOnlyBetweenSubfields(a, b *rule.Field) bool {
	return slices.EqualFunc(comparedHeading(a), comparedHeading(b), func(x, y marc.Subfield) bool {
		return x.Code == y.Code && isbd.TrimMarks(x.Value) == isbd.TrimMarks(y.Value)
	})
}

// recordRulesSettle reports whether a rule inside the record already reports what the usual form would mend, or holds that form to be wrong.
func (h *headingUsage) recordRulesSettle(f, fix *rule.Field, like marc.Record) bool {
	before, after := h.CheckField(f, like), h.CheckField(fix, like)
	isNew := func(v rule.FieldFault) bool { return !hasRule(before, v.Rule) }
	isSameSlip := func(v rule.FieldFault) bool {
		switch {
		case v.Severity == rule.Notice || isInIndicator(v):
			return false
		case v.Fix != nil:
			return slices.Equal(comparedHeading(v.Fix), comparedHeading(fix))
		}
		return !hasRule(after, v.Rule)
	}
	return slices.ContainsFunc(after, isNew) || slices.ContainsFunc(before, isSameSlip)
}

func hasRule(faults []rule.FieldFault, id string) bool {
	return slices.ContainsFunc(faults, func(v rule.FieldFault) bool { return v.Rule == id })
}

// withHeadingOf returns an entry with another's heading, and its own numbering and closing punctuation.
func withHeadingOf(f, usual *rule.Field) *rule.Field {
	parts, at := heading(usual), -1
	draft := f.WithIndicators(usual.Ind1, usual.Ind2)
	draft.Subfields = draft.Subfields[:0]
	closing := ""
	for _, s := range f.Subfields {
		if !inHeading(f, s) {
			draft.Subfields = append(draft.Subfields, s)
			continue
		}
		closing = s.Value[len(isbd.TrimMarks(s.Value)):]
		if at < 0 {
			at = len(draft.Subfields)
		}
	}
	parts[len(parts)-1].Value += closing
	draft.Subfields = slices.Insert(draft.Subfields, at, parts...)
	return draft
}
