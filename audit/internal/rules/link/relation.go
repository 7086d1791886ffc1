package link

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/isbd"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

const mergerNoteID = "link-merger-note"

func isMerger(f *rule.Field) bool {
	role := f.Role()
	return role == dialect.MergedWith || role == dialect.FormedByUnion
}

// endsSerial reports whether a link is of a type after which the serial does not go on.
func endsSerial(f *rule.Field) bool { return f.Dialect.Conventions().Ceasing.Has(f.Role()) }

// linksLike counts the links in the same role as f, and returns the last.
func linksLike(c *rule.Checker, f *rule.Field) (count int, last *rule.Field) {
	for link := range c.Each(f.Kind) {
		if link.Role() == f.Role() {
			count, last = count+1, link
		}
	}
	return count, last
}

var noteMissingRule = rule.Rule{
	ID: "link-note-missing", Severity: rule.Warning, Fix: rule.ProposedFix, Citation: citation.MARCLinks + ", first indicator",
	Wrong: "780 10 $tHarbour news",
	Right: "580 ## $aContinues: Harbour news.\n780 10 $tHarbour news",
	Kinds: dialect.Links, Applies: func(_ *rule.Record, f *rule.Field) bool { return f.Ind1 == '1' }, Check: checkNoteMissing,
	Uses: func(s *rule.Settings) string { return strconv.FormatBool(s.Enabled[mergerNoteID]) },
}

func checkNoteMissing(c *rule.Checker, f *rule.Field) {
	if c.HasInAnyScript(dialect.LinkNote) || c.NotesCite(dialect.GeneralNote, fold.Key(f.Text('t'))) {
		return
	}
	if f.Role() == dialect.MergedWith && c.Enabled[mergerNoteID] {
		// The rule link-merger-note reports the same missing note, and proposes its text.
		if count, _ := linksLike(c, f); count > 1 {
			return
		}
	}
	c.Report(rule.Fault{At: f.AtIndicators(1, 1), Fix: f.WithIndicators('0', f.Ind2)})
}

var mergerIncompleteRule = rule.Rule{
	ID: "link-merger-incomplete", Revision: 1, Severity: rule.Error, History: true, Citation: citation.MARCLinks + "; " + citation.CzechLinks + ", pattern 3",
	Wrong: "780 04 $tHarbour news",
	Right: "780 04 $tHarbour news\n780 04 $tPort review",
	Kinds: dialect.Links, Applies: func(_ *rule.Record, f *rule.Field) bool { return isMerger(f) }, Check: checkLoneLink,
}

var splitIncompleteRule = rule.Rule{
	ID: "link-split-incomplete", Severity: rule.Error, History: true, Citation: citation.MARCLinks + "; " + citation.CzechLinks + ", pattern 2",
	Wrong: "785 06 $tHarbour news",
	Right: "785 06 $tHarbour news\n785 06 $tPort review",
	Kinds: dialect.LaterLink, Applies: func(_ *rule.Record, f *rule.Field) bool { return f.Role() == dialect.SplitInto }, Check: checkLoneLink,
}

func checkLoneLink(c *rule.Checker, f *rule.Field) {
	if lacksCompanions(c, f) {
		c.Report(rule.Fault{At: f.AtLinkType(), Message: "in-" + f.Tag})
	}
}

// lacksCompanions reports whether a link stands alone, although its type takes several.
func lacksCompanions(c *rule.Checker, f *rule.Field) bool {
	if !isMerger(f) && f.Role() != dialect.SplitInto {
		return false
	}
	// German serials records say "merged to form" in $i, and need not name the partner.
	isWorded := f.Role() == dialect.MergedWith && f.Has(c.Conventions.LinkWording)
	// A note can stand for partners that are too many to link.
	isToldInNote := isMerger(f) && c.Dialect.HidesNote(f.Ind1, f.Ind2) && c.HasInAnyScript(dialect.LinkNote)
	count, _ := linksLike(c, f)
	return count == 1 && !isWorded && !isToldInNote && !hasLinkIn(c, c.Conventions.Companions[f.Role()])
}

func hasLinkIn(c *rule.Checker, roles dialect.Roles) bool {
	for link := range c.Each(dialect.Links) {
		if roles.Has(link.Role()) {
			return true
		}
	}
	return false
}

var mergerNoteRule = rule.Rule{
	ID: mergerNoteID, Severity: rule.Warning, OptIn: true, Fix: rule.ProposedFix, Citation: citation.CzechLinks + ", pattern 3",
	Wrong: "785 07 $tŘíční listy\n785 07 $tVodní obzor",
	Right: "580 ## $aSloučením s: Říční listy; vznikl: Vodní obzor\n785 07 $tŘíční listy\n785 07 $tVodní obzor",
	Kinds: dialect.LaterLink, Applies: func(_ *rule.Record, f *rule.Field) bool { return isMerger(f) }, Check: checkMergerNote,
}

func checkMergerNote(c *rule.Checker, f *rule.Field) {
	count, result := linksLike(c, f)
	if count < 2 || f != result || c.HasInAnyScript(dialect.LinkNote) {
		return
	}
	var partners []string
	for link := range c.Each(dialect.LaterLink) {
		if isMerger(link) && link != result {
			partners = append(partners, citedTitle(c, link))
		}
	}
	// The note is part of the record, so it is in the language of cataloguing.
	note := "Sloučením s: " + strings.Join(partners, "; a: ") + "; vznikl: " + citedTitle(c, result)
	c.Report(rule.Fault{At: f.AtIndicators(2, 2), Add: []*rule.Field{rule.NewField("580", ' ', ' ', marc.Subfield{Code: 'a', Value: note})}})
}

// citedTitle returns the serial that a link names, as a note would cite it.
func citedTitle(c *rule.Checker, f *rule.Field) string {
	cited := strings.TrimSpace(cmp.Or(f.Text('t'), f.Text('s'), f.Text('x'), "..."))
	if f.Has('a') {
		cited = isbd.JoinTitles(strings.TrimSpace(f.Text('a')), cited)
	}
	return c.WithoutClosingMark(cited)
}

var statusCurrentRule = rule.Rule{
	ID: "link-status-current", Revision: 1, Severity: rule.Warning, Citation: "MARC 21 Bibliographic, 008/06; " + citation.CzechLinks,
	Wrong: "record A serial 1950-\n785 00 $tPort review",
	Right: "record A serial 1950-1960\n785 00 $tPort review",
	Kinds: dialect.LaterLink, Applies: func(r *rule.Record, f *rule.Field) bool { return r.Serial && endsSerial(f) }, Check: checkStatusCurrent,
	RestsOnLink: true,
}

func checkStatusCurrent(c *rule.Checker, f *rule.Field) {
	if !c.Dialect.IsCurrent(c.MARC) {
		return
	}
	// The fault is in the coded data, so it is reported once, at the first link that shows it.
	for link := range c.Each(dialect.LaterLink) {
		if showsEnd(c, link) {
			if link == f {
				c.Report(rule.Fault{At: f.AtLinkType(), Evidence: evidence(c.Dialect.FixedData(c.MARC))})
			}
			return
		}
	}
}

// showsEnd passes over a link that is faulty itself, and one whose $i words the relation, as German records do for live titles.
func showsEnd(c *rule.Checker, f *rule.Field) bool {
	return endsSerial(f) && !f.Has(c.Conventions.LinkWording) && !namesNothing(c, f) && !lacksCompanions(c, f) && !citesOwnRecord(c, f)
}

// citesOwnRecord reports whether a link has only the name and title of the record that it stands in.
func citesOwnRecord(c *rule.Checker, f *rule.Field) bool {
	if !c.Lacks(f, c.Conventions.LinkIdentifiers) {
		return false
	}
	var name marc.Field
	if names := slices.Collect(c.Unparsed(dialect.MainName)); len(names) > 0 {
		name = names[0]
	}
	own := c.Dialect.Cite(name, slices.Collect(c.Unparsed(dialect.TitleProper|dialect.UniformTitle)))
	return fold.Key(f.Text('a')) == fold.Key(own.Name) && fold.Key(f.Text('t')) == fold.Key(own.Title)
}
