package marc21

import (
	"time"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// Dialect is MARC 21 for the code that serves several formats.
var Dialect dialect.Dialect = &standard{}

type standard struct{}

var conventions = dialect.Conventions{
	Format: dialect.MARC21, Fields: table, BlankIndicator: ' ', Punctuated: true,

	Qualifier: 'q', Price: 'c', IncorrectISSN: 'y', DisownedISSNs: "yz",
	ISSNField: marc.DataField("022", ' ', ' '), ISMNField: marc.DataField("024", '2', ' '), BarcodeField: marc.DataField("024", '3', ' '),

	SeriesTitle: "atnp",

	LinkNumber: LinkNumber, LinkISBN: 'z', LinkWording: 'i',
	LinkTitles: "ts", LinkIdentifiers: "swxz", LinkTargets: "astwxz",
	Ceasing: dialect.Ceasing,
}

func (*standard) Conventions() *dialect.Conventions     { return &conventions }
func (*standard) TagGroup(tag string) string            { return TagGroup(tag) }
func (*standard) Compared(f marc.Field) marc.Field      { return f }
func (*standard) Title(r marc.Record) string            { return Title(r) }
func (*standard) MainTitle(r marc.Record) string        { return MainTitle(r) }
func (*standard) TitleField(r marc.Record) marc.Field   { return TitleField(r) }
func (*standard) FixedData(r marc.Record) marc.Field    { return FixedData(r) }
func (*standard) Language(r marc.Record) string         { return Language(r) }
func (*standard) HasISBDPunctuation(r marc.Record) bool { return HasISBDPunctuation(r) }
func (*standard) OmitsPunctuation(r marc.Record) bool   { return OmitsPunctuation(r) }
func (*standard) NumberingAgency(r marc.Record) string  { return NumberingAgency(r) }
func (*standard) Creator(r marc.Record) string          { return Creator(r) }
func (*standard) LastEditor(r marc.Record) string       { return LastEditor(r) }
func (*standard) DateEntered(r marc.Record) string      { return DateEntered(r) }
func (*standard) Run(r marc.Record) dialect.Run         { return Run(r) }
func (*standard) FirstYear(r marc.Record) (int, bool)   { return FirstYear(r) }
func (*standard) Years(r marc.Record) string            { return Years(r) }
func (*standard) IsCurrent(r marc.Record) bool          { return IsCurrent(r) }
func (*standard) Carrier(r marc.Record) dialect.Carrier { return Carrier(r) }
func (*standard) LinkTag(r dialect.Role) string         { return LinkTag(r) }
func (*standard) LinkType(r dialect.Role) rune          { return LinkType(r) }
func (*standard) LinkCode(r dialect.Role) string        { return LinkCode(r) }
func (*standard) LinkedNumber(number string) string     { return number }
func (*standard) HidesNote(ind1, _ rune) bool           { return ind1 == '1' }

func (*standard) Created(r marc.Record, today int) time.Time { return Created(r, today) }

func (*standard) LinkRole(tag string, ind2 rune) dialect.Role { return LinkRole(tag, ind2) }

func (*standard) Meanings(codes []rune, _ dialect.Kind, _ []marc.Subfield) []rune { return codes }

func (*standard) Cite(name marc.Field, titles []marc.Field) dialect.Citation {
	return Cite(name, titles)
}

func (*standard) NewLink(r dialect.Role, c dialect.Citation, _ marc.Field) marc.Field {
	return NewLink(r, c)
}

// InUTF8 has nothing to do, since package marc sets Leader/09.
func (*standard) InUTF8(r marc.Record) marc.Record { return r }

func (*standard) LinkPairs(wider bool) [][2]dialect.Role {
	pairs := [][2]dialect.Role{
		{dialect.ContinuedBy, dialect.Continues},
		{dialect.SupersededBy, dialect.Supersedes},
		{dialect.SupersededInPartBy, dialect.SupersedesInPart},
		{dialect.SplitInto, dialect.ContinuesInPart}, {dialect.SplitInto, dialect.SupersedesInPart},
		{dialect.ContinuedInPartBy, dialect.SeparatedFrom},
		{dialect.AbsorbedBy, dialect.Absorbed},
		{dialect.AbsorbedInPartBy, dialect.AbsorbedInPart},
		{dialect.ChangedBackTo, dialect.Continues}, {dialect.ChangedBackTo, dialect.Supersedes},
	}
	if wider {
		pairs = append(pairs, [2]dialect.Role{dialect.SupersededInPartBy, dialect.SeparatedFrom}, [2]dialect.Role{dialect.ContinuedInPartBy, dialect.ContinuesInPart})
	}
	return pairs
}
