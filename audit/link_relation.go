package audit

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
)

func init() {
	register(
		Rule{
			ID: "link-note-missing", Family: Link, Severity: Warning, Fix: ProposedFix, Citation: marcLinks + ", first indicator",
			Wrong: "780 10 $tHarbour news",
			Right: "580 ## $aContinues: Harbour news.\n780 10 $tHarbour news",
			tags:  linkTags, applies: func(_ *view, f *field) bool { return f.ind1 == '1' }, check: checkNoteMissing,
			uses: func(a *Auditor) string { return strconv.FormatBool(a.demandsMergerNote()) },
		},
		Rule{
			ID: "link-merger-incomplete", Family: Link, Severity: Error, Citation: marcLinks + "; " + czechLinks + ", pattern 3",
			Wrong: "780 04 $tHarbour news",
			Right: "780 04 $tHarbour news\n780 04 $tPort review",
			tags:  linkTags, applies: func(_ *view, f *field) bool { return f.isMerger() }, check: checkLoneLink,
		},
		Rule{
			ID: "link-split-incomplete", Family: Link, Severity: Error, Citation: marcLinks + "; " + czechLinks + ", pattern 2",
			Wrong: "785 06 $tHarbour news",
			Right: "785 06 $tHarbour news\n785 06 $tPort review",
			tags:  tag785, applies: func(_ *view, f *field) bool { return f.ind2 == '6' }, check: checkLoneLink,
		},
		Rule{
			ID: mergerNoteRule, Family: Link, Severity: Warning, Profiles: mergerNoteProfiles, Fix: ProposedFix, Citation: czechLinks + ", pattern 3",
			Wrong: "785 07 $tŘíční listy\n785 07 $tVodní obzor",
			Right: "580 ## $aSloučením s: Říční listy; vznikl: Vodní obzor\n785 07 $tŘíční listy\n785 07 $tVodní obzor",
			tags:  tag785, applies: func(_ *view, f *field) bool { return f.isMerger() }, check: checkMergerNote,
		},
		Rule{
			ID: "link-status-current", Family: Link, Severity: Warning, Citation: "MARC 21 Bibliographic, 008/06; " + czechLinks,
			Wrong: "record A serial 1950-\n785 00 $tPort review",
			Right: "record A serial 1950-1960\n785 00 $tPort review",
			tags:  tag785, applies: func(v *view, f *field) bool { return v.serial && f.endsSerial() }, check: checkStatusCurrent,
		},
	)
}

const mergerNoteRule = "link-merger-note"

var mergerNoteProfiles = []string{"cz"}

func (a *Auditor) demandsMergerNote() bool {
	return a.isOn(mergerNoteRule, mergerNoteProfiles)
}

func (f *field) isMerger() bool {
	return f.kind == tag785 && f.ind2 == '7' || f.kind == tag780 && f.ind2 == '4'
}

// endsSerial reports whether a 785 is of a type after which the serial does not go on.
func (f *field) endsSerial() bool { return strings.ContainsRune("024678", f.ind2) }

// linksLike counts the links of the same tag and type as f, and returns the last.
func (v *view) linksLike(f *field) (count int, last *field) {
	for link := range v.each(f.kind) {
		if link.ind2 == f.ind2 {
			count, last = count+1, link
		}
	}
	return count, last
}

func checkNoteMissing(c *checker, f *field) {
	if c.view.hasInAnyScript(tag580) || c.view.notesCite(tag500, fold.Key(f.value('t'))) {
		return
	}
	if f.kind == tag785 && f.isMerger() && c.demandsMergerNote() {
		// The same note is missing, and that rule writes it out.
		if count, _ := c.view.linksLike(f); count > 1 {
			return
		}
	}
	c.report(fault{at: f.atIndicators(1, 1), fix: f.withIndicators('0', f.ind2)})
}

func checkLoneLink(c *checker, f *field) {
	// German serials records say "merged to form" in $i, and need not name the partner.
	if f.kind == tag785 && f.isMerger() && f.has('i') {
		return
	}
	if count, _ := c.view.linksLike(f); count == 1 {
		c.report(fault{at: f.atIndicators(2, 2), says: "in-" + f.tag})
	}
}

func checkMergerNote(c *checker, f *field) {
	count, result := c.view.linksLike(f)
	if count < 2 || f != result || c.view.hasInAnyScript(tag580) {
		return
	}
	var partners []string
	for link := range c.view.each(tag785) {
		if link.isMerger() && link != result {
			partners = append(partners, link.citedTitle())
		}
	}
	// The note is part of the record, so it is in the language of cataloguing.
	note := "Sloučením s: " + strings.Join(partners, "; a: ") + "; vznikl: " + result.citedTitle()
	c.report(fault{at: f.atIndicators(2, 2), add: []*field{(&field{tag: "580", ind1: ' ', ind2: ' '}).withSubfield(0, 'a', note)}})
}

// citedTitle returns the serial that a link names, as a note would cite it.
func (f *field) citedTitle() string {
	cited := strings.TrimSpace(cmp.Or(f.value('t'), f.value('s'), f.value('x'), "..."))
	if f.has('a') {
		cited = joinTitles(strings.TrimSpace(f.value('a')), cited)
	}
	return withoutClosingMark(cited)
}

func checkStatusCurrent(c *checker, f *field) {
	if c.view.fixed(6, 6) != "c" {
		return
	}
	// The fault is in 008, so it is reported once, at the first link that shows it.
	for link := range c.view.each(tag785) {
		if link.endsSerial() {
			if link == f {
				c.report(fault{at: f.atIndicators(2, 2)})
			}
			return
		}
	}
}
