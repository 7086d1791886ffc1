// Package lineage resolves the links to earlier and later titles among the serials of a catalogue,
// and finds where the two ends of a link disagree.
package lineage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/audit/internal/titles"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/marc"
)

// Serial is what a record says of a serial's identity and relations.
type Serial struct {
	Run dialect.Run
	// ISSNs are its own valid ones.
	ISSNs []uint32
	Links []Link

	record  marc.Record
	dialect dialect.Dialect
	carrier dialect.Carrier
	// agency and number make the record's own control number.
	agency, number string
	ownNumberField marc.Field
	// numberFields hold its numbers in other catalogues, and issnFields its ISSNs on any carrier.
	numberFields, issnFields []marc.Field
	// name is the main entry, and titleFields hold the title proper and the uniform titles.
	// They and issnFields are in the form of [dialect.Dialect.Compared].
	name        marc.Field
	titleFields []marc.Field
	roles       dialect.Roles
	hasNote     bool
	// codedCurrent is what the record says of its status, whatever its links do.
	codedCurrent bool

	// The rest is worked out when it is first needed.
	ownNumbers []string
	vocabulary *titles.Vocabulary
	names      []string
	mentions   map[string]mention
}

// Link is a field that names an earlier or a later title.
type Link struct {
	Field      marc.Field
	Occurrence int
	Role       dialect.Role

	// compared is the field in the form of [dialect.Dialect.Compared].
	compared marc.Field
	// isLoose is [dialect.Conventions.LooseLinks].
	isLoose bool
}

// Read makes s describe a record, and reuses its memory.
func (s *Serial) Read(r marc.Record, in dialect.Dialect) {
	*s = Serial{
		record: r, dialect: in, Run: in.Run(r), carrier: in.Carrier(r), ISSNs: s.ISSNs[:0], Links: s.Links[:0],
		numberFields: s.numberFields[:0], issnFields: s.issnFields[:0], titleFields: s.titleFields[:0],
	}
	fields := in.Conventions().Fields
	for f := range r.Fields() {
		if kind := fields.Define(f.Tag()).Kind; kind.Is(dialect.SerialFacts) {
			s.addField(kind, f)
		}
	}
	s.markMergerResult()
	s.codedCurrent = s.Run.Current
	if s.roles&in.Conventions().Ceasing != 0 {
		// The link is newer than the status, which has a finding of its own.
		s.Run.Current = false
	}
}

func (s *Serial) addField(kind dialect.Kind, f marc.Field) {
	switch kind {
	case dialect.RecordNumber:
		s.number, s.ownNumberField = s.dialect.LinkedNumber(strings.TrimSpace(f.Value())), f
	case dialect.NumberingAgency:
		s.agency = strings.TrimSpace(f.Value())
	case dialect.OtherRecordNumber:
		s.numberFields = append(s.numberFields, f)
	case dialect.ISSN:
		if issn := issnOf(marc21.OwnISSN(f)); issn != 0 {
			s.ISSNs = append(s.ISSNs, issn)
		}
		s.issnFields = append(s.issnFields, s.dialect.Compared(f))
	case dialect.OtherCarrierLink:
		s.issnFields = append(s.issnFields, s.dialect.Compared(f))
	case dialect.MainName:
		s.name = s.dialect.Compared(f)
	case dialect.TitleProper, dialect.UniformTitle:
		s.titleFields = append(s.titleFields, s.dialect.Compared(f))
	case dialect.LinkNote:
		s.hasNote = true
	case dialect.EarlierLink, dialect.LaterLink:
		s.addLink(f)
	}
}

func (s *Serial) addLink(f marc.Field) {
	_, linkType := f.Indicators()
	role := s.dialect.LinkRole(f.Tag(), linkType)
	occurrence := 1
	for _, earlier := range slices.Backward(s.Links) {
		if earlier.Field.Tag() == f.Tag() {
			occurrence += earlier.Occurrence
			break
		}
	}
	s.Links = append(s.Links, Link{f, occurrence, role, s.dialect.Compared(f), s.dialect.Conventions().LooseLinks})
	s.roles |= 1 << role
}

// continuesAsMerger reports whether a link that says "continued by" may name the result of the serial's merger.
func (s *Serial) continuesAsMerger() bool {
	return s.roles.Has(dialect.MergedWith) && s.roles&s.dialect.Conventions().Companions[dialect.MergedWith] != 0
}

func (s *Serial) markMergerResult() {
	isMerger := func(l Link) bool { return l.Role == dialect.MergedWith }
	for i, l := range slices.Backward(s.Links) {
		if !isMerger(l) {
			continue
		}
		s.Links[i].Role = dialect.LoneMerger
		if slices.ContainsFunc(s.Links[:i], isMerger) && !s.continuesAsMerger() {
			s.Links[i].Role = dialect.MergedToForm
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
			if (marc21.KindOf(f) == dialect.ISSN || sub.Code == marc21.LinkISSN) && issnOf(sub.Value) == issn {
				return true
			}
		}
	}
	return false
}

// Vocabulary returns the words of the record's titles and name.
func (s *Serial) Vocabulary() *titles.Vocabulary {
	if s.vocabulary == nil {
		s.vocabulary = titles.Of(s.record, s.dialect)
	}
	return s.vocabulary
}

// Title returns the title that the link gives, or "".
func (l Link) Title() string {
	return strings.TrimSpace(cmp.Or(l.compared.Subfield(marc21.LinkTitle), l.compared.Subfield(marc21.LinkUniformTitle)))
}

// Name returns the main entry that the link gives, or "".
func (l Link) Name() string { return l.compared.Subfield(marc21.LinkName) }

// Number returns the first control number that the link gives, or "".
func (l Link) Number() string { return l.compared.Subfield(marc21.LinkNumber) }

// Label returns what the link calls its target, for display. It keeps the punctuation at its end.
func (l Link) Label() string {
	named := strings.TrimSpace(l.Name() + " " + l.Title())
	return strings.TrimSpace(cmp.Or(named, l.compared.Subfield(marc21.LinkISSN), l.Number()))
}

// issn returns the ISSN that the link gives, or 0.
func (l Link) issn() uint32 {
	if !l.isLoose {
		return issnOf(l.compared.Subfield(marc21.LinkISSN))
	}
	if all := l.issns(); len(all) == 1 {
		return all[0]
	}
	return 0
}

// issns returns the different valid ISSNs in a loose link, which may name several serials.
func (l Link) issns() (all []uint32) {
	if !l.isLoose {
		return nil
	}
	for sub := range l.compared.Subfields() {
		if issn := issnOf(sub.Value); sub.Code == marc21.LinkISSN && issn != 0 && !slices.Contains(all, issn) {
			all = append(all, issn)
		}
	}
	return all
}

// confirms reports whether a link's title or ISSN agrees with the record that has its number, or it has neither.
func (l Link) confirms(target *Serial) bool {
	issn := l.issn()
	if issn != 0 && target.knowsISSN(issn) {
		return true
	}
	return l.fits(target) && (l.Title() != "" || issn == 0)
}

// fits reports whether the link's title, if it has one, could be one of the serial's.
func (l Link) fits(target *Serial) bool {
	titled := false
	for sub := range l.compared.Subfields() {
		if sub.Code != marc21.LinkTitle && sub.Code != marc21.LinkUniformTitle || strings.TrimSpace(sub.Value) == "" {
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
	return slices.ContainsFunc(s.titleFields, func(f marc.Field) bool { return strings.TrimRight(marc21.Lead(f), ending) == title })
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
			depth--
			if depth == 0 {
				return title[:i]
			}
		}
	}
	return title
}
