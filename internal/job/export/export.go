// Package export is the job that writes stored records, as they came or corrected.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
	"github.com/marcaudit/marcaudit/marc"
)

// Job exports stored records.
type Job struct {
	// Auditor returns one with a source's settings, which attributes and corrects its records.
	Auditor  func(source string) (*audit.Auditor, error)
	Store    *store.Store
	Clock    job.Clock
	Log      *slog.Logger
	Progress *progress.Display
}

// Options say which stored records to write, and how.
type Options struct {
	Source, Institution string
	// Corrected writes only the records that safe fixes change, with those fixes made.
	Corrected bool
	Format    marc.Format
}

// Run writes stored records. One that the format cannot hold is named and left out, and the export is then unfinished.
func (j *Job) Run(ctx context.Context, out io.Writer, o Options) error {
	return j.Store.View(ctx, func(v *store.Snapshot) error {
		sources, err := sourcesToExport(ctx, v, o.Source)
		if err != nil {
			return err
		}
		e := &exportRun{Job: j, options: o, writer: marc.NewWriter(out, o.Format)}
		for _, source := range sources {
			if err := e.source(ctx, v, source); err != nil {
				return job.Unfinished(fmt.Errorf("the export is not whole: %w", err))
			}
		}
		if err := e.writer.Close(); err != nil {
			return job.Unfinished(fmt.Errorf("the export is not whole: %w", err))
		}
		if o.Institution != "" && e.attributed == 0 {
			return fmt.Errorf("no record is attributed to %q; the report lists the codes", o.Institution)
		}
		if e.leftOut > 0 {
			return job.Unfinished(fmt.Errorf("records that this format cannot hold were left out (%d, named above); export them in the other format", e.leftOut))
		}
		return nil
	})
}

func sourcesToExport(ctx context.Context, v *store.Snapshot, name string) ([]store.Source, error) {
	sources, err := v.Sources(ctx)
	if err != nil {
		return nil, err
	}
	if len(sources) == 0 {
		return nil, job.ErrNothingHarvested
	}
	var names []string
	for _, source := range sources {
		if source.Name == name {
			return []store.Source{source}, nil
		}
		names = append(names, source.Name)
	}
	if name != "" {
		return nil, fmt.Errorf("the database has no source %q; it has %s", name, strings.Join(names, ", "))
	}
	return sources, nil
}

// exportRun is one export, with its counts of records.
type exportRun struct {
	*Job
	options             Options
	writer              *marc.Writer
	attributed, leftOut int
}

func (e *exportRun) source(ctx context.Context, v *store.Snapshot, source store.Source) error {
	auditor, err := e.Auditor(source.Name)
	if err != nil {
		return err
	}
	if e.options.Corrected {
		auditor, err = acceptingPractices(ctx, v, source.ID, auditor)
		if err != nil {
			return err
		}
	}
	task := e.Progress.Start(e.Log, "exporting "+source.Name)
	defer task.Finish()
	institution := auditor.Institution(e.options.Institution)
	read, written := 0, 0
	for stored, err := range v.Records(ctx, source.ID) {
		if err != nil {
			return err
		}
		read++
		if read%4096 == 0 {
			task.Set(read, source.Records)
		}
		if institution != "" && !slices.Contains(auditor.Institutions(stored.Record), institution) {
			continue
		}
		e.attributed++
		record, wanted := stored.Record, true
		if e.options.Corrected {
			record, wanted = auditor.Mend(audit.Input{Key: stored.ID, ID: stored.Identifier, Record: record})
		}
		if !wanted {
			continue
		}
		err := e.writer.Write(dialects.Of(record).InUTF8(record))
		if unfit, ok := errors.AsType[*marc.RecordError](err); ok {
			e.leftOut++
			e.Log.Error("a record was left out", "source", source.Name, "record", stored.Identifier, "cause", unfit.Cause)
		} else if err != nil {
			return err
		} else {
			written++
		}
	}
	e.Log.Info("exported "+source.Name, "records", written)
	e.warnOfAge(source, written)
	return nil
}

// acceptingPractices audits the whole source first, since the records or the settings may have changed since the last audit.
func acceptingPractices(ctx context.Context, v *store.Snapshot, sourceID int64, auditor *audit.Auditor) (*audit.Auditor, error) {
	earlier, err := v.Practices(ctx, sourceID)
	if err != nil {
		return nil, err
	}
	records := func(yield func(audit.Input, error) bool) {
		for stored, err := range v.Records(ctx, sourceID) {
			if !yield(audit.Input{Key: stored.ID, ID: stored.Identifier, Record: stored.Record}, err) {
				return
			}
		}
	}
	summary, err := auditor.Run(ctx, audit.Catalogue{Records: records, Practices: earlier})
	if err != nil {
		return nil, err
	}
	return auditor.Accepting(summary.Practices)
}

func (e *exportRun) warnOfAge(source store.Source, written int) {
	if source.State != store.StateComplete {
		e.Log.Warn("the last harvest is not complete, so records may be missing or out of date", "source", source.Name)
	}
	if !e.options.Corrected || written == 0 {
		return
	}
	age := "come from a harvest that never ended, and may be of any age"
	if !source.CurrentAsOf.IsZero() {
		age = fmt.Sprintf("were harvested on %s and are %s old", e.Clock.Local(source.CurrentAsOf).Format(job.MinuteLayout), roughly(e.Clock.Now().Sub(source.CurrentAsOf)))
	}
	e.Log.Warn("these copies "+age+"; each keeps its 005, so load only those whose 005 is still the same in your system, or you will overwrite newer work",
		"source", source.Name)
}

func roughly(age time.Duration) string {
	switch {
	case age < 2*time.Hour:
		return "under 2 hours"
	case age < 48*time.Hour:
		return fmt.Sprintf("%d hours", age/time.Hour)
	}
	return fmt.Sprintf("%d days", age/(24*time.Hour))
}
