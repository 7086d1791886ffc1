package link

import (
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/punctuation"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

var targetMissingRule = rule.Rule{
	ID: "link-target-missing", Revision: 1, Severity: rule.Error, Citation: citation.MARCLinks,
	Wrong: "780 00 $g1950-1960",
	Right: "780 00 $tHarbour news$g1950-1960",
	Kinds: dialect.Links, Check: checkTargetMissing, Uses: rule.UsesLocalSubfields(dialect.Links),
}

func checkTargetMissing(c *rule.Checker, f *rule.Field) {
	if namesNothing(c, f) {
		c.Report(rule.Fault{At: f.Whole()})
	}
}

func namesNothing(c *rule.Checker, f *rule.Field) bool { return c.Lacks(f, c.Conventions.LinkTargets) }

var repeatedRule = rule.Rule{
	ID: "link-repeated", Revision: 1, Severity: rule.Warning, Fix: rule.SafeFix, Citation: citation.MARCLinks,
	Wrong: "780 00 $tHarbour news\n780 00 $tHarbour news",
	Right: "780 00 $tHarbour news",
	Kinds: dialect.Links, Check: checkLinkRepeated,
}

func checkLinkRepeated(c *rule.Checker, f *rule.Field) {
	if !c.Repeats(f) {
		return
	}
	// The result of a merger can take the title of a partner, and then only a number tells the two apart.
	_, last := linksLike(c, f)
	isResult := f.Role() == dialect.MergedWith && last == f
	if isResult && !f.Has(c.Conventions.LinkNumber) && !f.Has('x') {
		return
	}
	// The earlier field reads the same.
	c.Report(rule.Fault{At: f.Whole(), Remove: true, Safe: true, Evidence: f})
}

var namePeriodRule = rule.Rule{
	ID: "link-name-period", Revision: 1, Severity: rule.Warning, Class: rule.Convention, ISBD: true, Fix: rule.SafeOrProposed, Citation: citation.LinkConventions,
	Demanded: func(s *rule.Settings) bool { return s.LinkNamePeriod },
	Wrong:    "780 00 $aHarbour Society$tNews",
	Right:    "780 00 $aHarbour Society.$tNews",
	Kinds:    dialect.Links, Applies: rule.HasSubfield('a'), Check: checkNamePeriod,
}

func checkNamePeriod(c *rule.Checker, f *rule.Field) {
	i := f.Index('a')
	name, next := f.Trimmed(i), f.After(i)
	if isbd.EndsSentence(name) {
		return
	}
	beforeTitle := next >= 0 && (f.Subfields[next].Code == 't' || f.Subfields[next].Code == 's')
	if !c.LinkNamePeriod && (!beforeTitle || strings.HasSuffix(name, ")")) {
		return
	}
	bare, _ := punctuation.WithoutFinalMarks(c, f, i)
	bare = strings.TrimRight(bare, " =")
	mark := strings.TrimSpace(name[len(bare):])
	if !isbd.EndsSentence(bare) {
		bare += "."
	}
	fault := rule.Fault{At: f.AtEnd(i), Fix: f.WithValue(i, bare), Safe: true}
	// These marks end a title or a phrase such as "Continues:", so the text may be under the wrong code.
	if strings.ContainsAny(mark, ":;/=") {
		fault.Safe, fault.Message, fault.Args = false, "other-mark", rule.Args("Mark", mark)
	}
	c.Report(fault)
}

var finalPunctuationRule = rule.Rule{
	ID: "link-final-punctuation", Severity: rule.Warning, Class: rule.Convention, ISBD: true, Fix: rule.SafeOrProposed, Citation: citation.LinkConventions,
	Wrong: "780 00 $tHarbour statistics.",
	Right: "780 00 $tHarbour statistics for ...",
	Kinds: dialect.Links, Check: checkLinkFinalPunctuation,
}

func checkLinkFinalPunctuation(c *rule.Checker, f *rule.Field) {
	i := len(f.Subfields) - 1
	for i >= 0 && word.IsDigit(f.Subfields[i].Code) {
		i--
	}
	// A note is a sentence, and $i leads in with a colon.
	if i >= 0 && !strings.ContainsRune("ain", f.Subfields[i].Code) {
		punctuation.CheckFinalMarks(c, f, i)
	}
}

var doubleSpaceRule = rule.Rule{
	ID: "link-double-space", Severity: rule.Warning, Class: rule.Convention, Fix: rule.SafeFix, Citation: citation.CzechLinks,
	Wrong: "785 00 $tHarbour news.  Part A, Shipping",
	Right: "785 00 $tHarbour news. Part A, Shipping",
	Kinds: dialect.Links, Check: checkDoubleSpace,
}

func checkDoubleSpace(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		if s.Code != 'a' && s.Code != 's' && s.Code != 't' {
			continue
		}
		text := f.Trimmed(i)
		indent := len(text) - len(strings.TrimLeft(text, " "))
		if gap := strings.Index(text[indent:], "  "); gap >= 0 {
			single := strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' }), " ")
			c.Report(rule.Fault{At: f.AtText(i, indent+gap, indent+gap+2), Fix: f.WithText(i, indent, len(text), single), Safe: true})
		}
	}
}

var controlNumberRule = rule.Rule{
	ID: "link-control-number", Revision: 1, Severity: rule.Notice, Class: rule.Convention, Citation: "MARC 21 Bibliographic, 76X-78X $w",
	Wrong: "780 00 $tHarbour news$w19907637",
	Right: "780 00 $tHarbour news$w(OCoLC)19907637",
	Kinds: dialect.Links, Applies: rule.HasSubfield('w'), Check: checkControlNumber,
}

func checkControlNumber(c *rule.Checker, f *rule.Field) {
	for i, s := range f.Subfields {
		text := strings.TrimSpace(s.Value)
		if s.Code != 'w' || text == "" {
			continue
		}
		hasAgency := text[0] == '(' && strings.IndexByte(text, ')') >= 2
		if !hasAgency {
			c.Report(rule.Fault{At: f.AtSubfield(i)})
		}
	}
}
