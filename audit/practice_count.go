package audit

import (
	"cmp"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
)

// A pattern is a practice from this many records, and this percentage of those that have its tag.
// Once it is one, half of each keeps it so.
const (
	fewestRecords     = 10
	extensionPercent  = 1
	conventionPercent = 30
)

const institutionsPerPractice = 5

// tagCounts counts the records that have each tag, with related tags as one. It belongs to one goroutine.
type tagCounts struct {
	// records counts those in MARC 21.
	records, unimarc map[string]int
	// seen holds the tags of the record in hand.
	seen []string
	// outlined counts every tag of three digits by its number, where records have an outline.
	outlined [format.Tags]struct{ records, lastRecord int }
	record   int
}

// nextRecord takes a nil outline where no rule needs one.
func (t *tagCounts) nextRecord(outline *rule.Outline) {
	t.seen = t.seen[:0]
	if outline == nil {
		return
	}
	t.record++
	for i := range outline.Entries {
		number := outline.Entries[i].Number
		if count := &t.outlined[number]; number != 0 && count.lastRecord != t.record {
			count.records++
			count.lastRecord = t.record
		}
	}
}

func (t *tagCounts) add(f *rule.Field) {
	tag := f.Dialect.TagGroup(f.Definition.Tag)
	if slices.Contains(t.seen, tag) {
		return
	}
	t.seen = append(t.seen, tag)
	if isUNIMARC(f.Dialect) {
		t.unimarc[tag]++
	} else {
		t.records[tag]++
	}
}

// patternCount is what an audit has seen of one pattern.
type patternCount struct {
	records      int
	tags         []string
	institutions map[string]int
	// example is the finding with the lowest ID, so that the order of the records does not matter.
	example       Finding
	exampleRecord string
}

// patternCounts holds each pattern under its key.
type patternCounts map[Pattern]*patternCount

// add counts a record once under each of its patterns. A zero pattern is passed over.
func (counts patternCounts) add(r *Result, patterns []Pattern) {
	var counted []Pattern
	for i, p := range patterns {
		if p == (Pattern{}) {
			continue
		}
		charge := &r.Findings[i]
		c := counts[p.key()]
		if c == nil {
			c = &patternCount{institutions: map[string]int{}}
			counts[p.key()] = c
		}
		if c.records == 0 || charge.ID < c.example.ID {
			c.example, c.exampleRecord = charge.Finding, r.ID
		}
		if !slices.Contains(c.tags, p.Tag) {
			c.tags = append(c.tags, p.Tag)
		}
		if slices.Contains(counted, p.key()) {
			continue
		}
		counted = append(counted, p.key())
		c.records++
		for _, code := range charge.Institutions {
			c.institutions[code]++
		}
	}
}

// findPractices returns the commonest first. The function having counts the records that have a pattern's tag.
func (a *Auditor) findPractices(counts patternCounts, having func(p Pattern, inUNIMARC bool) int, earlier []Practice) []Practice {
	var practices []Practice
	for key, c := range counts {
		r := &a.rules[a.positions[key.Rule]]
		percent := conventionPercent
		if r.definition.Class == rule.Extension {
			percent = extensionPercent
		}
		weight := 1
		if slices.ContainsFunc(earlier, func(p Practice) bool { return p.Same(key) }) {
			weight = 2
		}
		of := having(key, c.example.UNIMARC)
		// A record counts twice if it shows the pattern both by itself and beside another.
		records := min(c.records, of)
		if weight*records < fewestRecords || 100*weight*records < percent*of {
			continue
		}
		p := Practice{Pattern: key, Severity: r.Severity, Records: records, Of: of,
			Example: c.example, ExampleRecord: c.exampleRecord, Institutions: leading(c.institutions)}
		p.Tag = joinTags(c.tags...)
		if c.example.UNIMARC {
			p.Severity = c.example.Severity
		}
		p.Example.Fix, p.Example.Edits, p.Example.Safe = "", nil, false
		practices = append(practices, p)
	}
	slices.SortFunc(practices, func(a, b Practice) int {
		return cmp.Or(cmp.Compare(b.Records, a.Records), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Tag, b.Tag), cmp.Compare(a.Detail, b.Detail))
	})
	return practices
}

func leading(records map[string]int) []InstitutionCount {
	all := []InstitutionCount{}
	for code, n := range records {
		all = append(all, InstitutionCount{code, n})
	}
	slices.SortFunc(all, func(a, b InstitutionCount) int {
		return cmp.Or(cmp.Compare(b.Records, a.Records), cmp.Compare(a.Code, b.Code))
	})
	return all[:min(len(all), institutionsPerPractice)]
}
