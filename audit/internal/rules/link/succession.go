package link

import (
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

const (
	cycleID           = "link-cycle"
	chronologyID      = "link-chronology"
	mergerDisagreesID = "link-merger-disagrees"
	returnTitleID     = "link-return-title"
)

var cycleRule = rule.Rule{
	ID: cycleID, Revision: 1, Severity: rule.Error, Fix: rule.ProposedFix, Citation: citation.MARCLinks, History: true,
	Wrong: forestReview + "785 00 $tMountain news$w(XX)B\nrecord B serial 1961-1970\n245 00 $aMountain news\n785 00 $tForest review$w(XX)A",
	Right: soundHistory,
	Kinds: dialect.LaterLink, Applies: inRoles(dialect.Succession), Compare: histories,
}

func (h *history) describeCycle(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "")
	switch wanted := dialect.Role(s.Detail); wanted {
	case lineage.Undecided:
		fault.Shared = true
	case lineage.NoLink:
		fault.Message, fault.Args = "leads-back", runsOf(s)
	default:
		fault.Message, fault.Args = "against-years", runsOf(s)
		retype(&fault, wanted)
	}
	return fault, true
}

var chronologyRule = rule.Rule{
	ID: chronologyID, Revision: 1, Severity: rule.Warning, Citation: "MARC 21 Bibliographic, 785 and 008/07-10", History: true,
	Wrong: strings.Replace(soundHistory, "1961-", "1930-1949", 1),
	Right: soundHistory,
	Kinds: dialect.LaterLink, Applies: inRoles(dialect.Succession), Compare: histories,
}

func (h *history) describeChronology(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "")
	own, theirs := s.Record.Serial().Run, s.OtherRecord.Serial().Run
	fault.Args = rule.Args("Own", strconv.Itoa(int(own.Began)), "Theirs", strconv.Itoa(int(theirs.Began)))
	fault.Evidence = evidence(s.OtherRecord.Dialect.FixedData(s.OtherRecord.MARC))
	return fault, true
}

const (
	mergerNote  = "580 ## $aMerged to form a new serial.\n"
	twoPartners = forestReview + mergerNote + "785 07 $tRiver notes\n785 07 $tMountain news\n" +
		"record C serial 1955-1960\n245 00 $aRiver notes\n" + mergerNote + "785 07 $tForest review\n"
)

var mergerDisagreesRule = rule.Rule{
	ID: mergerDisagreesID, Revision: 1, Severity: rule.Error, Citation: patternCitation + ", pattern 3", History: true,
	Wrong: twoPartners + "785 07 $tLand and people",
	Right: twoPartners + "785 07 $tMountain news",
	Kinds: dialect.LaterLink, Applies: inRoles(dialect.Merger), Compare: histories,
}

func (h *history) describeMergerDisagrees(s rule.Suspect) (rule.Fault, bool) {
	fault := faultInLink(s, "tsa")
	fault.Args = rule.Args("Theirs", h.LinkedTitle(otherLink(s)))
	fault.Shared = true
	return fault, true
}

const secondTitle = forestReview + "785 00 $tMountain news\nrecord B serial 1961-1970\n245 00 $aMountain news\n780 00 $tForest review\n"

var returnTitleRule = rule.Rule{
	ID: returnTitleID, Severity: rule.Notice, Citation: patternCitation + ", pattern 7", History: true,
	Wrong: secondTitle + "785 08 $tLand and people",
	Right: secondTitle + "785 08 $tForest review",
	Kinds: dialect.LaterLink, Applies: inRoles(1 << dialect.ChangedBackTo), Compare: histories,
}
