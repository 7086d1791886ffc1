package record

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

const typeCitation = bibliographic + ", 336-338; RDA Registry"

var hasTypes = rule.HasTag("336", "337", "338")

var typeListRule = rule.Rule{
	ID: "type-list", Severity: rule.Error, Fix: rule.ProposedFix, Citation: typeCitation,
	Wrong: "337 ## $aunmediated$bn$2rdacontent", Right: "337 ## $aunmediated$bn$2rdamedia",
	Applies: hasTypes, Check: checkTypes(wrongList, reportList),
}

var typeCodeRule = rule.Rule{
	ID: "type-code", Severity: rule.Error, Class: rule.Extension, Fix: rule.ProposedFix, Citation: typeCitation,
	Wrong: "336 ## $atext$btext$2rdacontent", Right: "336 ## $atext$btxt$2rdacontent",
	Applies: hasTypes, Check: checkTypes(wrongCode, reportCode), Uses: usesCodes,
}

var typeTermRule = rule.Rule{
	ID: "type-term", Severity: rule.Error, Citation: typeCitation,
	Wrong: "338 ## $asheet$bnc$2rdacarrier", Right: "338 ## $asheet$bnb$2rdacarrier",
	Applies: hasTypes, Check: checkTypes(wrongTerm, reportTerm),
}

// typeField is a 336, 337 or 338, with the list of its tag.
type typeField struct {
	*rule.Entry
	list               *format.Types
	term, code, source string
}

func readType(e *rule.Entry, list *format.Types) typeField {
	t := typeField{Entry: e, list: list}
	for _, s := range e.Subfields() {
		switch s.Code {
		case 'a':
			t.term = cmp.Or(t.term, strings.TrimSpace(s.Value))
		case 'b':
			t.code = cmp.Or(t.code, strings.TrimSpace(s.Value))
		case '2':
			t.source = s.Value
		}
	}
	if t.source != list.Source {
		t.source = sourceOf(e)
	}
	return t
}

// isOwn reports whether the field follows the list of its tag.
func (t *typeField) isOwn() bool { return t.source == "" || t.source == t.list.Source }

// isPair reports whether it has one term and one code of that list to compare.
func (t *typeField) isPair() bool {
	return t.isOwn() && t.term != "" && t.code != "" && !t.Repeated.Has('a') && !t.Repeated.Has('b')
}

// namedList returns the list that $2 names, or nil.
func (t *typeField) namedList() *format.Types {
	lists := format.TypeLists()
	for i := range lists {
		if lists[i].Source == t.source {
			return &lists[i]
		}
	}
	return nil
}

// fits reports whether the term or the code is in a list.
func (t *typeField) fits(list *format.Types) bool {
	return list.CodesOf(t.term) != nil || list.Has(t.code)
}

func eachType(o *rule.Outline, visit func(typeField)) {
	lists := format.TypeLists()
	for i := range lists {
		for e := range o.All(lists[i].Tag) {
			if e.Format != nil {
				visit(readType(e, &lists[i]))
			}
		}
	}
}

func checkTypes(isWrong func(typeField) bool, report func(*rule.Checker, typeField)) func(*rule.Checker, *rule.Field) {
	return func(c *rule.Checker, _ *rule.Field) {
		eachType(c.Outline, func(t typeField) {
			if isWrong(t) {
				report(c, t)
			}
		})
	}
}

func wrongList(t typeField) bool { return !t.isOwn() && t.namedList() != nil }

func reportList(c *rule.Checker, t typeField) {
	f, named := c.Parse(t.Entry), t.namedList()
	i := f.Index('2')
	fault := rule.Fault{At: f.AtSubfield(i), Args: rule.Args("Tag", f.Tag, "Source", t.list.Source, "Other", named.Tag)}
	switch {
	case t.fits(t.list):
		_, language, _ := strings.Cut(f.Subfields[i].Value, "/")
		fault.Fix = f.WithValue(i, strings.TrimSuffix(t.list.Source+"/"+language, "/"))
	case t.fits(named):
		fault.Remove, fault.Add = true, []*rule.Field{f.WithTag(named.Tag)}
	}
	c.Report(fault)
}

func wrongCode(t typeField) bool {
	return t.isPair() && !t.list.Has(t.code) && t.list.CodesOf(t.term) != nil
}

func reportCode(c *rule.Checker, t typeField) {
	if c.Local.HasCode(t.list.Tag, t.code) {
		return
	}
	fault, codes := typeCodeFault(c, t), t.list.CodesOf(t.term)
	fault.Detail = fold.NFC(t.code)
	if len(codes) == 1 {
		fault.Fix = fault.At.Field.WithValue(fault.At.Subfield, codes[0])
	}
	c.Report(fault)
}

func wrongTerm(t typeField) bool {
	if !t.isPair() {
		return false
	}
	codes := t.list.CodesOf(t.term)
	return codes != nil && !slices.Contains(codes, t.code) && t.list.IsSpecific(t.code)
}

func reportTerm(c *rule.Checker, t typeField) { c.Report(typeCodeFault(c, t)) }

func typeCodeFault(c *rule.Checker, t typeField) rule.Fault {
	f := c.Parse(t.Entry)
	right := strings.Join(t.list.CodesOf(t.term), ", ")
	return rule.Fault{At: f.AtSubfield(f.Index('b')), Args: rule.Args("Tag", f.Tag, "Code", fold.NFC(t.code), "Term", fold.NFC(t.term), "Right", right)}
}

// hasSoundTypes reports whether the three rules above are silent.
func hasSoundTypes(o *rule.Outline) bool {
	sound := true
	eachType(o, func(t typeField) { sound = sound && !wrongList(t) && !wrongCode(t) && !wrongTerm(t) })
	return sound
}
