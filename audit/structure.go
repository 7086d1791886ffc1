package audit

import (
	"slices"
	"strings"
	"unicode"
)

// definition is what MARC 21 allows in a field.
type definition struct {
	ind1, ind2       string
	once, repeatable string
}

var definitions = func() (all [len(keptTags)]definition) {
	for kind, d := range map[tagSet]definition{
		// 020 $b is obsolete, but was right when old records were made.
		tag020: {" ", " ", "ac6", "bqz8"},
		tag902: {" ", " ", "ac6", "qz8"},
		tag022: {" 01", " ", "al026", "myz18"},
		tag490: {"01", " ", "l36", "avxyz78"},
		tag800: {"013", " ", "abdfhloqrtuvx2367", "cegjkmnpswy01458"},
		tag810: {"012", " ", "afhlortuvx2367", "bcdegkmnpswy01458"},
		tag811: {"012", " ", "afhlqtuvx2367", "cdegjknpswy01458"},
		tag830: {" ", "0123456789", "afhlortvx2367", "dgkmnpswy0158"},
		tag780: {"01", "01234567", "abcdhmstuxy67", "giklnorwz48"},
		tag785: {"01", "012345678", "abcdhmstuxy67", "giklnorwz48"},
	} {
		all[kind.slot()] = d
	}
	return all
}()

// structureFamily is a family's fields, with a right field and a wrong one for each of its four rules.
type structureFamily struct {
	family                                       Family
	tags                                         tagSet
	right, indicator, undefined, repeated, empty string
}

func init() {
	for _, s := range []structureFamily{
		{
			family: Number, tags: tag020 | tag022 | tag902,
			right:     "020 ## $a0385133553$qcloth",
			indicator: "020 1# $a0385133553$qcloth",
			undefined: "020 ## $a0385133553$dcloth",
			repeated:  "020 ## $a0385133553$a0160833086",
			empty:     "020 ## $a0385133553$q",
		},
		{
			family: Series, tags: tag490 | seriesEntryTags,
			right:     "490 0# $aRiver studies. Maps",
			indicator: "490 #0 $aRiver studies. Maps",
			undefined: "490 0# $aRiver studies.$pMaps",
			repeated:  "490 0# $31990-1995:$32001- :$aRiver studies. Maps",
			empty:     "490 0# $aRiver studies. Maps$v",
		},
		{
			family: Link, tags: linkTags,
			right:     "785 00 $tHarbour news",
			indicator: "785 0# $tHarbour news",
			undefined: "785 00 $tHarbour news$v1990",
			repeated:  "785 00 $tHarbour news$tPort review",
			empty:     "785 00 $tHarbour news$x",
		},
	} {
		register(
			s.rule("indicator", Error, s.indicator, checkIndicators, nil),
			s.rule("subfield-undefined", Error, s.undefined, checkUndefined, localSubfieldsOf(s.tags)),
			s.rule("subfield-repeated", Error, s.repeated, checkRepeated, localSubfieldsOf(s.tags)),
			s.rule("subfield-empty", Warning, s.empty, checkEmpty, localSubfieldsOf(s.tags)),
		)
	}
}

func (s structureFamily) rule(name string, severity Severity, wrong string, check func(*checker, *field), uses func(*Auditor) string) Rule {
	return Rule{
		ID: string(s.family) + "-" + name, Family: s.family, Severity: severity,
		Citation: "MARC 21 Bibliographic, " + (s.tags &^ tag902).String(),
		Wrong:    wrong, Right: s.right,
		tags: s.tags, in880: true, check: check, texts: name, uses: uses,
	}
}

// localSubfieldsOf returns the [Rule.uses] of a rule that allows for local subfields.
func localSubfieldsOf(tags tagSet) func(*Auditor) string {
	return func(a *Auditor) string {
		var declared strings.Builder
		for _, tag := range keptTags {
			if codes := []rune(a.settings.LocalSubfields[tag]); len(codes) > 0 && tagBit(tag)&tags != 0 {
				slices.Sort(codes)
				declared.WriteString(tag + string(codes))
			}
		}
		return declared.String()
	}
}

// standardTag is the tag whose definition the field follows.
func (f *field) standardTag() string { return keptTags[f.kind.slot()] }

func checkIndicators(c *checker, f *field) {
	d := &definitions[f.kind.slot()]
	firstRight, secondRight := strings.ContainsRune(d.ind1, f.ind1), strings.ContainsRune(d.ind2, f.ind2)
	if firstRight && secondRight {
		return
	}
	ft := fault{at: f.atIndicators(1, 2), says: "both",
		args: args("Tag", f.standardTag(), "First", listIndicators(d.ind1), "Second", listIndicators(d.ind2))}
	if firstRight {
		ft.at, ft.says = f.atIndicators(2, 2), "second"
	} else if secondRight {
		ft.at, ft.says = f.atIndicators(1, 1), "first"
	}
	c.report(ft)
}

func listIndicators(values string) string {
	if len(values) > 3 {
		return values[:1] + "-" + values[len(values)-1:]
	}
	return strings.Join(strings.Split(strings.ReplaceAll(values, " ", "#"), ""), ", ")
}

func (f *field) defines(code rune) bool {
	d := &definitions[f.kind.slot()]
	return strings.ContainsRune(d.once, code) || strings.ContainsRune(d.repeatable, code)
}

func (c *checker) isLocal(f *field, code rune) bool {
	return code == '9' || strings.ContainsRune(c.settings.LocalSubfields[f.standardTag()], code)
}

func checkUndefined(c *checker, f *field) {
	for i, s := range f.subs {
		if f.defines(s.Code) || c.isLocal(f, s.Code) {
			continue
		}
		ft := fault{at: f.atSubfield(i), args: args("Tag", f.standardTag(), "Code", string(s.Code))}
		switch {
		case unicode.Is(unicode.Cyrillic, s.Code):
			ft.says = "cyrillic"
		case f.kind == tag490 && (s.Code == 'n' || s.Code == 'p'):
			ft.says = "part"
		}
		c.report(ft)
	}
}

func checkRepeated(c *checker, f *field) {
	once := definitions[f.kind.slot()].once
	var seen, reported uint32
	for i, s := range f.subs {
		at := strings.IndexRune(once, s.Code)
		if at < 0 || isBlank(s.Value) {
			continue
		}
		if bit := uint32(1) << at; seen&^reported&bit != 0 && !c.isLocal(f, s.Code) {
			reported |= bit
			c.report(fault{at: f.atSubfield(i), args: args("Tag", f.standardTag(), "Code", string(s.Code))})
		}
		seen |= 1 << at
	}
}

func checkEmpty(c *checker, f *field) {
	for i, s := range f.subs {
		if isBlank(s.Value) && f.defines(s.Code) && !c.isLocal(f, s.Code) {
			c.report(fault{at: f.atSubfield(i), args: args("Code", string(s.Code))})
		}
	}
}
