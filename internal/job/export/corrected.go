package export

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/marc"
)

// Copies describes a file of corrected records.
type Copies struct {
	Records int
	// Harvested is the time of the oldest harvest among them.
	Harvested time.Time
}

// WriteCorrected writes an institution's records with the safe fixes of the last audit made. Unlike [Job.Run],
// it reads only those records. It leaves out those that have changed since the audit, and those of unknown age.
func (j *Job) WriteCorrected(ctx context.Context, v *store.Snapshot, out io.Writer, institution string, format marc.Format) (Copies, error) {
	last, err := v.LastAudit(ctx)
	if err != nil {
		return Copies{}, err
	}
	var copies Copies
	writer := marc.NewWriter(out, format)
	for _, source := range last.Sources {
		harvested := source.Harvest.AsOf
		if harvested.IsZero() {
			continue
		}
		written, err := j.writeCorrectedOf(ctx, v, writer, source, institution)
		if err != nil {
			return copies, err
		}
		if written > 0 && (copies.Records == 0 || harvested.Before(copies.Harvested)) {
			copies.Harvested = harvested
		}
		copies.Records += written
	}
	return copies, writer.Close()
}

func (j *Job) writeCorrectedOf(ctx context.Context, v *store.Snapshot, writer *marc.Writer, source store.AuditedSource, institution string) (written int, err error) {
	auditor, err := j.Auditor(source.Name)
	if err == nil {
		auditor, err = auditor.Accepting(source.Practices)
	}
	if err != nil {
		return 0, err
	}
	for stored, err := range v.RecordsWithSafeFixes(ctx, source, institution) {
		if err != nil {
			return written, err
		}
		record, changed := auditor.Mend(audit.Input{Key: stored.ID, ID: stored.Identifier, Record: stored.Record})
		if !changed {
			continue
		}
		err := writer.Write(record)
		if unfit, ok := errors.AsType[*marc.RecordError](err); ok {
			j.Log.Warn("a corrected record was left out", "source", source.Name, "record", stored.Identifier, "cause", unfit.Cause)
			continue
		}
		if err != nil {
			return written, err
		}
		written++
	}
	return written, nil
}
