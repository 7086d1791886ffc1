package sru

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/harvest"
)

const cqlAllRecords = "cql.allRecords=1"

var (
	sortClause = regexp.MustCompile(`(?i)\s+sortby\s+[^"]*$`)
	hasOr      = regexp.MustCompile(`(?i)\bor\b`)
	// attributeSet must stay at the head of a query.
	attributeSet = regexp.MustCompile(`^\s*@attrset\s+\S+\s+`)
)

func narrowCQL(query string, conditions []harvest.Condition) string {
	order := sortClause.FindString(query)
	query = strings.TrimSuffix(query, order)
	// CQL binds from left to right, but some servers let "and" bind tighter.
	if len(conditions) > 0 && hasOr.MatchString(query) {
		query = "(" + query + ")"
	}
	for _, condition := range conditions {
		query += fmt.Sprintf(" %s %s%s%s", boolean(condition), condition.Index, condition.Relation, quote(condition.Value))
	}
	return query + order
}

func narrowPQF(query string, conditions []harvest.Condition, exactCount bool) string {
	head := attributeSet.FindString(query)
	query = cmp.Or(strings.TrimPrefix(query, head), `@attr 1=_ALLRECORDS @attr 2=103 ""`)
	relations := map[harvest.Relation]int{harvest.Below: 1, harvest.Equal: 3, harvest.AtLeast: 4, harvest.Above: 5}
	for _, condition := range conditions {
		attributes := "@attr " + strings.TrimPrefix(strings.TrimSpace(condition.Index), "@attr ")
		query = fmt.Sprintf("@%s %s %s @attr 2=%d %s", boolean(condition), query, attributes, relations[condition.Relation], quote(condition.Value))
	}
	if exactCount {
		head += "@attr 12=2000000000 "
	}
	return head + query
}

func boolean(condition harvest.Condition) string {
	if condition.Not {
		return "not"
	}
	return "and"
}

// quote writes a term as CQL and PQF both read it.
func quote(term string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(term) + `"`
}
