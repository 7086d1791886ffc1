// Package dialect has the terms in which a record is understood, whatever its format.
// Its sub-packages say which tags, subfields and positions of a format hold them.
package dialect

// Kind is what a field is for. A field has one kind or none, and kinds join with | into a set.
type Kind uint32

// The kinds of field.
const (
	RecordNumber Kind = 1 << iota
	NumberingAgency
	// OtherRecordNumber is the record's number in another catalogue.
	OtherRecordNumber
	FixedData
	ISBN
	// IssueISBN holds the ISBN of a serial's issue, in the practices that have such a field.
	IssueISBN
	ISSN
	ClusterISSN
	MainName
	TitleProper
	// UniformTitle includes the key title of a serial.
	UniformTitle
	VariantTitle
	// ObsoleteSeries is a series statement that is its own entry.
	ObsoleteSeries
	SeriesStatement
	// NameSeriesEntry is under a person or a corporate body.
	NameSeriesEntry
	MeetingSeriesEntry
	TitleSeriesEntry
	GeneralNote
	ReproductionNote
	LinkNote
	OtherCarrierLink
	EarlierLink
	LaterLink
	// OtherScript repeats another field in another script.
	OtherScript
)

// The usual sets of kinds.
const (
	AuthorSeriesEntries = NameSeriesEntry | MeetingSeriesEntry
	SeriesEntries       = AuthorSeriesEntries | TitleSeriesEntry
	Links               = EarlierLink | LaterLink
	// OwnISBNs hold the ISBNs of the publication itself.
	OwnISBNs  = ISBN | IssueISBN
	WithISBNs = OwnISBNs | Links
	WithISSNs = ISSN | ClusterISSN | ObsoleteSeries | SeriesStatement | SeriesEntries | Links
	// Naming are the fields by which a publication is known.
	Naming = MainName | TitleProper | UniformTitle | VariantTitle
	// SerialFacts are the fields that tell who a serial is and how it relates to others.
	SerialFacts = Naming | OtherScript | RecordNumber | NumberingAgency | OtherRecordNumber | FixedData |
		ISSN | LinkNote | OtherCarrierLink | Links
)

// Is reports whether the kind is in the set.
func (k Kind) Is(set Kind) bool { return k&set != 0 }

// Definition is what a format says of one tag. Each string but Tag lists indicator values or subfield codes.
type Definition struct {
	Tag  string
	Kind Kind
	// These are empty for a field whose structure is not checked.
	Ind1, Ind2       string
	Once, Repeatable string
	// These subfields hold standard numbers. Cancelled ones include those known to be incorrect.
	ISBNs, CancelledISBNs string
	ISSNs, CancelledISSNs string
	// Transcribed means that a number with a square bracket is given as printed or as supplied, and is not read.
	Transcribed bool
}

// ControlNumber is a record's number in some agency's numbering.
type ControlNumber struct {
	Agency, Number string
	// Bare means that a link names no agency, and is taken to use its own record's numbering.
	Bare bool
}

// The agencies whose numbers have a field or a spelling of their own.
const (
	LibraryOfCongress = "DLC"
	OCLC              = "OCoLC"
	LibraryOfCanada   = "CaOONL"
)
