// Package libraries sets the list of libraries against the codes that the last audit found in the records.
package libraries

import (
	"context"
	"errors"
	"log/slog"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/institutions"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// Job reads the list.
type Job struct {
	Institutions []config.Institution
	// File is the spreadsheet that some of them come from, or "".
	File  string
	Store *store.Store
}

// List is the list as it was read. Scripts rely on its JSON form.
type List struct {
	File    string                `json:"file,omitempty"`
	Columns []institutions.Column `json:"columns"`
	// Audited is false before the first audit, when no records have been counted.
	Audited   bool      `json:"audited"`
	Libraries []Library `json:"institutions"`
}

// Library is a listed library with its records.
type Library struct {
	Code     string   `json:"code"`
	Name     string   `json:"name"`
	Email    []string `json:"email"`
	Language string   `json:"language"`
	Aliases  []string `json:"aliases"`
	Records  int      `json:"records"`
	// Near is for a library with no records: the unlisted codes in the records that are much like its own.
	Near []string `json:"near"`
}

// Read returns the list.
func (j *Job) Read(ctx context.Context) (List, error) {
	list := List{File: j.File, Columns: []institutions.Column{}}
	var err error
	if j.File != "" {
		list.Columns, err = institutions.Columns(j.File)
		if err != nil {
			return list, err
		}
	}
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		list.Libraries, err = Count(ctx, v, j.Institutions)
		return err
	})
	list.Audited = err == nil
	if errors.Is(err, store.ErrNoAudit) {
		list.Libraries, err = codeCounts{}.libraries(j.Institutions), nil
	}
	return list, err
}

// Count returns the listed libraries with their records in the last audit, or [store.ErrNoAudit].
func Count(ctx context.Context, v *store.Snapshot, listed []config.Institution) ([]Library, error) {
	last, err := v.LastAudit(ctx)
	if err != nil {
		return nil, err
	}
	tallies, err := v.Totals(ctx)
	if err != nil {
		return nil, err
	}
	counts := codeCounts{}
	for code, tally := range tallies {
		if code != store.Whole && code != audit.Unattributed && code != audit.OtherAgencies {
			counts[fold.Code(code)] += tally.Records
		}
	}
	// The list may have been corrected since the audit, so a code that was unlisted then can be a library's now.
	for _, source := range last.Sources {
		for code, records := range source.UnlistedCodes {
			counts[fold.Code(code)] += records
		}
	}
	return counts.libraries(listed), nil
}

// codeCounts gives the number of records for each code, as [fold.Code] spells it.
type codeCounts map[string]int

// libraries takes the listed codes out of the counts, which leaves those that a slip may have been meant for.
func (counts codeCounts) libraries(listed []config.Institution) []Library {
	libraries := make([]Library, len(listed))
	for i, in := range listed {
		libraries[i] = Library{Code: in.Code, Name: in.Name, Email: orEmpty(in.Email), Language: in.Language, Aliases: orEmpty(in.Aliases), Near: []string{}}
		for _, code := range append([]string{in.Code}, in.Aliases...) {
			libraries[i].Records += counts[fold.Code(code)]
			delete(counts, fold.Code(code))
		}
	}
	for i := range libraries {
		if library := &libraries[i]; library.Records == 0 {
			library.Near = orEmpty(suggest.NearCodes(library.Code, counts))
		}
	}
	return libraries
}

// orEmpty makes a missing list [] in JSON, and not null.
func orEmpty(list []string) []string { return append([]string{}, list...) }

// WarnOfUnused logs the listed codes that no record has.
func WarnOfUnused(log *slog.Logger, libraries []Library) {
	var others []string
	for _, library := range libraries {
		switch {
		case library.Records > 0:
		case len(library.Near) > 0:
			log.Warn("no record has this listed code, so the library gets no report; if a near code is meant, copy it into the list",
				"code", library.Code, "near", strings.Join(library.Near, ", "))
		default:
			others = append(others, library.Code)
		}
	}
	if len(others) > 0 {
		log.Warn("no record has these listed codes, so the libraries get no report; check the list and attribute_to", "codes", strings.Join(others, ", "))
	}
}
