package report

import "github.com/marcaudit/marcaudit/audit"

func allUNIMARC(t audit.Tally) bool { return t.UNIMARC > 0 && t.UNIMARC == t.Checked.Applicable }

// rulesForRecords leaves out the rules for a format that no record is in. Where all are in UNIMARC, it words them for that.
func rulesForRecords(r Report) (rules []audit.Rule) {
	for _, rule := range r.Rules {
		variant, isForUNIMARC := rule.InUNIMARC()
		switch {
		case !allUNIMARC(r.Whole.Tally):
			if !rule.OnlyUNIMARC || r.Whole.Tally.UNIMARC > 0 {
				rules = append(rules, rule)
			}
		case isForUNIMARC:
			rules = append(rules, variant)
		}
	}
	return rules
}

// ruleOf words a finding's rule for the format of its record.
func (l *locale) ruleOf(f *Finding) ruleText {
	if text, has := l.inUNIMARC[f.Rule]; has && f.UNIMARC {
		return text
	}
	return l.rule(f.Rule)
}

// secondFormat returns the UNIMARC side of a rule in a report on both formats, or nil.
func (w *Writer) secondFormat(l *locale, id string) *ruleText {
	text, has := l.inUNIMARC[id]
	if !has || allUNIMARC(w.report.Whole.Tally) || w.rules[id].OnlyUNIMARC {
		return nil
	}
	return &text
}
