package record

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

const czechCitation = "Czech union catalogue practice"

var minimalRule = rule.Rule{
	ID: "minimal-missing", Severity: rule.Notice, Class: rule.Convention, OptIn: true, Citation: czechCitation + ", minimal record",
	Wrong: "040 ## $bcze", Right: "040 ## $aAAA001$bcze",
	Check: checkMinimal, Uses: func(s *rule.Settings) string { return fmt.Sprint(s.MinimalRecord) },
}

func checkMinimal(c *rule.Checker, _ *rule.Field) {
	demand(c, c.MinimalRecord.EveryRecord)
	// The other encoding levels are those of retrospective and preliminary records.
	leader := c.Outline.Leader
	if leader != "" && leader[6:8] == "am" && strings.IndexByte(" 47", leader[17]) >= 0 && followsRDA(c.Outline) {
		demand(c, c.MinimalRecord.RDABook)
	}
}

func demand(c *rule.Checker, elements []string) {
	// A field that is missing is reported once, however many of its subfields are listed.
	var missing []string
	for _, element := range elements {
		tags, code, _ := strings.Cut(element, "$")
		e := demandedField(c.Outline, tags)
		switch {
		case e == nil && !slices.Contains(missing, tags):
			missing = append(missing, tags)
			fault := rule.Fault{Missing: tags[:3], Subject: tags, Args: rule.Args("Tag", tags)}
			if tags == "264" {
				fault.Message = "imprint"
			}
			c.Report(fault)
		case e == nil || code == "":
		// What was never published has only a date.
		case tags == "264" && e.Ind2 == '0' && code != "c":
		case e.Text(rune(code[0])) == "":
			c.Report(rule.Fault{At: c.Parse(e).AtTag(), Subject: element, Message: "subfield", Args: rule.Args("Tag", tags, "Code", code)})
		}
	}
}

// demandedField returns the first field with one of the tags, or nil. A 264 counts only if it tells of production or publication.
func demandedField(o *rule.Outline, tags string) *rule.Entry {
	for tag := range strings.SplitSeq(tags, "/") {
		for e := range o.All(tag) {
			if tag != "264" || e.Ind2 == '0' || e.Ind2 == '1' {
				return e
			}
		}
	}
	return nil
}

var siglaRule = rule.Rule{
	ID: "sigla-malformed", Severity: rule.Notice, Class: rule.Convention, OptIn: true, Citation: czechCitation + ", 910",
	Wrong: "910 ## $aaaa01", Right: "910 ## $aAAA001",
	Applies: rule.HasTag("910"), Check: checkSiglas,
}

func checkSiglas(c *rule.Checker, _ *rule.Field) {
	for e := range c.Outline.All("910") {
		for i, sigla := range e.Texts(format.Only('a')) {
			if len(sigla) != len("AAA001") || format.SetOf(sigla[:3]) != format.Capitals || !word.IsDigits(sigla[3:]) {
				c.Report(rule.Fault{At: c.Parse(e).AtSubfield(i)})
			}
		}
	}
}

var konspektRule = rule.Rule{
	ID: "konspekt-category", Severity: rule.Warning, OptIn: true, Citation: czechCitation + ", 072",
	Wrong: "072 #7 $a664$xPotravinářství$2Konspekt$999", Right: "072 #7 $a664$xPotravinářství$2Konspekt$919",
	Applies: rule.HasTag("072"), Check: checkKonspekt,
}

func checkKonspekt(c *rule.Checker, _ *rule.Field) {
	const categories = 26
	for e := range c.Outline.All("072") {
		if !strings.EqualFold(e.Text('2'), "Konspekt") {
			continue
		}
		for i, text := range e.Texts(format.Only('9')) {
			if category, err := strconv.Atoi(text); err != nil || category < 1 || category > categories {
				c.Report(rule.Fault{At: c.Parse(e).AtSubfield(i)})
			}
		}
	}
}
