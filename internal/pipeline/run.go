package pipeline

import (
	"context"
	"errors"
)

// Run harvests, audits, reports, and mails if mail is configured. A source that
// fails stops nothing else: the report says so, and the error comes at the end.
func (p *Pipeline) Run(ctx context.Context, o HarvestOptions) error {
	harvestErr := p.Harvest(ctx, o)
	if ctx.Err() != nil || harvestErr != nil && !IsUnfinished(harvestErr) {
		return harvestErr
	}
	err := p.Audit(ctx)
	if harvestErr != nil && errors.Is(err, errNothingHarvested) {
		return harvestErr
	}
	if err == nil {
		err = p.Report(ctx)
	}
	if err == nil && p.config.Mail != nil {
		err = p.Mail(ctx, MailOptions{})
	}
	return errors.Join(harvestErr, err)
}
