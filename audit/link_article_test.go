package audit_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/audit/internal/casefile"
)

func TestARecordFailsTheArticleRuleOnceAndOnlyOnEvidence(t *testing.T) {
	for _, c := range []struct {
		links, target string
		want          int
	}{
		{"785 00 $tLes a voda", "245 00 $aLes a voda", 0},
		{"785 00 $tLesy a voda$w(XX)B", "245 03 $aLesy a voda", 0},
		{"785 00 $tLes eaux", "245 04 $aLes eaux", 1},
		{"785 00 $tThe waters", "245 04 $aThe waters", 1},
		{"780 00 $tThe woods|785 00 $tLes eaux", "245 04 $aLes eaux", 1},
	} {
		records, err := casefile.Records("record A serial 1950-1960\n245 00 $aRozhledy\n"+strings.ReplaceAll(c.links, "|", "\n")+
			"\nrecord B serial 1961-\n"+c.target+"\n780 00 $tRozhledy", "cz")
		if err != nil {
			t.Fatal(err)
		}
		_, summary := runOver(t, audit.Settings{Profile: "cz"}, records...)
		if got := summary.Total.Rules["link-initial-article"].Failing; got != c.want {
			t.Errorf("%s to %s: %d failing, want %d", c.links, c.target, got, c.want)
		}
	}
}
