// Package lineage resolves the links in 780 and 785 among the serials of a catalogue,
// and finds where the two ends of a link disagree.
package lineage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/titles"
	"github.com/marcaudit/marcaudit/marc"
)

// Serial is what a record says of a serial's identity and relations.
type Serial struct {
	Run Run
	// ISSNs are the valid ones in 022 $a.
	ISSNs []uint32
	Links []Link

	record  marc.Record
	carrier Carrier
	// agency and number are 003 and 001.
	agency, number string
	// numberFields are 010, 016 and 035, and issnFields 022 and 776.
	numberFields, issnFields []marc.Field
	// name is the 1XX, and titleFields are 130, 222, 240 and 245.
	name        marc.Field
	titleFields []marc.Field
	roles       roleSet
	hasNote     bool

	// The rest is worked out when it is first needed.
	ownNumbers []string
	vocabulary *titles.Vocabulary
	names      []string
	mentions   map[string]mention
}

// Link is a 780 or 785.
type Link struct {
	Field      marc.Field
	Occurrence int
	Role       Role
}

// Read makes s describe a record, and reuses its memory.
func (s *Serial) Read(r marc.Record) {
	*s = Serial{
		record: r, Run: readRun(r), carrier: CarrierOf(r), ISSNs: s.ISSNs[:0], Links: s.Links[:0],
		numberFields: s.numberFields[:0], issnFields: s.issnFields[:0], titleFields: s.titleFields[:0],
	}
	var earlierLinks, laterLinks int
	for f := range r.Fields() {
		switch f.Tag() {
		case "001":
			s.number = strings.TrimSpace(f.Value())
		case "003":
			s.agency = strings.TrimSpace(f.Value())
		case "010", "016", "035":
			s.numberFields = append(s.numberFields, f)
		case "022":
			if issn := issnOf(f.Subfield('a')); issn != 0 {
				s.ISSNs = append(s.ISSNs, issn)
			}
			fallthrough
		case "776":
			s.issnFields = append(s.issnFields, f)
		case "100", "110", "111":
			s.name = f
		case "130", "222", "240", "245":
			s.titleFields = append(s.titleFields, f)
		case "580":
			s.hasNote = true
		case "780":
			earlierLinks++
			s.addLink(f, earlierLinks)
		case "785":
			laterLinks++
			s.addLink(f, laterLinks)
		}
	}
	s.markMergerResult()
	if s.roles&ceasing != 0 {
		// The link is newer than the status, which has a finding of its own.
		s.Run.Current = false
	}
}

func (s *Serial) addLink(f marc.Field, occurrence int) {
	_, linkType := f.Indicators()
	role := roleOf(f.Tag(), linkType)
	s.Links = append(s.Links, Link{f, occurrence, role})
	s.roles |= 1 << role
}

func (s *Serial) markMergerResult() {
	isMerger := func(l Link) bool { return l.Role == MergedWith }
	for i, l := range slices.Backward(s.Links) {
		if !isMerger(l) {
			continue
		}
		s.Links[i].Role = loneMerger
		if slices.ContainsFunc(s.Links[:i], isMerger) {
			s.Links[i].Role = MergedToForm
		}
		return
	}
}

func issnOf(text string) uint32 {
	written := stdnum.ReadISSN(text)
	issn, _ := written.ISSN()
	return issn
}

// knowsISSN reports whether the record gives the ISSN anywhere, if only as wrong or as another carrier's.
func (s *Serial) knowsISSN(issn uint32) bool {
	for _, f := range s.issnFields {
		for sub := range f.Subfields() {
			if (f.Tag() == "022" || sub.Code == 'x') && issnOf(sub.Value) == issn {
				return true
			}
		}
	}
	return false
}

// Vocabulary returns the words of the record's titles and name.
func (s *Serial) Vocabulary() *titles.Vocabulary {
	if s.vocabulary == nil {
		s.vocabulary = titles.Of(s.record)
	}
	return s.vocabulary
}

// Title returns the title that the link gives, or "".
func (l Link) Title() string {
	return strings.TrimSpace(cmp.Or(l.Field.Subfield('t'), l.Field.Subfield('s')))
}

func (l Link) issn() uint32 { return issnOf(l.Field.Subfield('x')) }

// fits reports whether the link's title, if it has one, could be one of the serial's.
func (l Link) fits(target *Serial) bool {
	titled := false
	for sub := range l.Field.Subfields() {
		if sub.Code != 't' && sub.Code != 's' || strings.TrimSpace(sub.Value) == "" {
			continue
		}
		titled = true
		if target.hasTitle(sub.Value) || target.Vocabulary().Covers(sub.Value) || target.Vocabulary().Covers(withoutQualifier(sub.Value)) {
			return true
		}
	}
	return !titled
}

// hasTitle spares folding in the usual case, where a link copies a title letter for letter.
func (s *Serial) hasTitle(title string) bool {
	const ending = " /:;=."
	title = strings.TrimRight(title, ending)
	return slices.ContainsFunc(s.titleFields, func(f marc.Field) bool { return strings.TrimRight(f.Subfield('a'), ending) == title })
}

// withoutQualifier cuts "(Washington, D.C. : Online)" and the like off the end of a title.
func withoutQualifier(title string) string {
	if !strings.HasSuffix(strings.TrimRight(title, " ."), ")") {
		return title
	}
	depth := 0
	for i := len(title) - 1; i > 0; i-- {
		switch title[i] {
		case ')':
			depth++
		case '(':
			if depth--; depth == 0 {
				return title[:i]
			}
		}
	}
	return title
}
