package record

import (
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var typeFormRule = rule.Rule{
	ID: "type-form", Severity: rule.Warning, Citation: bibliographic + ", 008/23 and 338",
	Wrong:   "008 200101s2020    xxu           000 0 eng d\n338 ## $aonline resource$bcr$2rdacarrier",
	Right:   "008 200101s2020    xxu     o     000 0 eng d\n338 ## $aonline resource$bcr$2rdacarrier",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return isText(r.Outline) && r.Outline.HasAny("338") },
	Check:   checkForm,
}

var typeCarrierRule = rule.Rule{
	ID: "type-carrier", Severity: rule.Warning, Citation: bibliographic + ", 337 and 338",
	Wrong:   "337 ## $acomputer$bc$2rdamedia\n338 ## $avolume$bnc$2rdacarrier",
	Right:   "337 ## $aunmediated$bn$2rdamedia\n338 ## $avolume$bnc$2rdacarrier",
	Applies: func(r *rule.Record, _ *rule.Field) bool { return r.Outline.HasAny("337") && r.Outline.HasAny("338") },
	Check:   checkCarrier,
}

const formOfItem = 23

// isText is true of a book or a serial whose 008 can be read.
func isText(o *rule.Outline) bool { return o.Fixed != "" && (o.Leader[6] == 'a' || o.Leader[6] == 't') }

// hasSpecificCodes reports whether each field of a list has one specific code, which is for the whole resource.
func hasSpecificCodes(o *rule.Outline, list *format.Types) bool {
	for e := range o.All(list.Tag) {
		t := readType(e, list)
		if e.IsLocal || !t.isOwn() || !list.IsSpecific(t.code) || e.Repeated.Has('b') || e.Repeated.Has('a') || e.Has('3') {
			return false
		}
	}
	return true
}

// formConflict returns the name of the message, or "" where 008/23 suits the carriers.
func formConflict(o *rule.Outline) string {
	if !isText(o) {
		return ""
	}
	form := o.Fixed[formOfItem]
	allUnmediated, allOnline := true, true
	for e := range o.All("338") {
		code := e.Text('b')
		allUnmediated = allUnmediated && strings.HasPrefix(code, "n")
		allOnline = allOnline && code == "cr"
	}
	switch {
	case form == 'o' && allUnmediated:
		return "online"
	case form == ' ' && allOnline:
		return "print"
	}
	return ""
}

func checkForm(c *rule.Checker, _ *rule.Field) {
	o, carriers := c.Outline, &format.TypeLists()[2]
	if message := formConflict(o); message != "" && hasSpecificCodes(o, carriers) && hasSoundTypes(o) {
		c.Report(rule.Fault{At: fixedField(c).AtPositions(formOfItem, formOfItem), Message: message, Evidence: c.Parse(o.First("338"))})
	}
}

func checkCarrier(c *rule.Checker, _ *rule.Field) {
	o := c.Outline
	var stated format.Set
	for e := range o.All("337") {
		stated |= format.SetOf(e.Text('b'))
	}
	for e := range o.All("338") {
		if stated.Has(mediumOf(e.Text('b'))) {
			return
		}
	}
	media, carriers := &format.TypeLists()[1], &format.TypeLists()[2]
	if hasSpecificCodes(o, media) && hasSpecificCodes(o, carriers) && hasSoundTypes(o) && formConflict(o) == "" {
		f := c.Parse(o.First("338"))
		c.Report(rule.Fault{At: f.AtSubfield(f.Index('b')), Evidence: c.Parse(o.First("337")), Args: rule.Args("Code", f.Text('b'), "Medium", string(mediumOf(o.First("338").Text('b'))))})
	}
}

// mediumOf returns the code of the media type that a carrier belongs to. Film is projected.
func mediumOf(carrier string) rune {
	first, _ := utf8.DecodeRuneInString(carrier)
	if first == 'm' {
		return 'g'
	}
	return first
}
