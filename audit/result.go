package audit

import "github.com/marcaudit/marcaudit/marc"

// Input is one record of a catalogue.
type Input struct {
	// Key is the caller's own number for the record. It is positive, and unique in the catalogue.
	Key int64
	// ID is the name by which people know the record.
	ID     string
	Record marc.Record
}

// Result is what an audit has to say about one record. A record can have two:
// one from its own rules, and a later one from those that compare records.
type Result struct {
	Key   int64
	ID    string
	Title string
	// Institutions are the codes of those that the record is attributed to.
	Institutions []string
	// Recent means that the record was entered in the year before the audit (008/00-05).
	Recent bool
	// NotChecked is why no rule was run on the record, or "".
	NotChecked Reason
	Findings   []Charge
}

// Charge is a finding and those who are asked to mend it.
type Charge struct {
	Finding
	// Institutions are those of the record, less those for which the finding is waived.
	Institutions []string
	// Waived are the rest.
	Waived []string
	// RelatedKey is the [Input.Key] of the record with which this one was compared, or 0.
	RelatedKey int64
}

// Reason is why a record was not checked.
type Reason string

// The codes of the rows for records that belong to no institution.
const (
	Unattributed  = "unattributed"
	OtherAgencies = "other-agencies"
)

// Summary is the figures of one audit of one catalogue.
type Summary struct {
	// Total counts each record once, however many institutions it has.
	Total Tally
	// Institutions holds a tally by code.
	Institutions map[string]Tally
	// NotChecked counts the records on which no rule was run.
	NotChecked map[Reason]int
	// Trimmed counts the checked records whose leader or 008 has lost blanks.
	Trimmed int
	// UnlistedCodes counts records by each code that was passed over for not being a listed institution's.
	UnlistedCodes map[string]int
	// Waived counts the findings that each of [Settings.Waivers] silenced.
	Waived []int
	Links  Coverage
	// Practices are the patterns that were not charged because they are so common, the commonest first.
	Practices []Practice
	// BetterProfile names the built-in profile that most records' language of cataloguing calls for, if it is not the one in force.
	BetterProfile string
}

// Coverage counts the links to earlier and later titles by how they were resolved.
type Coverage struct {
	ByNumber  int `json:"by_number"`
	ByTitle   int `json:"by_title"`
	Ambiguous int `json:"ambiguous"`
	NotHeld   int `json:"not_held"`
}

// Tally counts a set of records. Waived findings are in no count.
type Tally struct {
	// Records counts those that were not checked, too.
	Records int `json:"records"`
	// Checked is all checked records, by the rules inside a record.
	Checked Rates `json:"checked"`
	// UNIMARC counts the checked records in that format.
	UNIMARC int `json:"unimarc,omitempty"`
	// Recent is the part of Checked that was entered in the year before the audit (008/00-05).
	Recent Rates `json:"recent"`
	// Families is the records that a rule inside a record, of that family, applied to.
	Families map[Family]Rates `json:"families,omitempty"`
	// Across is the records that a rule across the catalogue applied to, by those rules.
	Across Rates `json:"across"`
	// Rules holds a count, by ID, for each rule that applied to a record.
	Rules map[string]RuleCount `json:"rules,omitempty"`
}

// Rates is n of N for errors and for warnings, in records.
type Rates struct {
	Applicable   int `json:"applicable"`
	WithErrors   int `json:"with_errors"`
	WithWarnings int `json:"with_warnings"`
}

// RuleCount is n of N for one rule, in records, with the recent part of each.
type RuleCount struct {
	Applicable       int `json:"applicable"`
	Failing          int `json:"failing"`
	RecentApplicable int `json:"recent_applicable,omitempty"`
	RecentFailing    int `json:"recent_failing,omitempty"`
	// Shared counts the records of an institution whose only findings are shared ones, which Failing leaves out.
	Shared int `json:"shared,omitempty"`
}

// Add counts the records of another tally as well.
func (t *Tally) Add(other Tally) { t.add(other, 1) }

func (t *Tally) add(other Tally, sign int) {
	t.Records += sign * other.Records
	t.UNIMARC += sign * other.UNIMARC
	t.Checked = t.Checked.plus(other.Checked, sign)
	t.Recent = t.Recent.plus(other.Recent, sign)
	t.Across = t.Across.plus(other.Across, sign)
	if t.Families == nil {
		t.Families = map[Family]Rates{}
	}
	for family, rates := range other.Families {
		t.Families[family] = t.Families[family].plus(rates, sign)
	}
	if t.Rules == nil {
		t.Rules = map[string]RuleCount{}
	}
	for id, c := range other.Rules {
		sum := t.Rules[id]
		t.Rules[id] = RuleCount{sum.Applicable + sign*c.Applicable, sum.Failing + sign*c.Failing,
			sum.RecentApplicable + sign*c.RecentApplicable, sum.RecentFailing + sign*c.RecentFailing, sum.Shared + sign*c.Shared}
	}
}

func (r Rates) plus(other Rates, sign int) Rates {
	return Rates{r.Applicable + sign*other.Applicable, r.WithErrors + sign*other.WithErrors, r.WithWarnings + sign*other.WithWarnings}
}
