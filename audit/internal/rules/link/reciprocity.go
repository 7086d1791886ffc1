package link

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

const (
	notReciprocalID = "link-not-reciprocal"
	typeMismatchID  = "link-type-mismatch"
)

var notReciprocalRule = rule.Rule{
	ID: notReciprocalID, Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: patternCitation, History: true,
	Wrong:   forestReview + "785 00 $tMountain news$w(XX)B\n" + strings.TrimSpace(mountainNews),
	Right:   soundHistory,
	Applies: isSerial, Compare: histories,
}

func (h *history) describeMissingLink(s rule.Suspect) (rule.Fault, bool) {
	missing, in := dialect.Role(s.Detail), s.Record.Dialect
	fault := rule.Fault{
		Add:      []*rule.Field{h.linkTo(s.OtherRecord, missing, s.Record, otherLink(s))},
		Args:     rule.Args("Theirs", in.LinkCode(otherLink(s).Role), "Own", in.LinkCode(missing)),
		Evidence: otherField(s), Subject: s.OtherRecord.ID,
	}
	switch {
	case missing == dialect.MergedWith:
		fault.Message = "partner"
	case missing == dialect.MergedToForm:
		fault.Message = "result"
	case in.Conventions().Ceasing.Has(missing) && s.Record.Serial().Run.Current:
		fault.Message = "ceased"
	}
	return fault, true
}

// linkTo builds the field with which one record should name another, in answer to that record's link.
func (h *history) linkTo(target *rule.Kept, role dialect.Role, in *rule.Kept, answered lineage.Link) *rule.Field {
	cited := target.Serial().Cite(in.Serial())
	if !h.LinkByNumber && cited.Title != "" {
		cited.Numbers = nil
	}
	if in.Dialect.Conventions().Punctuated {
		cited = h.repunctuated(cited, in)
	}
	return h.Corrected(rule.ParseIn(in.Dialect, in.Dialect.NewLink(role, cited, answered.Field), 0), in.MARC)
}

// repunctuated gives a name and titles the endings that they have in a link.
func (h *history) repunctuated(cited dialect.Citation, in *rule.Kept) dialect.Citation {
	cited.Name = h.WithoutClosingMark(cited.Name)
	cited.UniformTitle = isbd.WithoutFinalPeriod(cited.UniformTitle, h.Words, h.DottedOrdinals)
	cited.Title = isbd.WithoutFinalPeriod(cited.Title, h.Words, h.DottedOrdinals)
	lacksPeriod := cited.Name != "" && !strings.ContainsAny(cited.Name[len(cited.Name)-1:], ".?!-")
	if lacksPeriod && !in.Dialect.OmitsPunctuation(in.MARC) {
		cited.Name += "."
	}
	return cited
}

var typeMismatchRule = rule.Rule{
	ID: typeMismatchID, Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: patternCitation, History: true,
	Wrong: forestReview + "780 00 $tMountain news$w(XX)B\n" + mountainNews + "780 00 $tForest review$w(XX)A",
	Right: soundHistory,
	Kinds: dialect.Links, Applies: isSerial, Compare: histories,
}

func (h *history) describeTypeMismatch(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "")
	own, theirs, in := ownLink(s).Role, otherLink(s).Role, s.Record.Dialect
	answer := func(to dialect.Role) string { return in.LinkCode(h.graph.Answer(in.Conventions().Format, to)) }
	fault.Args = rule.Args("Own", in.LinkCode(own), "Theirs", in.LinkCode(theirs))
	switch wanted := dialect.Role(s.Detail); {
	case wanted == lineage.Undecided:
		fault.Shared = true
		fault.Args = append(fault.Args, rule.Args("OwnInstead", answer(theirs), "TheirsInstead", answer(own))...)
		if dialect.Merger.Has(own) && dialect.Merger.Has(theirs) {
			fault.Message = "order"
		}
	case dialect.Merger.Has(own) && wanted == dialect.MergedToForm:
		fault.Message = "result-not-last"
	case dialect.Merger.Has(own) && wanted == dialect.MergedWith:
		fault.Message = "partner-last"
	default:
		fault.Message = "against-years"
		fault.Args = append(fault.Args, runsOf(s)...)
		retype(&fault, wanted)
	}
	return fault, true
}
