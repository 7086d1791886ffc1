package lineage

import "github.com/marcaudit/marcaudit/internal/dialect"

// A link of followedBy or following names a serial whose run does not overlap that of its own.
const (
	followedBy               = dialect.Succession | 1<<dialect.SplitInto
	following  dialect.Roles = 1<<(dialect.FormedByUnion+1) - 1
)

// pairs says which links answer each other in one format.
type pairs struct {
	// answers holds, for each role, the roles that answer it in the other record.
	answers [dialect.LoneMerger + 1]dialect.Roles
	usual   map[dialect.Role]dialect.Role
}

func newPairs(d dialect.Dialect, wider bool) *pairs {
	list := append(d.LinkPairs(wider), [][2]dialect.Role{
		{dialect.MergedToForm, dialect.FormedByUnion}, {dialect.MergedWith, dialect.MergedWith},
		{dialect.LoneMerger, dialect.FormedByUnion}, {dialect.LoneMerger, dialect.MergedWith}, {dialect.LoneMerger, dialect.LoneMerger},
	}...)
	// A type that is not defined has its own finding, and is not held against the other record.
	for r := range dialect.LoneMerger + 1 {
		list = append(list, [2]dialect.Role{dialect.UntypedEarlier, r}, [2]dialect.Role{dialect.UntypedLater, r})
	}
	p := pairs{usual: d.Conventions().Answers}
	for _, pair := range list {
		p.answers[pair[0]] |= 1 << pair[1]
		p.answers[pair[1]] |= 1 << pair[0]
	}
	return &p
}

// answering returns the roles that answer any of a set.
func (p *pairs) answering(roles dialect.Roles) (answers dialect.Roles) {
	for r, answer := range p.answers {
		if roles.Has(dialect.Role(r)) {
			answers |= answer
		}
	}
	return answers
}

// usualAnswer returns the link to add for a role, in a record that has these roles already.
func (p *pairs) usualAnswer(r dialect.Role, present dialect.Roles) dialect.Role {
	if p.answers[r].Has(dialect.SplitInto) && present.Has(dialect.SplitInto) {
		return dialect.SplitInto
	}
	if answer, isSet := p.usual[r]; isSet {
		return answer
	}
	answer := dialect.Continues
	for !(p.answers[r] &^ dialect.Untyped).Has(answer) {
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
