package record

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/word"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var datesRule = rule.Rule{
	ID: "fixed-dates", Severity: rule.Error, Citation: bibliographic + ", 008/06-14",
	Wrong: "008 200101m19801970xxu           000 0 eng d", Right: "008 200101m19701980xxu           000 0 eng d",
	Applies: hasFixed, Check: checkDates,
}

func checkDates(c *rule.Checker, _ *rule.Field) {
	if message := contradiction(&c.Outline.Coded); message != "" {
		kind, first, second := c.Outline.Dates()
		c.Report(rule.Fault{At: fixedField(c).AtPositions(6, 14), Message: message, Args: rule.Args("Code", string(kind), "First", first, "Second", second)})
	}
}

// contradiction returns the name of the message for 008/06-14, or "" if they agree with each other and with the leader.
func contradiction(coded *marc21.Coded) string {
	const open = "9999"
	kind, first, second := coded.Dates()
	switch {
	case coded.HasFormerDateType():
		return ""
	case coded.IsMonograph() && (kind == 'c' || kind == 'd'):
		return "monograph"
	case coded.Leader[7] == 's' && (kind == 's' || kind == 'm'):
		return "serial"
	case kind == 'c' && second != open && second != "||||":
		return "current"
	case kind == 'd' && second == open:
		return "ceased"
	case kind == 's' && isYear(first) && isYear(second) && second != first:
		return "single"
	case strings.IndexByte("dmqik", kind) >= 0 && isYear(first) && isYear(second) && second < first:
		return "reversed"
	}
	return ""
}

// isYear is false of 0000, which systems write for no date.
func isYear(date string) bool { return len(date) == 4 && word.IsDigits(date) && date != "0000" }

var dateMismatchRule = rule.Rule{
	ID: "fixed-date-mismatch", Severity: rule.Warning, Citation: bibliographic + ", 008/07-10, 260 and 264",
	Wrong:   "008 200101s2020    xxu           000 0 eng d\n264 #1 $aLeeds :$bWeir Press,$c2002.",
	Right:   "008 200101s2002    xxu           000 0 eng d\n264 #1 $aLeeds :$bWeir Press,$c2002.",
	Applies: hasOneYear, Check: checkDateMismatch,
}

// hasOneYear leaves out a reproduction, which may have the date of its original in either place.
func hasOneYear(r *rule.Record, _ *rule.Field) bool {
	o := r.Outline
	if o.Fixed == "" || !o.IsMonograph() || !o.HasAny("260", "264") || r.Has(dialect.ReproductionNote) {
		return false
	}
	kind, first, _ := o.Dates()
	return (kind == 's' || kind == 'e' || kind == 't') && isYear(first) && contradiction(&o.Coded) == ""
}

var imprintDates = format.SetOf("cg")

func checkDateMismatch(c *rule.Checker, _ *rule.Field) {
	_, coded, _ := c.Outline.Dates()
	if mentions(c.Outline, coded) {
		return
	}
	var evidence *rule.Entry
	var stated string
	for _, tag := range [...]string{"260", "264"} {
		for e := range c.Outline.All(tag) {
			for _, text := range e.Texts(imprintDates) {
				first, last := yearsIn(text)
				// A span such as "[between 1990 and 1999]" does not contradict a year inside it.
				if first < coded && coded <= last {
					return
				}
				// A date such as "MMXX" may be the coded one, whatever year of copyright or printing follows.
				if stated == "" && first == "" {
					return
				}
				if stated == "" {
					evidence, stated = e, first
				}
			}
		}
	}
	if stated != "" {
		c.Report(rule.Fault{At: fixedField(c).AtPositions(7, 10), Evidence: c.Parse(evidence), Args: rule.Args("Coded", coded, "Stated", stated, "Tag", evidence.Tag())})
	}
}

// mentions reports whether a year is in any field that may explain it.
func mentions(o *rule.Outline, year string) bool {
	for _, tag := range [...]string{"264", "260", "046", "250", "500", "502", "518"} {
		for e := range o.All(tag) {
			for _, s := range e.Subfields() {
				if strings.Contains(s.Value, year) {
					return true
				}
			}
		}
	}
	return false
}

// shortSpan is a pair of years of which the second is cut short, as in "1700/1" or "2019-20".
var shortSpan = regexp.MustCompile(`(\d{4})[-/](\d\d?)\b`)

// yearsIn returns the first and last years from 1500 to 2099 in a text. Others are of another calendar.
func yearsIn(text string) (first, last string) {
	for _, digits := range word.Runs(text, word.IsDigit) {
		if len(digits) == 4 && "1500" <= digits && digits <= "2099" {
			first, last = cmp.Or(first, digits), digits
		}
	}
	if span := shortSpan.FindStringSubmatch(text); span != nil && span[1] == last {
		end := span[2]
		last = max(last, last[:len(last)-len(end)]+end)
	}
	return first, last
}
