// Package waivers keeps the waivers of the database, names waivers, and tells which are no longer of use.
package waivers

import (
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Name says what a waiver is for. Audits store these names, so their form must not change.
func Name(w audit.Waiver) string {
	var parts []string
	for _, part := range [][2]string{{"rule", w.Rule}, {"institution", w.Institution}, {"record", w.Record}, {"finding", w.Finding}, {"source", w.Source}, {"text", w.FaultyText}} {
		if part[1] != "" {
			parts = append(parts, part[0]+" "+part[1])
		}
	}
	return strings.Join(parts, ", ")
}

// Stale returns the waivers that have expired, or that silenced nothing in any source of an audit.
func Stale(all []audit.Waiver, sources []store.AuditedSource, now time.Time) []audit.Waiver {
	idleIn := map[string]int{}
	for _, source := range sources {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(source.IdleWaivers))) {
			idleIn[name]++
		}
	}
	var stale []audit.Waiver
	for _, w := range all {
		concerned := len(sources)
		if w.Source != "" {
			concerned = min(concerned, 1)
		}
		idleEverywhere := concerned > 0 && idleIn[Name(w)] == concerned
		if w.Expired(now) || idleEverywhere {
			stale = append(stale, w)
		}
	}
	return stale
}
