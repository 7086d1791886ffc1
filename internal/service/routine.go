package service

import (
	"context"
	"errors"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/reporting"
)

// Routine is the whole job: harvest, audit, report and mail, in this order.
type Routine struct {
	Harvest *harvesting.Job
	Audit   *auditing.Job
	Report  *reporting.Job
	// Mail is nil where there is no [mail] table.
	Mail *mailing.Job
}

// Run does the routine once. A source that fails does not stop the later steps:
// the report says that it failed, and its error is returned at the end.
// Beside another run or harvest it stops, since it would report on half a catalogue.
func (r *Routine) Run(ctx context.Context, o harvesting.Options) error {
	release, err := r.Harvest.Locks.Take(job.RunLock)
	if err != nil {
		return err
	}
	defer release()
	harvestErr := r.Harvest.Run(ctx, o)
	wrongRequest := harvestErr != nil && !job.IsUnfinished(harvestErr)
	if ctx.Err() != nil || wrongRequest || errors.Is(harvestErr, job.ErrBusy) {
		return harvestErr
	}
	err = r.Audit.Run(ctx)
	if harvestErr != nil && errors.Is(err, job.ErrNothingHarvested) {
		return harvestErr
	}
	if err == nil {
		err = r.Report.Run(ctx)
	}
	if err == nil && r.Mail != nil {
		err = r.Mail.Run(ctx, mailing.Options{Unattended: true})
	}
	// The cause comes after what followed from it, since the last line is the one that people read.
	return errors.Join(err, harvestErr)
}
