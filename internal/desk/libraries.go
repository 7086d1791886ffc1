package desk

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"github.com/marcaudit/marcaudit/internal/job/libraries"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/view"
)

const (
	mostUnlisted = 200
	mostMailings = 12
)

type librariesPage struct {
	libraries.List
	FileName string
	Rows     []libraryRow
	// Unused are the listed libraries whose code no record has.
	Unused []libraries.Library
	// Unlisted are the commonest of the UnlistedCount codes that records have and the list lacks.
	Unlisted      []unlistedCode
	UnlistedCount int
}

type libraryRow struct {
	libraries.Library
	// Mailed has the latest first.
	Mailed []status.SentMail
	Unsent []unsentMail
}

type unsentMail struct {
	status.UnsentMail
	// State is the ID of a message.
	State string
}

type unlistedCode struct {
	Code    string
	Records int
}

func showLibraries(v *visit) (err error) {
	var p librariesPage
	p.List, err = v.Libraries.Read(v.ctx)
	if err != nil {
		return err
	}
	if p.File != "" {
		p.FileName = filepath.Base(p.File)
	}
	p.Rows, err = v.libraryRows(p.Libraries)
	if err != nil {
		return err
	}
	outline, err := v.Findings.Outline(v.ctx)
	if err != nil && !errors.Is(err, store.ErrNoAudit) {
		return err
	}
	if p.Audited {
		p.Unused = slices.DeleteFunc(slices.Clone(p.Libraries), func(l libraries.Library) bool { return l.Records > 0 })
	}
	unlisted := unlistedCodes(outline.Sources)
	p.Unlisted, p.UnlistedCount = unlisted[:min(len(unlisted), mostUnlisted)], len(unlisted)
	if err := v.noteStaleness(); err != nil {
		return err
	}
	return v.render("libraries", "desk.nav.libraries", p)
}

func (v *visit) libraryRows(listed []libraries.Library) ([]libraryRow, error) {
	mailed, mailedErr := v.Status.ReadMailed(v.ctx)
	service, serviceErr := v.Status.ReadService(v.ctx)
	rows := make([]libraryRow, len(listed))
	byCode := map[string]*libraryRow{}
	for i, library := range listed {
		rows[i].Library, byCode[library.Code] = library, &rows[i]
	}
	for _, m := range slices.Backward(mailed) {
		if row := byCode[m.Institution]; row != nil && len(row.Mailed) < mostMailings {
			row.Mailed = append(row.Mailed, m)
		}
	}
	addUnsent := func(state string, all []status.UnsentMail) {
		for _, m := range all {
			if row := byCode[m.Institution]; row != nil {
				row.Unsent = append(row.Unsent, unsentMail{m, state})
			}
		}
	}
	addUnsent("desk.libraries.queued", service.Mail.Queued)
	addUnsent("desk.libraries.refused", service.Mail.Refused)
	addUnsent("desk.libraries.unconfirmed", service.Mail.Unconfirmed)
	return rows, errors.Join(mailedErr, serviceErr)
}

func unlistedCodes(sources []store.AuditedSource) (codes []unlistedCode) {
	counts := map[string]int{}
	for _, source := range sources {
		for code, records := range source.UnlistedCodes {
			counts[code] += records
		}
	}
	for code, records := range counts {
		codes = append(codes, unlistedCode{view.Clip(code, view.LongestIdentifier), records})
	}
	slices.SortFunc(codes, func(a, b unlistedCode) int { return cmp.Or(b.Records-a.Records, cmp.Compare(a.Code, b.Code)) })
	return codes
}
