package desk

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
	"github.com/marcaudit/marcaudit/internal/view"
)

type homePage struct {
	status.Status
	Outline   findings.Outline
	Harvests  []harvestRow
	Practices []practiceRow
	// Libraries are those whose message can be previewed.
	Libraries    []option
	PreviousDate time.Time
	HasMail      bool
}

type harvestRow struct {
	status.SourceStatus
	Running       bool
	BetterProfile string
	// Cause and Caveats are in the reader's language, and Details in English.
	Cause            string
	Caveats, Details []string
}

type practiceRow struct {
	view.Practice
	Source      string
	Records, Of int
}

func home(v *visit) (err error) {
	p := homePage{HasMail: v.Config.Mail != nil}
	p.Status, err = v.Status.Read(v.ctx)
	if err != nil {
		return err
	}
	p.Outline, err = v.Findings.Outline(v.ctx)
	if err != nil && !errors.Is(err, store.ErrNoAudit) {
		return err
	}
	if err := v.noteStaleness(); err != nil {
		return err
	}
	if p.Outline.Previous.ID != 0 {
		p.PreviousDate = v.local(p.Outline.Previous.At)
	}
	for _, source := range p.Sources {
		if source.Configured {
			p.Harvests = append(p.Harvests, v.harvestRow(source, p.Outline.Sources))
		}
	}
	for _, source := range p.Outline.Sources {
		p.Practices = append(p.Practices, v.practiceRows(source.Practices, source.Name, len(p.Outline.Sources) > 1)...)
	}
	p.Libraries = v.libraryOptions(slices.DeleteFunc(p.Outline.Codes, isNoLibrary), "")
	return v.render("home", "desk.home.title", p)
}

func (v *visit) harvestRow(source status.SourceStatus, audited []store.AuditedSource) harvestRow {
	row := harvestRow{SourceStatus: source, Running: v.Status.Locks.IsHeld(job.HarvestLock(source.Name))}
	row.Cause, row.Caveats = status.Explain(source.HarvestHealth, source.Causes, v.Status.Clock.LocalNow().Location(), v.printer)
	row.Details = slices.Concat(source.Warnings(), source.Problems)
	if source.Failure != "" {
		row.Details = append([]string{source.Failure}, row.Details...)
	}
	if i := slices.IndexFunc(audited, func(s store.AuditedSource) bool { return s.Name == source.Name }); i >= 0 {
		row.BetterProfile = audited[i].BetterProfile
	}
	return row
}

func (v *visit) practiceRows(practices []audit.Practice, source string, nameSource bool) (rows []practiceRow) {
	for _, p := range practices {
		row := practiceRow{Practice: view.OfPractice(p, v.language()), Records: p.Records, Of: p.Of}
		if nameSource {
			row.Source = source
			row.Accept += "\nsource = " + tomlfile.Quote(source)
		}
		rows = append(rows, row)
	}
	return rows
}

// refresh does what report and mail do first.
func refresh(v *visit) error {
	if err := v.readForm(); err != nil {
		return err
	}
	return v.perform(v.back(), func(ctx context.Context) *notice {
		switch err := v.Audit.Refresh(ctx); {
		case errors.Is(err, job.ErrBusy):
			return trouble("desk.stale.busy", nil)
		case err != nil:
			return trouble("desk.refusal.failure", err)
		}
		return done("desk.stale.done")
	})
}
