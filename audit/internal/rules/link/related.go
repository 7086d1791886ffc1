package link

import (
	"iter"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

const relatedCitation = "MARC 21 Bibliographic, 76X-78X"

var relatedTargetRule = rule.Rule{
	ID: "related-target-missing", Severity: rule.Error, Citation: relatedCitation,
	Wrong: "776 08 $iPrint version:", Right: "776 08 $iPrint version:$tMills of the north",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return len(r.Outline.Related) > 0 }, Check: checkRelatedTargets,
}

// aboutTheLink are the subfields that do not say what is linked.
var aboutTheLink = format.SetOf("i345678")

func checkRelatedTargets(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Related {
		// The structure rules report a subfield that is empty, and text under no code.
		if e.Filled != 0 && (e.Filled|e.Empty)&^aboutTheLink == 0 && strings.TrimSpace(e.LooseText()) == "" {
			c.Report(rule.Fault{At: c.Parse(e).Whole()})
		}
	}
}

var relatedNumberRule = rule.Rule{
	ID: "related-control-number", Severity: rule.Notice, Class: rule.Convention, Texts: "link-control-number", Citation: relatedCitation + " $w",
	Wrong: "776 08 $tMills of the north$w1234567", Right: "776 08 $tMills of the north$w(OCoLC)1234567",
	Applies: hasRelatedNumber, Check: checkRelatedNumbers,
}

func hasRelatedNumber(r *rule.Record, _ *rule.Field) bool {
	return slices.ContainsFunc(r.Outline.Related, func(e *rule.Entry) bool { return e.Has(marc21.LinkNumber) })
}

func linkedNumbers(e *rule.Entry) iter.Seq2[int, string] {
	return e.Texts(e.Filled & format.Only(marc21.LinkNumber))
}

func checkRelatedNumbers(c *rule.Checker, _ *rule.Field) {
	for _, e := range c.Outline.Related {
		// Systems tie a host and its parts together by their own numbers.
		if e.Tag() == "773" || e.Tag() == "774" {
			continue
		}
		for i, text := range linkedNumbers(e) {
			if marc21.ParseControlNumber(text).Bare && !strings.Contains(text, "://") && !isAlmaNumber(text) {
				c.Report(rule.Fault{At: c.Parse(e).AtSubfield(i)})
			}
		}
	}
}

func isAlmaNumber(text string) bool {
	return len(text) >= 12 && strings.HasPrefix(text, "99") && word.IsDigits(text)
}

var relatedSelfRule = rule.Rule{
	ID: "related-self", Severity: rule.Error, Texts: "link-self", Citation: relatedCitation + " $w",
	Wrong:   "035 ## $a(OCoLC)1001\n776 08 $tMills of the north$w(OCoLC)1001",
	Right:   "035 ## $a(OCoLC)1001\n776 08 $tMills of the north$w(OCoLC)1002",
	Applies: hasRelatedNumber, Check: checkRelatedSelf,
}

func checkRelatedSelf(c *rule.Checker, _ *rule.Field) {
	own := c.OwnNumbers()
	for _, e := range c.Outline.Related {
		for i, text := range linkedNumbers(e) {
			c.Scratch, _ = own.AppendLinked(c.Scratch[:0], text)
			// A merged record has several numbers from one agency, and may well link to one of them.
			if own.Has(c.Scratch) && !lineage.IsLCCN(c.Scratch) && own.CountLike(c.Scratch) == 1 {
				c.Report(rule.Fault{At: c.Parse(e).AtSubfield(i)})
				break
			}
		}
	}
}
