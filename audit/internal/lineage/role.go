package lineage

// Role is what a link says: its tag and type, with the two meanings of 785 type 7 told apart.
type Role uint8

// The roles of 780 and then of 785, each in the order of the second indicator.
const (
	Continues Role = iota
	ContinuesInPart
	Supersedes
	SupersedesInPart
	FormedByUnion
	Absorbed
	AbsorbedInPart
	SeparatedFrom
	untypedEarlier

	ContinuedBy
	ContinuedInPartBy
	SupersededBy
	SupersededInPartBy
	AbsorbedBy
	AbsorbedInPartBy
	SplitInto
	MergedWith
	ChangedBackTo
	untypedLater
	// MergedToForm is the last of several 785s of type 7.
	MergedToForm
	// loneMerger is the only 785 of type 7, which may name a partner or the result.
	loneMerger
)

func roleOf(tag string, linkType rune) Role {
	first, untyped := Continues, untypedEarlier
	if tag == "785" {
		first, untyped = ContinuedBy, untypedLater
	}
	if linkType < '0' || linkType-'0' >= rune(untyped-first) {
		return untyped
	}
	return first + Role(linkType-'0')
}

// Tag returns 780 or 785.
func (r Role) Tag() string {
	if earlier.has(r) {
		return "780"
	}
	return "785"
}

// Type returns the second indicator of a role that has one.
func (r Role) Type() rune {
	switch {
	case earlier.has(r):
		return '0' + rune(r)
	case merger.has(r):
		return '7'
	}
	return '0' + rune(r-ContinuedBy)
}

// EndsTheSerial reports whether only a serial that has ceased can have a link of the role.
func (r Role) EndsTheSerial() bool { return ceasing.has(r) }

type roleSet uint32

func (s roleSet) has(r Role) bool { return s&(1<<r) != 0 }

const (
	earlier roleSet = 1<<ContinuedBy - 1
	later           = (1<<(loneMerger+1) - 1) &^ earlier
	untyped roleSet = 1<<untypedEarlier | 1<<untypedLater
	merger  roleSet = 1<<MergedWith | 1<<MergedToForm | 1<<loneMerger
	// succession leads from a serial to the one that takes its place.
	succession roleSet = 1<<ContinuedBy | 1<<SupersededBy | 1<<ChangedBackTo
	// ceasing is said only of a serial that has ended.
	ceasing = succession | merger | 1<<AbsorbedBy | 1<<SplitInto
	// A link of followedBy or following names a serial whose run does not overlap that of its own.
	followedBy         = succession | 1<<SplitInto
	following  roleSet = 1<<(FormedByUnion+1) - 1
)

// pairs holds, for each role, the roles that answer it in the other record.
type pairs [loneMerger + 1]roleSet

func newPairs(wider bool) *pairs {
	list := [][2]Role{
		{ContinuedBy, Continues},
		{SupersededBy, Supersedes},
		{SupersededInPartBy, SupersedesInPart},
		{SplitInto, ContinuesInPart}, {SplitInto, SupersedesInPart},
		{MergedToForm, FormedByUnion}, {MergedWith, MergedWith},
		{loneMerger, FormedByUnion}, {loneMerger, MergedWith}, {loneMerger, loneMerger},
		{ContinuedInPartBy, SeparatedFrom},
		{AbsorbedBy, Absorbed},
		{AbsorbedInPartBy, AbsorbedInPart},
		{ChangedBackTo, Continues}, {ChangedBackTo, Supersedes},
	}
	if wider {
		list = append(list, [2]Role{SupersededInPartBy, SeparatedFrom}, [2]Role{ContinuedInPartBy, ContinuesInPart})
	}
	// A type that is not defined has its own finding, and is not held against the other record.
	for r := range loneMerger + 1 {
		list = append(list, [2]Role{untypedEarlier, r}, [2]Role{untypedLater, r})
	}
	var p pairs
	for _, pair := range list {
		p[pair[0]] |= 1 << pair[1]
		p[pair[1]] |= 1 << pair[0]
	}
	return &p
}

// answering returns the roles that answer any of a set.
func (p *pairs) answering(roles roleSet) (answers roleSet) {
	for r, answer := range p {
		if roles.has(Role(r)) {
			answers |= answer
		}
	}
	return answers
}

// usualAnswer returns the link to add for a role, in a record that has these roles already.
func (p *pairs) usualAnswer(r Role, present roleSet) Role {
	if p[r].has(SplitInto) && present.has(SplitInto) {
		return SplitInto
	}
	answer := Continues
	for !(p[r] &^ untyped).has(answer) {
		answer++
	}
	return answer
}

// opposite returns the roles that point the other way, whether or not their type is right.
func opposite(r Role) roleSet {
	switch {
	case earlier.has(r):
		return later
	case merger.has(r):
		return earlier | merger
	}
	return earlier
}
