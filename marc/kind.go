package marc

import "strings"

// Kind is the format that a record is in.
type Kind int

// The kinds of record. All but UNIMARC and Other are MARC 21.
const (
	Bibliographic Kind = iota
	Authority
	Holdings
	UNIMARC
	// Other is MARC 21 classification or community information, or a format such as PICA.
	Other
)

// String returns the kind's name in English.
func (k Kind) String() string {
	switch k {
	case Bibliographic:
		return "bibliographic"
	case Authority:
		return "authority"
	case Holdings:
		return "holdings"
	case UNIMARC:
		return "UNIMARC"
	}
	return "other"
}

// Kind tells what the record is. A record is Bibliographic unless something in
// it says otherwise, however few fields it has.
func (r Record) Kind() Kind {
	recordType, _ := r.LeaderAt(6)
	byLeader := kindOfType(recordType)
	var signs formatSigns
	for f := range r.Fields() {
		// Only MARC 21 has these fields, so nearly every record is settled within its first few.
		if byLeader == Bibliographic && (f.Tag() == "008" && len(f.body) == fixedSize || f.Tag() == "245") {
			return Bibliographic
		}
		signs.note(f)
	}
	entryMap, known := r.LeaderAt(23)
	hasUNIMARCField := signs.codedData || signs.unimarcTitle
	hasUNIMARCHint := signs.unimarcSource || known && entryMap == ' '
	hasAuthorityType := recordType == 'x' || recordType == 'y' || recordType == 'z'
	switch {
	case signs.marc21 && byLeader != Bibliographic && signs.title && signs.description:
		// A mistyped Leader/06 does not make a book an authority record.
		return Bibliographic
	case signs.marc21:
		return byLeader
	case signs.codedData && signs.unimarcTitle, hasUNIMARCField && hasUNIMARCHint:
		return UNIMARC
	case signs.authorityRules, hasAuthorityType && (hasUNIMARCField || hasUNIMARCHint):
		// This is an authority record, which need have no 200 or 801.
		return UNIMARC
	case signs.foreignTags && r.Leader() == "":
		return Other
	}
	return byLeader
}

func kindOfType(recordType byte) Kind {
	switch recordType {
	case 'z':
		return Authority
	case 'u', 'v', 'x', 'y':
		return Holdings
	case 'w', 'q':
		return Other
	}
	return Bibliographic
}

// shortestFixed is the least length of an 008 that is a sign of MARC 21.
const shortestFixed = 20

// formatSigns are the fields that tell the formats apart.
type formatSigns struct {
	marc21, title, description             bool
	codedData, unimarcTitle, unimarcSource bool
	authorityRules, foreignTags            bool
}

func (s *formatSigns) note(f Field) {
	switch f.Tag() {
	case "008":
		// Sudoc puts four characters of its own here.
		s.marc21 = s.marc21 || len(f.body) >= shortestFixed
		s.description = s.description || len(f.body) == fixedSize
	case "245":
		s.marc21, s.title = true, true
	case "100":
		// UNIMARC's 100 is coded data that starts with a date; MARC 21's is a name.
		if value := f.Subfield('a'); len(value) >= 20 {
			_, dated := number(value[:8])
			s.codedData = s.codedData || dated
		}
	case "152":
		s.authorityRules = true
	case "200":
		s.unimarcTitle = true
	case "101", "801":
		s.unimarcSource = true
	default:
		s.foreignTags = s.foreignTags || len(f.Tag()) > 3
	}
}

// Deleted reports whether the record says that it is deleted: by Leader/05 d,
// or by Aleph's field DEL (unless it says N) or field STA with DELETED.
func (r Record) Deleted() bool {
	if status, _ := r.LeaderAt(5); status == 'd' {
		return true
	}
	for f := range r.Fields() {
		if f.Tag() != "DEL" && f.Tag() != "STA" {
			continue
		}
		value := strings.TrimSpace(f.Value() + f.Subfield('a'))
		if f.Tag() == "DEL" && !strings.EqualFold(value, "N") || strings.EqualFold(value, "DELETED") {
			return true
		}
	}
	return false
}
