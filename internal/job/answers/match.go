package answers

import (
	"context"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/answersheet"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// charge is a finding that is, or once was, charged to a library.
type charge struct {
	subject
	open    bool
	closing store.Closing
	// blank is an answer to it, without the library's words.
	blank store.Answer
}

// charges returns all that the rows can be about, by the finding's ID.
func (r *importRun) charges(ctx context.Context, v *store.Snapshot, rows []answersheet.Row, stored []store.Answer) (map[string][]charge, error) {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.Finding
	}
	matches, err := v.FindingsByID(ctx, ids, "", math.MaxInt32)
	if err != nil {
		return nil, err
	}
	byID := map[string][]charge{}
	add := func(c charge) {
		// Two records under one identifier share their IDs. The open charge stands for both.
		switch i := slices.IndexFunc(byID[c.finding], func(other charge) bool { return other.subject == c.subject }); {
		case i < 0:
			byID[c.finding] = append(byID[c.finding], c)
		case c.open:
			byID[c.finding][i] = c
		}
	}
	for _, m := range matches {
		closings, err := v.LastClosings(ctx, m)
		if err != nil {
			return nil, err
		}
		source := r.last.Sources[slices.IndexFunc(r.last.Sources, func(s store.AuditedSource) bool { return s.ID == m.SourceID })].Name
		for _, code := range slices.Sorted(maps.Keys(closings)) {
			blank := store.NewAnswer(source, m)
			blank.Institution = code
			add(charge{subject: subject{source, m.ID, code}, open: closings[code] == "", closing: closings[code], blank: blank})
		}
	}
	// An answer outlives its finding's ID, and must be known again when its sheet comes a second time.
	for _, a := range stored {
		add(charge{subject: subject{a.Source, a.Finding, a.Institution}, blank: a})
	}
	return byID, nil
}

// match returns the one charge that a row is about, or why there is none, with the value that the cause quotes.
func (r *importRun) match(row answersheet.Row, charges []charge) (charge, answersheet.Cause, string) {
	source, isKnown := r.sourceOf(row)
	if !isKnown {
		return charge{}, answersheet.UnknownSource, row.Source
	}
	if source != "" {
		charges = keep(charges, func(c charge) bool { return c.source == source })
	}
	if len(charges) == 0 {
		return charge{}, answersheet.UnknownFinding, ""
	}
	for _, library := range []string{row.Library, r.origin.Institution} {
		if library != "" {
			charges = r.chargedTo(charges, library)
		}
		if len(charges) == 0 {
			return charge{}, answersheet.OtherLibrary, library
		}
	}
	if named := keep(charges, func(c charge) bool { return isNamedAfter(row.FileName, c.institution) }); len(named) > 0 {
		charges = named
	}
	c := charges[0]
	switch {
	case slices.ContainsFunc(charges, func(other charge) bool { return other.institution != c.institution }):
		return charge{}, answersheet.WhichLibrary, listOf(charges, func(c charge) string { return c.institution })
	case len(charges) > 1:
		return charge{}, answersheet.WhichSource, listOf(charges, func(c charge) string { return c.source })
	case row.Rule != "" && !strings.EqualFold(row.Rule, c.blank.Rule), isOtherRecord(row.Record, c.blank.Record):
		return charge{}, answersheet.MixedRow, c.blank.Record + ", " + c.blank.Rule
	}
	return c, "", ""
}

// sourceOf prefers the row's own word. The origin stands in for a source that has been renamed since.
func (r *importRun) sourceOf(row answersheet.Row) (name string, isKnown bool) {
	for _, same := range []func(cell, name string) bool{func(cell, name string) bool { return cell == name }, isSameCode} {
		for _, source := range r.last.Sources {
			if row.Source != "" && same(row.Source, source.Name) {
				return source.Name, true
			}
		}
	}
	return r.origin.Source, row.Source == "" || r.origin.Source != ""
}

func (r *importRun) chargedTo(charges []charge, library string) []charge {
	code := r.listedCode(library)
	if exact := keep(charges, func(c charge) bool { return fold.Code(c.institution) == code }); len(exact) > 0 {
		return exact
	}
	return keep(charges, func(c charge) bool { return isSameCode(library, c.institution) })
}

// isSameCode allows for the leading zeros that a spreadsheet drops.
func isSameCode(cell, code string) bool {
	return fold.Code(cell) == fold.Code(code) || cell == strings.TrimLeft(code, "0")
}

// fileSuffix is what may follow the code in a file's name: our date, the number of a copy, or a word.
var fileSuffix = regexp.MustCompile(`^(-\d{4}-\d\d-\d\d|[ .(_])`)

func isNamedAfter(fileName, code string) bool {
	rest, found := strings.CutPrefix(fold.Code(filepath.Base(fileName)), fold.Code(code))
	return found && fileSuffix.MatchString(rest)
}

// keptByAnySpreadsheet matches the identifiers that none turns into a date or rounds, and no code page spoils.
var keptByAnySpreadsheet = regexp.MustCompile(`^(\d{1,11}|[A-Za-z][!-~]{7,})$`)

// isOtherRecord notices a sheet of which only some columns were sorted.
func isOtherRecord(cell, identifier string) bool {
	digits := func(s string) string { return strings.TrimLeft(fold.Key(s), "0") }
	return cell != "" && keptByAnySpreadsheet.MatchString(identifier) && digits(cell) != digits(identifier)
}

func keep(charges []charge, wanted func(charge) bool) []charge {
	return slices.DeleteFunc(slices.Clone(charges), func(c charge) bool { return !wanted(c) })
}

func listOf(charges []charge, name func(charge) string) string {
	var names []string
	for _, c := range charges {
		names = append(names, name(c))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}
