package view

import (
	"testing"

	"github.com/marcaudit/marcaudit/audit"
)

func TestCorrectionIsShownWhole(t *testing.T) {
	field := func(action audit.Action, tag, text string) audit.Edit {
		return audit.Edit{Action: action, Tag: tag, Indicators: "1 ", Subfields: []audit.EditSubfield{{Code: "a", Value: text}}}
	}
	remove := audit.Edit{Action: audit.Remove, Tag: "440"}
	for want, edits := range map[string][]audit.Edit{
		"":                             nil,
		"remove":                       {remove},
		"490 1# $aA | 830 1# $aB":      {remove, field(audit.Add, "490", "A"), field(audit.Add, "830", "B")},
		"440 1# $aA | add: 830 1# $aB": {field(audit.Replace, "440", "A"), field(audit.Add, "830", "B")},
		"008 200101":                   {{Action: audit.Replace, Tag: "008", Value: "200101"}},
	} {
		shown := Of(&audit.Finding{Field: "440 #0 $aA", Edits: edits})
		if got := shown.Cell(func(a audit.Action) string { return string(a) }); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
