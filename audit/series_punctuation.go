package audit

import "strings"

func init() {
	register(
		Rule{
			ID: "series-punctuation", Family: Series, Severity: Warning, ISBD: true, Fix: SafeOrProposed,
			Citation: "ISBD, area 6; " + czechSeries,
			Wrong:    "490 0# $aRiver studies$vno. 12",
			Right:    "490 0# $aRiver studies ;$vno. 12",
			tags:     tag490 | seriesEntryTags, check: checkSeriesPunctuation,
		},
		Rule{
			ID: "series-final-period", Family: Series, Severity: Warning, Fix: SafeOrProposed, Citation: marc490Input,
			Wrong: "490 0# $aRiver studies ;$vno. 12.",
			Right: "490 0# $aRiver studies ;$vno. 12, suppl.",
			tags:  tag490, check: checkSeriesFinalPeriod,
		},
		Rule{
			ID: "series-title-repeated", Family: Series, Severity: Warning, ISBD: true, Fix: ProposedFix, Citation: marc490 + " $a",
			Wrong: "490 0# $aRiver studies.$aMaps",
			Right: "490 0# $aRiver studies. Maps =$aÉtudes fluviales. Cartes",
			tags:  tag490, check: checkTitleRepeated,
		},
		Rule{
			ID: "series-alternative-numbering", Family: Series, Severity: Warning, Fix: SafeFix, Citation: marc490 + " $v",
			Wrong: "490 0# $aRiver studies ;$v1 =$v235",
			Right: "490 0# $aRiver studies ;$v1 = 235",
			tags:  tag490, applies: hasSubfield('v'), check: checkAlternativeNumbering,
		},
	)
}

func checkSeriesPunctuation(c *checker, f *field) {
	for i := 1; i < len(f.subs); i++ {
		previous := f.before(i)
		if previous < 0 || !isData(f.subs[i]) {
			continue
		}
		says, mark := missingSeriesMark(f, previous, i)
		if says == "" {
			continue
		}
		ft := c.markBefore(f, i, mark)
		if title, labelled := strings.CutSuffix(f.trimmed(previous), " ISSN"); labelled && f.subs[i].Code == 'x' && !isBlank(title) {
			ft = c.markBefore(f.withValue(previous, title), i, mark)
			ft.at = f.atText(previous, len(title)+1, len(title)+len(" ISSN"))
		}
		ft.says, ft.safe = says, ft.safe && says != "subseries"
		c.report(ft)
	}
}

// missingSeriesMark names the message and the mark, if one is missing before subfield i.
func missingSeriesMark(f *field, previous, i int) (says, mark string) {
	code, previousCode := f.subs[i].Code, f.subs[previous].Code
	switch {
	case code == 'v' && previousCode != 'v':
		if !f.precededBy(i, func(text string) bool { return endsInSpaced(text, ";") }) {
			return "semicolon", " ;"
		}
	case f.kind == tag490 && code == 'x' && previousCode == 'a':
		if !f.precededBy(i, endsInComma) {
			return "comma", ","
		}
	case f.kind == tag490 && code == 'a' && (previousCode == 'v' || previousCode == 'x'):
		if !f.precededBy(i, endsSentence) && !isParallel(f, previous, i) {
			return "subseries", "."
		}
	case f.kind&nameEntryTags != 0 && code == 't':
		if !f.precededBy(i, endsSentence) {
			return "period", "."
		}
	case f.kind == tag830 && (code == 'n' || code == 'p'):
		return missingPartMark(f, previous, i)
	}
	return "", ""
}

func missingPartMark(f *field, previous, i int) (says, mark string) {
	isNumber, afterNumber := f.subs[i].Code == 'n', f.subs[previous].Code == 'n'
	switch {
	case f.precededBy(i, endsSentence), (isNumber || afterNumber) && f.precededBy(i, endsInComma):
		return "", ""
	case isNumber && (inParentheses(f.subs[previous].Value) || strings.HasPrefix(strings.TrimSpace(f.subs[i].Value), "(")):
		return "", ""
	case afterNumber && !isNumber:
		return "comma", ","
	}
	return "period", "."
}

func isParallel(f *field, previous, i int) bool {
	return strings.HasSuffix(f.trimmed(previous), "=") || strings.HasPrefix(strings.TrimSpace(f.subs[i].Value), "=")
}

func checkSeriesFinalPeriod(c *checker, f *field) {
	i := f.last()
	if i < 0 {
		return
	}
	for _, s := range f.subs[i+1:] {
		// The mark leads to a $3, or to a subfield that is empty or miscoded, which is the one fault.
		if s.Code == '3' || !isDigit(s.Code) {
			return
		}
	}
	c.checkFinalMarks(f, i)
}

func checkTitleRepeated(c *checker, f *field) {
	for i := 1; i < len(f.subs); i++ {
		previous := f.before(i)
		if f.subs[i].Code != 'a' || previous < 0 || f.subs[previous].Code != 'a' || isBlank(f.subs[i].Value) ||
			f.subs[i-1].Code == '3' || isParallel(f, previous, i) {
			continue
		}
		first := strings.TrimSpace(f.subs[previous].Value)
		ft := fault{at: f.atSubfield(i), fix: f.withValue(previous, joinTitles(first, f.subs[i].Value)).without(i)}
		if strings.HasSuffix(first, ":") && (first[0] == '<' || isDigit(rune(first[0]))) && !f.has('3') {
			ft.says, ft.fix = "dates", f.withCode(previous, '3')
		}
		c.report(ft)
	}
}

func checkAlternativeNumbering(c *checker, f *field) {
	for i := 1; i < len(f.subs); i++ {
		if f.subs[i].Code != 'v' || f.subs[i-1].Code != 'v' || isBlank(f.subs[i].Value) {
			continue
		}
		if first, found := strings.CutSuffix(f.trimmed(i-1), "="); found {
			joined := trimEnd(first) + " = " + strings.TrimSpace(f.subs[i].Value)
			c.report(fault{at: f.atSubfield(i), fix: f.withValue(i-1, joined).without(i), safe: true})
		}
	}
}
