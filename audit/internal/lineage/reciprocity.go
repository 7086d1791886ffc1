package lineage

import (
	"cmp"
	"slices"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// checkReciprocity charges each of a node's targets that does not name it.
func (j *judge) checkReciprocity(n Node) {
	for i, e := range j.links(n) {
		target := j.trusted(e)
		if target == 0 || j.node(target).carrier != j.node(n).carrier {
			continue
		}
		linksBack, isFirst := j.tie(target, n).all != 0, j.tie(n, target).first == i
		if linksBack || !isFirst {
			continue
		}
		role, told := j.meaning(n, e)
		isSure := told && (e.step != byTitle || j.surelyMeant(n, i, role, target))
		if !isSure || j.isSuspect(n, role, target) || j.namesBack(target, n, role) {
			continue
		}
		if role == dialect.MergedWith && j.disputesMerger(target, n) {
			continue
		}
		missing := j.answer(role, n, target)
		j.reportMissing(Fault{Kind: NotReciprocal, Node: target, Link: noLink, Other: n, OtherLink: int32(i), Wanted: missing})
		switch {
		case dialect.Earlier.Has(missing):
			j.node(target).flags |= lacksEarlier
		case missing == dialect.MergedToForm:
			j.node(target).flags |= lacksMergerResult
		}
	}
}

// summarised is the least number of missing links that a note may stand for, as in
// "Supersedes the editions for Alabama and the other 49 states".
const summarised = 10

// reportMissing holds a fault back if the record has a note, which may turn out to stand for many such links.
func (j *judge) reportMissing(f Fault) {
	if s := j.serial(f.Node); s.hasNote && s.roles.Has(f.Wanted) {
		j.noted[f.Node] = append(j.noted[f.Node], f)
		return
	}
	j.report(f)
}

// reportNoted reports the faults that were held back, where they are too few for a summary.
func (j *judge) reportNoted(n Node) {
	if faults := j.noted[n]; j.complete && len(faults) < summarised {
		for _, f := range faults {
			j.report(f)
		}
	}
}

// isSuspect reports whether a link is more likely wrong than its target is: it runs
// against the years, or it skips a title that the target and the node both link with.
func (j *judge) isSuspect(n Node, role dialect.Role, target Node) bool {
	const replacing = dialect.Succession | 1<<dialect.Continues | 1<<dialect.Supersedes
	switch {
	case !replacing.Has(role):
		return false
	case dialect.Later.Has(role) && j.startsFirst(target, n), dialect.Earlier.Has(role) && j.startsFirst(n, target):
		return true
	case j.node(target).edges > manyLinks:
		return false
	}
	towards := replacing & opposite(role)
	for _, e := range j.links(target) {
		between := e.resolved()
		if !towards.Has(e.role) {
			continue
		}
		mayBeAbsent := between == 0 && !j.complete
		if mayBeAbsent || between != 0 && j.tie(between, n).all&towards != 0 {
			return true
		}
	}
	return false
}

// disputesMerger reports whether a partner has a link of another type to the result of a node's merger.
// That has a finding of its own, and until it is settled the partner is not known to be one.
func (j *judge) disputesMerger(partner, n Node) bool {
	link, found := j.mergerResult(n)
	if !found {
		return false
	}
	result := j.trusted(j.edge(n, link))
	if result == 0 || j.tie(partner, result).trusted == 0 || j.tie(result, partner).trusted == 0 {
		return false
	}
	return !j.answers(partner, result) && !j.answers(result, partner)
}

// meaning returns a link's role, if it can be told. In a merger whose fields are short of one,
// the last may name a partner, so the years decide.
func (j *judge) meaning(n Node, e *edge) (dialect.Role, bool) {
	if e.role != dialect.LoneMerger && e.role != dialect.MergedToForm {
		return e.role, !dialect.Untyped.Has(e.role)
	}
	own, target := j.node(n).run, j.node(e.target).run
	partner, result := bearsOut(dialect.MergedWith, own, target), bearsOut(dialect.MergedToForm, own, target)
	if e.role == dialect.MergedToForm || result && !partner {
		return dialect.MergedToForm, true
	}
	return dialect.MergedWith, partner && !result
}

// surelyMeant reports whether a match by title alone is firm enough to blame the target.
func (j *judge) surelyMeant(n Node, i int, role dialect.Role, target Node) bool {
	if !bearsOut(role, j.node(n).run, j.node(target).run) {
		return false
	}
	own, other := j.serial(n), j.serial(target)
	link := own.Links[i]
	if link.compared.Subfield(marc21.LinkEdition) != "" {
		// Editions share their title and their years.
		return false
	}
	// Without $a, "Annual report" is not known to be that of another body than the linking serial's.
	return link.Name() != "" || other.name.Tag() == "" ||
		fold.Key(marc21.Lead(other.name)) == fold.Key(marc21.Lead(own.name))
}

// answer returns the link that the target should have to a node.
func (j *judge) answer(role dialect.Role, n, target Node) dialect.Role {
	answer := j.pairsOf(n).usualAnswer(role, j.serial(target).roles)
	if (answer == dialect.ContinuedBy || answer == dialect.SupersededBy) && j.returnsTo(target, n) {
		return dialect.ChangedBackTo
	}
	return answer
}

// returnsTo reports whether a serial came from the very title proper that its successor has.
func (j *judge) returnsTo(n, successor Node) bool {
	return j.mentionsOf(n, successor).elsewhere&(1<<dialect.Continues|1<<dialect.Supersedes) != 0
}

// mention is the roles of a record's links that give some number or title.
type mention struct {
	// elsewhere has the links that give a title, but are known to mean another record with it.
	sure, elsewhere dialect.Roles
}

// namesBack reports whether a target has a link that a cataloguer would take to mean the node.
// A link to its print version or to a duplicate record counts, and so does a title typed loosely.
func (j *judge) namesBack(target, n Node, role dialect.Role) bool {
	if m := j.mentionsOf(target, n); m.sure != 0 || m.elsewhere&opposite(role) != 0 {
		return true
	}
	if j.node(target).edges > manyLinks {
		return false
	}
	for i, e := range j.links(target) {
		link := j.serial(target).Links[i]
		if link.isLoose && e.resolved() == 0 && j.serial(n).Vocabulary().CoversMost(link.Title()) {
			return true
		}
		if !j.pairsOf(n).answers[role].Has(e.role) {
			continue
		}
		// A link that is set aside may have been meant for the node, and has a finding of its own.
		if e.flags&setAside != 0 || j.trusted(e) == 0 && link.resembles(j.serial(n)) {
			return true
		}
	}
	return false
}

// resembles also reads a title that was typed into $a. A link with another's number must come closer.
func (l Link) resembles(s *Serial) bool {
	title := withoutQualifier(cmp.Or(l.Title(), l.Name()))
	if l.Number() != "" {
		return s.Vocabulary().Spells(title)
	}
	return s.Vocabulary().Covers(title)
}

// mentionsOf returns the roles of the links in which one node gives a number or title of another.
func (j *judge) mentionsOf(from, named Node) (found mention) {
	if j.node(from).edges == 0 {
		return found
	}
	s := j.serial(from)
	if s.mentions == nil {
		s.mentions = map[string]mention{}
		for i, e := range j.links(from) {
			s.addMentions(s.Links[i], e.resolved() != 0)
		}
	}
	for _, key := range j.serial(named).allKeys() {
		m := s.mentions[key]
		found = mention{found.sure | m.sure, found.elsewhere | m.elsewhere}
	}
	return found
}

func (s *Serial) addMentions(l Link, resolved bool) {
	add := func(key []byte, sure bool) {
		m := s.mentions[string(key)]
		if sure {
			m.sure |= 1 << l.Role
		} else {
			m.elsewhere |= 1 << l.Role
		}
		s.mentions[string(key)] = m
	}
	numbered := false
	for n := range s.linkedNumbers(l) {
		if key, ok := n.appendKey(nil); ok {
			add(key, true)
			numbered = true
		}
	}
	for _, issn := range append(l.issns(), l.issn()) {
		if issn != 0 {
			add(appendISSNKey(nil, issn), true)
		}
	}
	name := l.Name()
	for _, title := range []string{l.compared.Subfield(marc21.LinkTitle), l.compared.Subfield(marc21.LinkUniformTitle), withoutQualifier(l.Title())} {
		if key := appendLinkedTitle(nil, title, name); len(key) > 0 {
			add(key, !resolved && !numbered && l.Role != dialect.ChangedBackTo)
		}
	}
}

// allKeys returns all that a link could call the serial by, cancelled numbers included.
func (s *Serial) allKeys() []string {
	if s.names != nil {
		return s.names
	}
	s.names = slices.Clone(s.numberKeys())
	for _, n := range s.cancelledNumbers() {
		if key, ok := n.appendKey(nil); ok {
			s.names = append(s.names, string(key))
		}
	}
	for _, issn := range s.ISSNs {
		s.names = append(s.names, string(appendISSNKey(nil, issn)))
	}
	for key := range s.titleKeys(new([]byte)) {
		s.names = append(s.names, string(key))
	}
	return s.names
}
