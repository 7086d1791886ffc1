package record

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
)

var scriptLinkRule = rule.Rule{
	ID: "field-script-link", Severity: rule.Error, Citation: bibliographic + ", 880 and Appendix A, $6",
	Wrong:   "245 00 $6880-01$aMlyny.\n880 00 $6245-01$aМлини.\n880 ## $6500-02$aПримітка.",
	Right:   "245 00 $6880-01$aMlyny.\n880 00 $6245-01$aМлини.\n880 ## $6500-00$aПримітка.",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return len(r.Outline.Paired) > 0 }, Check: checkScriptLinks, Uses: usesTags,
}

const otherScriptTag = "880"

// linkage is the tag and the occurrence number in a $6.
type linkage struct {
	tag    string
	number int
}

func linkageOf(e *rule.Entry) (l linkage, usable bool) {
	tag, rest, _ := strings.Cut(e.Text('6'), "-")
	digits := rest[:len(rest)-len(strings.TrimLeftFunc(rest, word.IsDigit))]
	number, err := strconv.Atoi(digits)
	return linkage{tag, number}, err == nil && len(tag) == 3
}

// pairing is a field's tag and its linkage.
type pairing struct {
	own string
	linkage
}

func (p pairing) partner() pairing { return pairing{p.tag, linkage{p.own, p.number}} }

func checkScriptLinks(c *rule.Checker, _ *rule.Field) {
	present := map[pairing]bool{}
	for i := range c.Outline.Entries {
		// A partner may be a local field.
		if e := &c.Outline.Entries[i]; e.IsLocal || e.Has('6') {
			l, _ := linkageOf(e)
			present[pairing{e.Tag(), l}] = true
		}
	}
	// strays holds the numbers of the 880s without a partner. A field with such a number is not reported too.
	strays := map[int]bool{}
	for _, e := range c.Outline.Paired {
		if l, _ := linkageOf(e); e.InOtherScript && !present[pairing{e.Tag(), l}.partner()] {
			strays[l.number] = true
		}
	}
	for _, e := range c.Outline.Paired {
		l, usable := linkageOf(e)
		switch {
		case e.InOtherScript && (!usable || e.Number == 0 || l.tag == otherScriptTag):
			c.Report(rule.Fault{At: c.Parse(e).AtTag(), Message: "unusable"})
		// Outside 880, some systems use $6 for pairs of their own.
		case !usable || l.number == 0 || !e.InOtherScript && l.tag != otherScriptTag:
		case !present[pairing{e.Tag(), l}.partner()] && (e.InOtherScript || !strays[l.number]):
			f := c.Parse(e)
			c.Report(rule.Fault{At: f.AtSubfield(f.Index('6')), Args: rule.Args("Tag", l.tag, "Link", fmt.Sprintf("%s-%02d", e.Tag(), l.number))})
		}
	}
}
