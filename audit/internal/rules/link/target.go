package link

import (
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	selfID            = "link-self"
	titleMismatchID   = "link-title-mismatch"
	issnMismatchID    = "link-issn-mismatch"
	numbersDisagreeID = "link-numbers-disagree"
)

var selfRule = rule.Rule{
	ID: selfID, Severity: rule.Error, Citation: citation.MARCLinks + " $w",
	Wrong: forestReview + "785 00 $tMountain news$w(XX)A",
	Right: forestReview + "785 00 $tMountain news$w(XX)B",
	Kinds: dialect.Links, Applies: givesNumber, Compare: histories,
}

func (h *history) describeSelfLink(s rule.Suspect) (rule.Fault, bool) {
	number := s.Record.Dialect.Conventions().LinkNumber
	fault := faultInLink(s, string(number))
	f := fault.At.Field
	isOwnNumber := func(sub marc.Subfield) bool { return sub.Code == number && s.Record.Serial().IsNumbered(sub.Value) }
	if i := slices.IndexFunc(f.Subfields, isOwnNumber); i >= 0 {
		fault.At, fault.Evidence = f.AtSubfield(i), evidence(s.Record.Serial().NumberField(f.Subfields[i].Value))
	}
	return fault, true
}

var titleMismatchRule = rule.Rule{
	ID: titleMismatchID, Severity: rule.Warning, Citation: citation.MARCLinks + " $t", History: true,
	Wrong: forestReview + "785 00 $tMountain news$w(XX)B\nrecord B serial 1961-\n245 00 $aCoastal shipping statistics",
	Right: soundHistory,
	Kinds: dialect.Links, Applies: givesNumberOrISSN, Compare: histories,
}

func (h *history) describeWrongTitle(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, s.Record.Dialect.Conventions().LinkTitles)
	if s.OtherRecord != nil {
		fault.Evidence = otherTitle(s)
	}
	return fault, true
}

const twoNumbered = mountainNews + "035 ## $a(OCoLC)4171\n780 00 $tForest review$w(XX)A\n" +
	"record C serial 1980-\n035 ## $a(OCoLC)4711\n245 00 $aCoastal shipping statistics"

var numbersDisagreeRule = rule.Rule{
	ID: numbersDisagreeID, Severity: rule.Warning, Fix: rule.ProposedFix, Citation: citation.MARCLinks + " $w", History: true,
	Wrong: forestReview + "785 00 $tMountain news$w(XX)B$w(OCoLC)4711\n" + twoNumbered,
	Right: forestReview + "785 00 $tMountain news$w(XX)B$w(OCoLC)4171\n" + twoNumbered,
	Kinds: dialect.Links, Applies: func(r *rule.Record, f *rule.Field) bool { return r.Serial && f.Count('w') > 1 }, Compare: histories,
}

// describeWrongNumber has the record that the link means as the other record.
func (h *history) describeWrongNumber(s rule.Suspect) (rule.Fault, bool) {
	fault, meant := faultInLink(s, ""), s.OtherRecord.Serial()
	f := fault.At.Field
	var numbers []int
	for i, sub := range f.Subfields {
		if sub.Code == 'w' {
			numbers = append(numbers, i)
		}
	}
	at := numbers[s.Detail]
	wrong := strings.TrimSpace(f.Subfields[at].Value)
	right := meant.NumberLike(wrong)
	fault.At, fault.Args = f.AtSubfield(at), rule.Args("Wrong", wrong, "Right", right)
	if right == "" {
		fault.Message, fault.Evidence = "no-number", otherTitle(s)
		return fault, true
	}
	fault.Fix, fault.Evidence = f.WithValue(at, right), evidence(meant.NumberField(right))
	givesRight := func(i int) bool {
		return meant.IsNumbered(f.Subfields[i].Value) && meant.NumberLike(f.Subfields[i].Value) == right
	}
	if slices.ContainsFunc(numbers, givesRight) {
		fault.Fix = f.Without(at)
	}
	return fault, true
}

var issnMismatchRule = rule.Rule{
	ID: issnMismatchID, Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARCLinks + " $x", History: true,
	Wrong: forestReview + "785 00 $tMountain news$x0071-8246$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
	Right: forestReview + "785 00 $tMountain news$x0075-2363$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
	Kinds: dialect.Links, Applies: givesISSN, Compare: histories,
}

func (h *history) describeISSNMismatch(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "x"+s.Record.Dialect.Conventions().LinkTitles)
	right := s.OtherRecord.Serial().ISSNs[0]
	issn := stdnum.FormatISSN(right)
	f, i := fault.At.Field, fault.At.Subfield
	// A loose link may have its ISSN in the title.
	if f.Has('x') {
		wrong := stdnum.ReadISSN(f.Subfields[i].Value)
		fault.Fix = f.WithText(i, wrong.Start, wrong.End, issn)
	}
	fault.Args = rule.Args("ISSN", issn)
	for stated := range s.OtherRecord.Record().Each(dialect.ISSN) {
		if slices.ContainsFunc(stated.Numbers, func(n rule.Number) bool { return n.ValidISSN == right }) {
			fault.Evidence = stated
			break
		}
	}
	return fault, true
}
