package record

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/structure"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

var lengthRule = rule.Rule{
	ID: "fixed-length", Severity: rule.Error, Citation: bibliographic + ", 006 and 008",
	Wrong: "008 20200101s2020    xxu           000 0 eng d", Right: "008 200101s2020    xxu           000 0 eng d",
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		return r.Outline.Leader != "" && r.Outline.HasAny("006", "008")
	},
	Check: checkLengths,
}

func checkLengths(c *rule.Checker, _ *rule.Field) {
	for e := range c.Outline.All("006") {
		if isTooLong(marc21.Codes(e.Value())) {
			reportLength(c, c.Parse(e), marc21.AdditionalLength)
		}
	}
	if c.Outline.FixedTooLong {
		reportLength(c, fixedField(c), marc21.FixedLength)
	}
}

func isTooLong(additional string) bool {
	return len(additional) > marc21.AdditionalLength && !marc21.IsUncoded(additional[marc21.AdditionalLength:])
}

func reportLength(c *rule.Checker, f *rule.Field, allowed int) {
	length := utf8.RuneCountInString(f.Value)
	c.Report(rule.Fault{At: f.AtPositions(allowed, length-1), Args: rule.Args("Tag", f.Tag, "Length", strconv.Itoa(length), "Allowed", strconv.Itoa(allowed))})
}

func fixedField(c *rule.Checker) *rule.Field { return c.Parse(c.Outline.First("008")) }

func hasLeader(r *rule.Record, _ *rule.Field) bool { return r.Outline.Leader != "" }

func hasFixed(r *rule.Record, _ *rule.Field) bool { return r.Outline.Fixed != "" }

var codeRule = rule.Rule{
	ID: "fixed-code", Severity: rule.Error, Class: rule.Extension, Citation: bibliographic + ", Leader and 008/00-06",
	Wrong: "008 200101x2020    xxu           000 0 eng d", Right: "008 200101s2020    xxu           000 0 eng d",
	Applies: hasLeader, Uses: usesCodes,
	Check: func(c *rule.Checker, _ *rule.Field) {
		checkMainCodes(c, format.Undefined)
		checkDateEntered(c)
	},
}

var detailRule = rule.Rule{
	ID: "fixed-detail", Severity: rule.Notice, Class: rule.Extension, Citation: bibliographic + ", 006, 007 and 008/18-39",
	Wrong: "008 200101s2020    xxu           000 b eng d", Right: "008 200101s2020    xxu           000 0 eng d",
	Applies: func(r *rule.Record, _ *rule.Field) bool {
		return r.Outline.Leader != "" && r.Outline.HasAny("006", "007", "008")
	},
	Check: func(c *rule.Checker, _ *rule.Field) { checkDetailCodes(c, format.Undefined) }, Uses: usesCodes,
}

// codedField is the leader or one of 006-008, in which the codes of one status are sought.
type codedField struct {
	*rule.Checker
	// entry is nil for the leader.
	entry  *rule.Entry
	codes  string
	sought format.Status
	// shift is how much earlier the positions stand than their definitions say.
	shift int
}

// The leader's character coding is the reader's business, and 008/06 is the first code of that field.
const (
	characterCoding = 9
	encodingLevel   = 17
	dateType        = 6
)

func checkMainCodes(c *rule.Checker, sought format.Status) {
	o, positions := c.Outline, format.CodedPositions()
	leader := codedField{Checker: c, codes: o.Leader, sought: sought}
	for i, p := range positions.Leader {
		isLocal := p.First == encodingLevel && o.Leader != "" && strings.IndexByte(marc21.LocalEncodingLevels, o.Leader[p.First]) >= 0
		isBlankType := (p.First == 6 || p.First == 7) && o.Leader != "" && o.Leader[p.First] == ' '
		switch {
		case isBlankType && sought == format.Undefined:
			leader.report(p.First, p.Current)
		case p.First != characterCoding && !isLocal:
			leader.check(positions.Leader[i : i+1])
		}
	}
	fixed := codedField{Checker: c, entry: o.First("008"), codes: o.Fixed, sought: sought}
	fixed.check(positions.AllMaterials[:1])
}

func checkDetailCodes(c *rule.Checker, sought format.Status) {
	o, positions := c.Outline, format.CodedPositions()
	if o.Leader == "" {
		return
	}
	for e := range o.All("006") {
		if codes := marc21.Codes(e.Value()); !isTooLong(codes) {
			f := codedField{Checker: c, entry: e, codes: codes, sought: sought, shift: 17}
			f.checkByFirstLetter(&positions.Material)
		}
	}
	for e := range o.All("007") {
		f := codedField{Checker: c, entry: e, codes: marc21.Codes(e.Value()), sought: sought}
		f.checkByFirstLetter(&positions.Physical)
	}
	fixed := codedField{Checker: c, entry: o.First("008"), codes: o.Fixed, sought: sought}
	fixed.check(positions.Material[o.Material()])
	fixed.check(positions.AllMaterials[1:])
}

func (f *codedField) checkByFirstLetter(groups *[256][]format.Position) {
	if f.codes == "" || marc21.IsUncoded(f.codes[:1]) {
		return
	}
	group := groups[f.codes[0]]
	f.check(group)
	if group != nil || f.sought != format.Undefined {
		return
	}
	var letters format.Set
	for letter := range groups {
		if groups[letter] != nil {
			letters |= format.Only(rune(letter))
		}
	}
	f.report(0, letters)
}

// check reports the first code of the sought status in each run of positions, as far as the field goes.
func (f *codedField) check(positions []format.Position) {
	for i := range positions {
		p := &positions[i]
		if f.sought == format.Obsolete && p.Obsolete == 0 {
			continue
		}
		accepted := p.Current | format.Blank | format.Fill
		for at := p.First - f.shift; at <= p.Last-f.shift && at < len(f.codes); at++ {
			code := rune(f.codes[at])
			if !accepted.Has(code) && p.Status(code) == f.sought && f.report(at, p.Current) {
				break
			}
		}
	}
}

// positionNames gives the message of fixed-code that says what each of its positions is for.
var positionNames = map[string]string{
	"LDR/05": "status", "LDR/06": "record-type", "LDR/07": "level", "LDR/08": "control",
	"LDR/17": "encoding-level", "LDR/18": "form", "LDR/19": "multipart", "008/06": "date-type",
}

// report returns false for a code that the settings declare.
func (f *codedField) report(at int, allowed format.Set) bool {
	var field *rule.Field
	if f.entry == nil {
		field = f.Field(rule.LeaderTag)
	} else {
		field = f.Parse(f.entry)
	}
	position := fmt.Sprintf("%s/%02d", field.Tag, at)
	code := strings.ReplaceAll(string([]rune(field.Value)[at]), " ", "#")
	if f.Local.HasCode(position, code) {
		return false
	}
	fault := rule.Fault{At: field.AtPositions(at, at), Detail: fmt.Sprintf("%02d=%s", at, code),
		Args: rule.Args("Position", position, "Code", code, "Allowed", structure.ListValues(allowed.String()))}
	fault.Message = positionNames[position]
	if f.sought == format.Obsolete {
		fault.Message = "position"
	}
	f.Report(fault)
	return true
}

func checkDateEntered(c *rule.Checker) {
	if c.Outline.Fixed == "" {
		return
	}
	entered := c.Outline.Fixed[:dateType]
	if !marc21.IsDateEntered(entered) && strings.Trim(entered, "0 |") != "" {
		// Each record has another date, so the detail is the positions alone.
		c.Report(rule.Fault{At: fixedField(c).AtPositions(0, dateType-1), Message: "date", Detail: "00-05"})
	}
}
