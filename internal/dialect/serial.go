package dialect

// Run is the years in which a serial appeared. A year that the record does not tell is 0.
type Run struct {
	Began, Ended int16
	// Neither is true of a serial whose status is unknown.
	Current, Ceased bool
}

// Carrier is the form of item, as far as it makes another serial.
type Carrier byte

// The carriers.
const (
	OtherCarrier Carrier = iota
	Online
	Microform
)

// Citation is how a link names a serial. The texts keep the punctuation at their ends.
type Citation struct {
	Name, UniformTitle, Title, ISSN string

	// Numbers are control numbers, as they are typed.
	Numbers []string
}

// Role is what a link says of the serial that it names.
type Role uint8

// The roles of links to earlier titles, and then of links to later ones.
const (
	Continues Role = iota
	ContinuesInPart
	Supersedes
	SupersedesInPart
	FormedByUnion
	Absorbed
	AbsorbedInPart
	SeparatedFrom
	UntypedEarlier

	ContinuedBy
	ContinuedInPartBy
	SupersededBy
	SupersededInPartBy
	AbsorbedBy
	AbsorbedInPartBy
	SplitInto
	// MergedWith is any link of a merger, until the record's other links show it to be one of the last two roles.
	MergedWith
	ChangedBackTo
	UntypedLater
	// MergedToForm is the last of several links of a merger.
	MergedToForm
	// LoneMerger is the only link of a merger, which may name a partner or the result.
	LoneMerger
)

// Roles is a set of roles.
type Roles uint32

// Has reports whether the role is in the set.
func (s Roles) Has(r Role) bool { return s&(1<<r) != 0 }

// The usual sets of roles.
const (
	Earlier Roles = 1<<ContinuedBy - 1
	Later         = (1<<(LoneMerger+1) - 1) &^ Earlier
	Untyped Roles = 1<<UntypedEarlier | 1<<UntypedLater
	Merger  Roles = 1<<MergedWith | 1<<MergedToForm | 1<<LoneMerger
	// Succession leads from a serial to the one that takes its place.
	Succession Roles = 1<<ContinuedBy | 1<<SupersededBy | 1<<ChangedBackTo
	// Ceasing is said only of a serial that has ended.
	Ceasing = Succession | Merger | 1<<AbsorbedBy | 1<<SplitInto
)
