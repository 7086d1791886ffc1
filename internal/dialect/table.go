package dialect

// Table has a dialect's definitions by tag. It is an array, since every field of every record is looked up in it.
type Table [1000]*Definition

// Unknown is the definition of every tag that has no kind.
var Unknown = &Definition{}

// NewTable returns a table of definitions whose tags are three digits.
func NewTable(definitions []Definition) *Table {
	var t Table
	for i := range t {
		t[i] = Unknown
	}
	for i := range definitions {
		t[TagNumber(definitions[i].Tag)] = &definitions[i]
	}
	return &t
}

// Define returns the definition of a tag, or [Unknown].
func (t *Table) Define(tag string) *Definition { return t[TagNumber(tag)] }

// TagNumber returns a tag of three digits as a number, and 0 for any other.
func TagNumber(tag string) int {
	if len(tag) != 3 || tag[0]-'0' > 9 || tag[1]-'0' > 9 || tag[2]-'0' > 9 {
		return 0
	}
	return int(tag[0]-'0')*100 + int(tag[1]-'0')*10 + int(tag[2]-'0')
}
