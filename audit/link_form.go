package audit

import "strings"

func init() {
	register(
		Rule{
			ID: "link-target-missing", Family: Link, Severity: Error, Citation: marcLinks,
			Wrong: "780 00 $g1950-1960",
			Right: "780 00 $tHarbour news$g1950-1960",
			tags:  linkTags, check: checkTargetMissing, uses: localSubfieldsOf(linkTags),
		},
		Rule{
			ID: "link-repeated", Family: Link, Severity: Warning, Fix: SafeFix, Citation: marcLinks,
			Wrong: "780 00 $tHarbour news\n780 00 $tHarbour news",
			Right: "780 00 $tHarbour news",
			tags:  linkTags, check: checkLinkRepeated,
		},
		Rule{
			ID: "link-name-period", Family: Link, Severity: Warning, ISBD: true, Fix: SafeFix, Citation: linkConventions,
			Wrong: "780 00 $aHarbour Society$tNews",
			Right: "780 00 $aHarbour Society.$tNews",
			tags:  linkTags, applies: hasSubfield('a'), check: checkNamePeriod,
		},
		Rule{
			ID: "link-final-punctuation", Family: Link, Severity: Warning, ISBD: true, Fix: SafeOrProposed, Citation: linkConventions,
			Wrong: "780 00 $tHarbour statistics.",
			Right: "780 00 $tHarbour statistics for ...",
			tags:  linkTags, check: checkLinkFinalPunctuation,
		},
		Rule{
			ID: "link-double-space", Family: Link, Severity: Warning, Fix: SafeFix, Citation: czechLinks,
			Wrong: "785 00 $tHarbour news.  Part A, Shipping",
			Right: "785 00 $tHarbour news. Part A, Shipping",
			tags:  linkTags, check: checkDoubleSpace,
		},
		Rule{
			ID: "link-control-number", Family: Link, Severity: Warning, Profiles: []string{"marc21"}, Citation: "MARC 21 Bibliographic, 76X-78X $w",
			Wrong: "780 00 $tHarbour news$w19907637",
			Right: "780 00 $tHarbour news$w(OCoLC)19907637",
			tags:  linkTags, applies: hasSubfield('w'), check: checkControlNumber,
		},
	)
}

func checkTargetMissing(c *checker, f *field) {
	if c.lacks(f, "astwxz") {
		c.report(fault{at: f.whole()})
	}
}

func checkLinkRepeated(c *checker, f *field) {
	if !c.view.repeats(f) {
		return
	}
	// The result of a merger can take the title of a partner, and then only a number tells the two apart.
	if _, last := c.view.linksLike(f); f.isMerger() && f.kind == tag785 && last == f && !f.has('w') && !f.has('x') {
		return
	}
	c.report(fault{at: f.whole(), remove: true, safe: true})
}

func checkNamePeriod(c *checker, f *field) {
	i := f.index('a')
	name, next := f.trimmed(i), f.after(i)
	if endsSentence(name) {
		return
	}
	beforeTitle := next >= 0 && (f.subs[next].Code == 't' || f.subs[next].Code == 's')
	if !c.profile.nameAlwaysEndsInPeriod && (!beforeTitle || strings.HasSuffix(name, ")")) {
		return
	}
	if name, _ = c.withoutFinalMarks(f, i); !endsSentence(name) {
		name += "."
	}
	c.report(fault{at: f.atEnd(i), fix: f.withValue(i, name), safe: true})
}

func checkLinkFinalPunctuation(c *checker, f *field) {
	i := len(f.subs) - 1
	for i >= 0 && isDigit(f.subs[i].Code) {
		i--
	}
	// A note is a sentence, and $i leads in with a colon.
	if i >= 0 && !strings.ContainsRune("ain", f.subs[i].Code) {
		c.checkFinalMarks(f, i)
	}
}

func checkDoubleSpace(c *checker, f *field) {
	for i, s := range f.subs {
		if s.Code != 'a' && s.Code != 's' && s.Code != 't' {
			continue
		}
		text := f.trimmed(i)
		indent := len(text) - len(strings.TrimLeft(text, " "))
		if gap := strings.Index(text[indent:], "  "); gap >= 0 {
			single := strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' }), " ")
			c.report(fault{at: f.atText(i, indent+gap, indent+gap+2), fix: f.withText(i, indent, len(text), single), safe: true})
		}
	}
}

func checkControlNumber(c *checker, f *field) {
	for i, s := range f.subs {
		if text := strings.TrimSpace(s.Value); s.Code == 'w' && text != "" && (text[0] != '(' || strings.IndexByte(text, ')') < 2) {
			c.report(fault{at: f.atSubfield(i)})
		}
	}
}
