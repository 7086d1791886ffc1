package audit

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/marc"
)

func (c *catalogue) judgeLinks(ctx context.Context) error {
	load := func(at spool.Place) (*lineage.Serial, error) {
		x, err := c.extracts.Read(at)
		if err != nil {
			return nil, err
		}
		return x.serial(), nil
	}
	return c.graph.Judge(ctx, load, func(f lineage.Fault) {
		a := accusation{key: c.graph.Key(f.Node), rule: &linkRules[f.Kind], own: fieldRef{c.graph.Place(f.Node), f.Link}, missing: f.Missing}
		if f.Other != 0 {
			a.theirs = fieldRef{c.graph.Place(f.Other), f.OtherLink}
		}
		c.accusations = append(c.accusations, a)
	})
}

// aboutLink starts the statement of a fault in a link, at the first of some subfields that it has, or else at its type.
func aboutLink(h hearing, codes string) statement {
	f := h.record.link(h.own.index)
	said := statement{fault: fault{at: f.atIndicators(2, 2)}, subject: f.value('a') + f.value('s') + f.value('t') + f.value('w')}
	for _, code := range codes {
		if i := f.index(code); i >= 0 {
			said.at = f.atSubfield(i)
			break
		}
	}
	if h.other != nil && h.theirs.index >= 0 {
		said.theirs = h.other.link(h.theirs.index)
	}
	return said
}

// wordLinkAt words a fault that needs nothing but its place.
func wordLinkAt(codes string) func(*catalogue, hearing) (statement, bool) {
	return func(_ *catalogue, h hearing) (statement, bool) { return aboutLink(h, codes), true }
}

func wordISSNMismatch(_ *catalogue, h hearing) (statement, bool) {
	said, issn := aboutLink(h, "x"), stdnum.FormatISSN(h.other.serial().ISSNs[0])
	said.args, said.theirs = args("ISSN", issn), newField(h.other.record.Field("022"), 1)
	said.fix = withISSN(said.at, issn)
	return said, true
}

// withISSN replaces the number in a subfield, and keeps the punctuation around it.
func withISSN(at place, issn string) *field {
	old := stdnum.ReadISSN(at.field.subs[at.sub].Value)
	return at.field.withText(at.sub, old.Start, old.End, issn)
}

func wordTypeMismatch(c *catalogue, h hearing) (statement, bool) {
	said := aboutLink(h, "")
	own, theirs := h.record.serial().Links[h.own.index].Role, h.other.serial().Links[h.theirs.index].Role
	said.args = args("Own", linkCode(own), "Theirs", linkCode(theirs),
		"OwnInstead", linkCode(c.graph.Answer(theirs)), "TheirsInstead", linkCode(c.graph.Answer(own)))
	if own.Type() == '7' && theirs.Type() == '7' && own.Tag() == "785" && theirs.Tag() == "785" {
		said.says = "order"
	}
	return said, true
}

// linkCode writes a role as cataloguers know it: "785 04".
func linkCode(r lineage.Role) string { return r.Tag() + " 0" + string(r.Type()) }

func wordChronology(_ *catalogue, h hearing) (statement, bool) {
	said := aboutLink(h, "")
	said.args = args("Own", strconv.Itoa(int(h.record.serial().Run.Began)), "Theirs", strconv.Itoa(int(h.other.serial().Run.Began)))
	return said, true
}

func wordMergerDisagrees(_ *catalogue, h hearing) (statement, bool) {
	said := aboutLink(h, "tsa")
	said.args = args("Theirs", linkedTitle(h.other.serial().Links[h.theirs.index]))
	return said, true
}

func wordMissingLink(c *catalogue, h hearing) (statement, bool) {
	said := statement{theirs: h.other.link(h.theirs.index), subject: h.other.id}
	said.add = []*field{c.linkTo(h.other, h.missing, h.record)}
	said.args = args("Theirs", linkCode(h.other.serial().Links[h.theirs.index].Role), "Own", linkCode(h.missing))
	switch h.missing {
	case lineage.MergedWith:
		said.says = "partner"
	case lineage.MergedToForm:
		said.says = "result"
	default:
		if h.missing.EndsTheSerial() && h.record.serial().Run.Current {
			said.says = "ceased"
		}
	}
	return said, true
}

// Czech links give a title and an ISSN, since the union catalogue's 001 is a contributor's own number.
var profilesLinkingByNumber = []string{"marc21", "ua"}

// linkTo builds the field with which one record should name another.
func (c *catalogue) linkTo(target *extract, role lineage.Role, in *extract) *field {
	d := target.serial().Describe(in.serial())
	var subfields []marc.Subfield
	add := func(code rune, text string) {
		if text != "" {
			subfields = append(subfields, marc.Subfield{Code: code, Value: text})
		}
	}
	name := withoutClosingMark(d.Name)
	// Leader/18 c and n say that punctuation is left to the display.
	if form, _ := in.record.LeaderAt(18); name != "" && form != 'c' && form != 'n' && !strings.ContainsAny(name[len(name)-1:], ".?!-") {
		name += "."
	}
	add('a', name)
	add('s', withoutClosingMark(d.UniformTitle))
	add('t', withoutClosingMark(d.Title))
	add('x', d.ISSN)
	if slices.Contains(profilesLinkingByNumber, c.profile.name) || d.Title == "" {
		for _, number := range d.Numbers {
			add('w', number)
		}
	}
	return c.proofread(newField(marc.DataField(role.Tag(), '0', role.Type(), subfields...), 0), in.record)
}

func wordSelfLink(_ *catalogue, h hearing) (statement, bool) {
	said := aboutLink(h, "w")
	f := said.at.field
	if i := slices.IndexFunc(f.subs, func(s marc.Subfield) bool { return s.Code == 'w' && h.record.serial().IsNumbered(s.Value) }); i >= 0 {
		said.at = f.atSubfield(i)
	}
	return said, true
}
