package probe

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/identity"
)

// indexes are the names under which a server may keep these three things.
type indexes struct{ number, year, modified []string }

var dateFormats = []struct{ name, layout string }{{"YYYYMMDD", "20060102"}, {"YYYY-MM-DD", time.DateOnly}}

// tryIndexes proposes the indexes that find a sample record by ranges around its own values.
func (p *prober) tryIndexes(ctx context.Context, client searcher, candidates indexes, records sample, hasWindow bool) {
	number, year, modified := records.values()
	kind, index := "number", p.firstWithRanges(ctx, client, candidates.number, harvest.AtLeast, "0", number, successor(number))
	if index == "" {
		kind, index = "year", p.firstWithRanges(ctx, client, candidates.year, harvest.AtLeast, "0000", year, successor(year))
	}
	if index != "" {
		p.report.fact("Splitting", "%s takes ranges of %ss", index, kind)
		p.report.set("split_index", index, "used only if the server limits its results")
		p.report.set("split_kind", kind, "")
	} else {
		p.report.fact("Splitting", "no index was found that takes ranges")
		if hasWindow {
			p.report.warn("A harvest will stop at the server's result window. Ask the library for an index to set as split_index, or for a dump.")
		}
	}

	for _, format := range dateFormats {
		if modified.IsZero() {
			break
		}
		day := func(offset int) string { return modified.AddDate(0, 0, offset).Format(format.layout) }
		// Two days each way allow for time zones.
		if index := p.firstWithRanges(ctx, client, candidates.modified, harvest.Above, day(-100*365), day(-2), day(2)); index != "" {
			p.report.fact("Updates", "%s takes ranges of days", index)
			p.report.set("modified_index", index, "lets later harvests fetch only changes")
			p.report.set("date_format", format.name, "")
			return
		}
	}
	p.report.fact("Updates", "no index of the day of last change was found, so every harvest is a full one")
}

// firstWithRanges returns the first index that finds records from low on, some between from and to, and
// none in an empty range, or "". That rules out comparing for equality, values of another form, and ignored conditions.
func (p *prober) firstWithRanges(ctx context.Context, client searcher, candidates []string, relation harvest.Relation, low, from, to string) string {
	finds := func(conditions ...harvest.Condition) int {
		page, _ := p.search(ctx, client, harvest.SearchRequest{Conditions: conditions, Start: 1})
		return page.Total
	}
	for _, index := range candidates {
		if from == "" {
			break
		}
		bound := func(value string, not bool) harvest.Condition {
			return harvest.Condition{Index: index, Relation: relation, Value: value, Not: not}
		}
		if finds(bound(low, false)) > 0 && finds(bound(from, false), bound(to, true)) > 0 && finds(bound(from, false), bound(from, true)) == 0 {
			return index
		}
	}
	return ""
}

// values returns the first record number, year of publication and day of last change that the records have.
func (s sample) values() (number, year string, modified time.Time) {
	idField := identity.ControlNumber
	if s.hasKohaNumbers() {
		idField = kohaNumber
	}
	for _, record := range s {
		if number == "" && successor(idField.Of(record)) != "" {
			number = idField.Of(record)
		}
		if first, known := dialects.Of(record).FirstYear(record); year == "" && known {
			year = fmt.Sprintf("%04d", first)
		}
		if stamp := record.Field("005").Value(); modified.IsZero() && len(stamp) >= 8 {
			modified, _ = time.Parse("20060102", stamp[:8])
		}
	}
	return number, year, modified
}

// successor adds one to the digits that end a value, keeping their width. It returns "" if it cannot.
func successor(value string) string {
	head := strings.TrimRight(value, "0123456789")
	digits := value[len(head):]
	n, ok := new(big.Int).SetString(digits, 10)
	if !ok || strings.Trim(digits, "9") == "" {
		return ""
	}
	next := n.Add(n, big.NewInt(1)).String()
	return head + strings.Repeat("0", len(digits)-len(next)) + next
}
