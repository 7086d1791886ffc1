package dialect

import (
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

// Format is a family of dialects. Records are compared only within one.
type Format uint8

// The formats.
const (
	MARC21 Format = iota
	UNIMARC
)

// Dialect says where the records of one format have what the rules look at.
type Dialect interface {
	Conventions() *Conventions
	// TagGroup returns one tag for all those that a catalogue treats alike: the links, and the series entries.
	TagGroup(tag string) string
	// Meanings appends the code that each subfield of a field with embedded fields stands for.
	// It appends nothing for any other field.
	Meanings(codes []rune, kind Kind, subfields []marc.Subfield) []rune
	// Compared returns a title, a name, an ISSN or a link as it is compared with those of other
	// records. The tags and subfields of MARC 21 serve as the common form.
	Compared(f marc.Field) marc.Field

	// Title returns the title proper with its parts, in NFC, and MainTitle its first element.
	Title(marc.Record) string
	MainTitle(marc.Record) string
	TitleField(marc.Record) marc.Field
	// FixedData returns the field that holds the coded data.
	FixedData(marc.Record) marc.Field
	// Language returns the code of the item's language, or "".
	Language(marc.Record) string
	HasISBDPunctuation(marc.Record) bool
	// OmitsPunctuation reports whether the record says that punctuation is left to the display.
	OmitsPunctuation(marc.Record) bool

	// NumberingAgency, Creator and LastEditor return the code of an agency, or "".
	NumberingAgency(marc.Record) string
	Creator(marc.Record) string
	LastEditor(marc.Record) string
	// DateEntered returns the day on which the record was made as it is typed, or "".
	DateEntered(marc.Record) string
	// Created returns that day, or the zero time. Today is written as the number YYYYMMDD.
	Created(r marc.Record, today int) time.Time
	// LinkedNumber returns the form in which links give a record's control number.
	LinkedNumber(number string) string

	Run(marc.Record) Run
	// FirstYear returns the year of publication, or the one in which a serial began.
	FirstYear(marc.Record) (year int, known bool)
	// Years returns a serial's run as it is coded, for a message.
	Years(marc.Record) string
	// IsCurrent reports whether a serial is coded as still appearing, and nothing shows that it began anew.
	IsCurrent(marc.Record) bool
	Carrier(marc.Record) Carrier
	// IsPart reports whether the record is of a part that may carry the number of the whole, such as a chapter.
	IsPart(marc.Record) bool

	// LinkRole returns what a link with this tag and second indicator says.
	LinkRole(tag string, ind2 rune) Role
	// LinkTag returns the tag of a link with the role. LinkType returns its second indicator, or 0 where the tag tells all.
	LinkTag(Role) string
	LinkType(Role) rune
	// LinkCode writes a role as cataloguers know it.
	LinkCode(Role) string
	// HidesNote reports whether a link with these indicators leaves its display to a note.
	HidesNote(ind1, ind2 rune) bool
	// LinkPairs returns the roles that answer each other. Wider accepts those of some practices too.
	LinkPairs(wider bool) [][2]Role
	// Cite returns the name and titles by which a link names the serial with this main entry and these title fields.
	Cite(name marc.Field, titles []marc.Field) Citation
	// NewLink returns the field that names a serial in a role, written like the link that it answers.
	NewLink(r Role, c Citation, answered marc.Field) marc.Field

	// InUTF8 returns a record that is fit to be written in UTF-8.
	InUTF8(marc.Record) marc.Record
}

// Conventions are the tags, subfields and habits in which dialects differ. A code is 0 where there is no such subfield.
type Conventions struct {
	Format Format
	Fields *Table
	// NumbersOnly means that only the record's own ISBNs and ISSNs are understood.
	NumbersOnly bool
	// BlankIndicator is a sign that stands for a blank, beside # and ^.
	BlankIndicator rune
	// Punctuated means that ISBD's marks and parentheses may be typed in the subfields.
	Punctuated bool

	// Qualifier and Price are subfields beside an ISBN.
	Qualifier, Price rune
	// IncorrectISSN takes a misprinted number. No subfield in DisownedISSNs can hold the serial's own.
	IncorrectISSN rune
	DisownedISSNs string
	// These fields take the numbers that are found in the place of an ISBN. They have no subfields.
	ISSNField, ISMNField, BarcodeField marc.Field

	// SeriesTitle lists the subfields with the title of a series and of its parts.
	SeriesTitle string
	// LinkedSeries means that a series entry is a link to the record of the series. It then makes no pair with a statement.
	LinkedSeries bool

	// LinkWording words the relation, in place of the note that its type generates.
	LinkNumber, LinkISBN, LinkWording rune
	// LinkTitles may hold the title, LinkIdentifiers tell a serial from one of the same name and
	// title, and any of LinkTargets says which serial is meant.
	LinkTitles, LinkIdentifiers, LinkTargets string
	// Ceasing are the roles that are said only of a serial that has ended.
	Ceasing Roles
	// Companions gives, for a role that takes several links, the other roles that may be the rest.
	Companions map[Role]Roles
	// Answers gives the link to propose in answer to a role, where that is not the first role that pairs with it.
	Answers map[Role]Role
	// LooseLinks means that a link's number names no agency, so that its title or ISSN must bear it out,
	// and that titles and ISSNs are often typed into each other's subfields.
	LooseLinks bool
}
