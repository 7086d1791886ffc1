package unimarc

import (
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

var linkRoles = map[string]dialect.Role{
	"430": dialect.Continues, "431": dialect.ContinuesInPart, "432": dialect.Supersedes, "433": dialect.SupersedesInPart,
	"434": dialect.Absorbed, "435": dialect.AbsorbedInPart, "436": dialect.FormedByUnion, "437": dialect.SeparatedFrom,
	"440": dialect.ContinuedBy, "441": dialect.ContinuedInPartBy, "442": dialect.SupersededBy, "443": dialect.SupersededInPartBy,
	"444": dialect.AbsorbedBy, "445": dialect.AbsorbedInPartBy, "446": dialect.SplitInto, "447": dialect.MergedWith,
	"448": dialect.ChangedBackTo,
}

// companions allows for records that name one serial of a merger or a split as if it were a plain change of title.
var companions = map[dialect.Role]dialect.Roles{
	dialect.FormedByUnion: 1 << dialect.Continues,
	dialect.MergedWith:    1 << dialect.ContinuedBy,
	dialect.SplitInto:     1<<dialect.ContinuedBy | 1<<dialect.ContinuedInPartBy,
}

// answeredBy lists the earlier links that answer each later one, other than that of a merger.
var answeredBy = map[string]string{
	"440": "430 432", "441": "437 431 433", "442": "432 430", "443": "433 431 437",
	"444": "434", "445": "435", "446": "431 433 437 430", "448": "430 432",
}

var answers = map[dialect.Role]dialect.Role{
	dialect.ContinuedInPartBy: dialect.SeparatedFrom, dialect.SplitInto: dialect.ContinuesInPart,
	dialect.SupersededBy: dialect.Supersedes, dialect.Supersedes: dialect.SupersededBy,
	dialect.SupersededInPartBy: dialect.SupersedesInPart, dialect.SupersedesInPart: dialect.SupersededInPartBy,
}

func (*variant) LinkPairs(bool) (pairs [][2]dialect.Role) {
	for later, earlier := range answeredBy {
		for tag := range strings.FieldsSeq(earlier) {
			pairs = append(pairs, [2]dialect.Role{linkRoles[later], linkRoles[tag]})
		}
	}
	return pairs
}

func (*variant) LinkRole(tag string, _ rune) dialect.Role { return linkRoles[tag] }

func (*variant) LinkTag(r dialect.Role) string {
	if dialect.Merger.Has(r) {
		r = dialect.MergedWith
	}
	for tag, role := range linkRoles {
		if role == r {
			return tag
		}
	}
	return ""
}

func (*variant) LinkType(dialect.Role) rune { return 0 }

func (v *variant) LinkCode(r dialect.Role) string { return v.LinkTag(r) }

func (*variant) HidesNote(_, ind2 rune) bool { return ind2 == '0' }

func (v *variant) NewLink(r dialect.Role, c dialect.Citation, answered marc.Field) marc.Field {
	var subfields []marc.Subfield
	add := func(code rune, text string) {
		if text != "" {
			subfields = append(subfields, marc.Subfield{Code: code, Value: text})
		}
	}
	if !slices.ContainsFunc(slices.Collect(answered.Subfields()), StartsEmbedded) {
		for _, number := range c.Numbers {
			add('0', number)
		}
		add('t', c.Title)
		add('x', c.ISSN)
		return marc.DataField(v.LinkTag(r), ' ', '1', subfields...)
	}
	for _, number := range c.Numbers {
		add('1', "001"+number)
	}
	if c.ISSN != "" {
		subfields = append(subfields, EmbeddedISSN(c.ISSN)...)
	}
	if c.Title != "" {
		add('1', "2001 ")
		add('a', c.Title)
	}
	return marc.DataField(v.LinkTag(r), ' ', '1', subfields...)
}

// issnShape is four digits, a hyphen and four characters, after the word "ISSN" if that is there.
var issnShape = regexp.MustCompile(`(?i)(ISSN[ :]*)?(\d{4})-(\d{3}[\dX])`)

// mostISSNs bounds the work on one title. A real one has two or three at most.
const mostISSNs = 16

// TypedISSN is a place in a text that may hold an ISSN. Its word "ISSN", if it has one, starts at Label.
type TypedISSN struct{ Label, Start, End int }

// FindISSNs returns what has the shape of an ISSN in a title, and is no span of years.
func FindISSNs(title string) (found []TypedISSN) {
	isDigitAt := func(i int) bool { return 0 <= i && i < len(title) && title[i]-'0' <= 9 }
	for _, m := range issnShape.FindAllStringSubmatchIndex(title, mostISSNs) {
		isLabelled, first, second := m[2] >= 0, year(title[m[4]:m[5]]), year(title[m[6]:m[7]])
		areYears := 1000 <= first && first <= second && second <= 2099
		if (isLabelled || !areYears) && !isDigitAt(m[4]-1) && !isDigitAt(m[1]) {
			found = append(found, TypedISSN{m[0], m[4], m[1]})
		}
	}
	return found
}

// CutISSN returns a title without an ISSN in it, and without the marks that set that off.
func CutISSN(title string, at TypedISSN) string {
	before, after := strings.TrimRight(title[:at.Label], " ,;:=-"), strings.TrimLeft(title[at.End:], " ")
	switch {
	case strings.HasSuffix(before, "(") && strings.HasPrefix(after, ")"), strings.HasSuffix(before, "[") && strings.HasPrefix(after, "]"):
		before, after = strings.TrimRight(before[:len(before)-1], " ,"), strings.TrimLeft(after[1:], " ")
	case strings.HasSuffix(before, "("):
		return before + strings.TrimLeft(after, " ,;")
	}
	if after == "" || strings.ContainsAny(after[:1], ".,)") {
		return before + after
	}
	return strings.TrimSpace(before + " " + after)
}
