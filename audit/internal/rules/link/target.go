package link

import (
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	selfID          = "link-self"
	titleMismatchID = "link-title-mismatch"
	issnMismatchID  = "link-issn-mismatch"
)

var selfRule = rule.Rule{
	ID: selfID, Severity: rule.Error, Citation: citation.MARCLinks + " $w",
	Wrong: forestReview + "785 00 $tMountain news$w(XX)A",
	Right: forestReview + "785 00 $tMountain news$w(XX)B",
	Kinds: dialect.Links, Applies: withSubfield("w"), Compare: histories,
}

func (h *history) describeSelfLink(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "w")
	f := fault.At.Field
	isOwnNumber := func(sub marc.Subfield) bool { return sub.Code == 'w' && s.Record.Serial().IsNumbered(sub.Value) }
	if i := slices.IndexFunc(f.Subfields, isOwnNumber); i >= 0 {
		fault.At = f.AtSubfield(i)
	}
	return fault, true
}

var titleMismatchRule = rule.Rule{
	ID: titleMismatchID, Severity: rule.Warning, Citation: citation.MARCLinks + " $t", History: true,
	Wrong: forestReview + "785 00 $tMountain news$w(XX)B\nrecord B serial 1961-\n245 00 $aCoastal shipping statistics",
	Right: soundHistory,
	Kinds: dialect.Links, Applies: withSubfield("wx"), Compare: histories,
}

var issnMismatchRule = rule.Rule{
	ID: issnMismatchID, Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARCLinks + " $x", History: true,
	Wrong: forestReview + "785 00 $tMountain news$x0071-8246$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
	Right: forestReview + "785 00 $tMountain news$x0075-2363$w(XX)B\n" + mountainNews + "022 ## $a0075-2363\n780 00 $tForest review$w(XX)A",
	Kinds: dialect.Links, Applies: withSubfield("x"), Compare: histories,
}

func (h *history) describeISSNMismatch(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "x")
	issn := stdnum.FormatISSN(s.OtherRecord.Serial().ISSNs[0])
	f, i := fault.At.Field, fault.At.Subfield
	wrong := stdnum.ReadISSN(f.Subfields[i].Value)
	fault.Fix = f.WithText(i, wrong.Start, wrong.End, issn)
	fault.Args = rule.Args("ISSN", issn)
	fault.Evidence = s.OtherRecord.Record().Nth(dialect.ISSN, 0)
	return fault, true
}
