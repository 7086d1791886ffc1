package report_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
)

func TestTheRestOfTheRecordFollowsSeriesNumbersAndLinks(t *testing.T) {
	const restRule, label = "title-missing", "Rest of the record"
	in := library("AAA001", "Town Library", 100, faults("AAA001", restRule, 9), faults("AAA001", warningRule, 1))
	if mail := mailTo(t, catalogueOf(in), in, attached); strings.Contains(mail.HTML+mail.Text, label) {
		t.Error("the family is shown although it applied to no record")
	}
	in.Tally.Families[audit.Record] = audit.Rates{Applicable: 100, WithErrors: 9}
	mail := mailTo(t, catalogueOf(in), in, attached)
	bothSay(t, mail, label, "9 of 100")
	first, second := strings.Index(mail.Text, "1. "+ruleNamed(warningRule).Title("en")), strings.Index(mail.Text, "2. "+ruleNamed(restRule).Title("en"))
	if first < 0 || second < first {
		t.Errorf("the series warning does not come first:\n%s", mail.Text)
	}
}
