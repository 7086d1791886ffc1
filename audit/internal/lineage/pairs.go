package lineage

import "github.com/marcaudit/marcaudit/internal/dialect"

// A link of followedBy or following names a serial whose run does not overlap that of its own.
const (
	followedBy               = dialect.Succession | 1<<dialect.SplitInto
	following  dialect.Roles = 1<<(dialect.FormedByUnion+1) - 1
)

// pairs holds, for each role, the roles that answer it in the other record.
type pairs [dialect.LoneMerger + 1]dialect.Roles

func newPairs(wider bool) *pairs {
	list := [][2]dialect.Role{
		{dialect.ContinuedBy, dialect.Continues},
		{dialect.SupersededBy, dialect.Supersedes},
		{dialect.SupersededInPartBy, dialect.SupersedesInPart},
		{dialect.SplitInto, dialect.ContinuesInPart}, {dialect.SplitInto, dialect.SupersedesInPart},
		{dialect.MergedToForm, dialect.FormedByUnion}, {dialect.MergedWith, dialect.MergedWith},
		{dialect.LoneMerger, dialect.FormedByUnion}, {dialect.LoneMerger, dialect.MergedWith}, {dialect.LoneMerger, dialect.LoneMerger},
		{dialect.ContinuedInPartBy, dialect.SeparatedFrom},
		{dialect.AbsorbedBy, dialect.Absorbed},
		{dialect.AbsorbedInPartBy, dialect.AbsorbedInPart},
		{dialect.ChangedBackTo, dialect.Continues}, {dialect.ChangedBackTo, dialect.Supersedes},
	}
	if wider {
		list = append(list, [2]dialect.Role{dialect.SupersededInPartBy, dialect.SeparatedFrom}, [2]dialect.Role{dialect.ContinuedInPartBy, dialect.ContinuesInPart})
	}
	// A type that is not defined has its own finding, and is not held against the other record.
	for r := range dialect.LoneMerger + 1 {
		list = append(list, [2]dialect.Role{dialect.UntypedEarlier, r}, [2]dialect.Role{dialect.UntypedLater, r})
	}
	var p pairs
	for _, pair := range list {
		p[pair[0]] |= 1 << pair[1]
		p[pair[1]] |= 1 << pair[0]
	}
	return &p
}

// answering returns the roles that answer any of a set.
func (p *pairs) answering(roles dialect.Roles) (answers dialect.Roles) {
	for r, answer := range p {
		if roles.Has(dialect.Role(r)) {
			answers |= answer
		}
	}
	return answers
}

// usualAnswer returns the link to add for a role, in a record that has these roles already.
func (p *pairs) usualAnswer(r dialect.Role, present dialect.Roles) dialect.Role {
	if p[r].Has(dialect.SplitInto) && present.Has(dialect.SplitInto) {
		return dialect.SplitInto
	}
	answer := dialect.Continues
	for !(p[r] &^ dialect.Untyped).Has(answer) {
		answer++
	}
	return answer
}

// opposite returns the roles that point the other way, whether or not their type is right.
func opposite(r dialect.Role) dialect.Roles {
	switch {
	case dialect.Earlier.Has(r):
		return dialect.Later
	case dialect.Merger.Has(r):
		return dialect.Earlier | dialect.Merger
	}
	return dialect.Earlier
}
