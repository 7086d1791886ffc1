// Package rules lists the families of built-in rules. Each family's package lists its own.
package rules

import (
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/rules/link"
	"github.com/marcaudit/marcaudit/audit/internal/rules/number"
	"github.com/marcaudit/marcaudit/audit/internal/rules/record"
	"github.com/marcaudit/marcaudit/audit/internal/rules/series"
)

// Families is in the order in which `marcaudit rules` shows them.
var Families = []rule.Family{
	number.Family,
	series.Family,
	link.Family,
	record.Family,
}
