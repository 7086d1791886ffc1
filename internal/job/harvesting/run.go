package harvesting

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// runHarvest does one harvest of a source whose lock is held.
func (j *Job) runHarvest(ctx context.Context, source *config.Source, o Options) error {
	stored, err := j.Store.Source(ctx, source.Name)
	if err != nil {
		return job.Unfinished(err)
	}
	hasUNIMARC, err := j.Store.HasUNIMARC(ctx, stored.ID)
	if err != nil {
		return job.Unfinished(err)
	}
	setup, why := planHarvest(source, stored, hasUNIMARC || source.Syntax == "unimarc", o, j.Clock.Now())
	setup.Now = j.Clock.Now
	into, err := j.Store.StartHarvest(ctx, stored, setup)
	if err != nil {
		return job.Unfinished(err)
	}
	server, err := connect(source, stored.DateGaps)
	if err != nil {
		// The fault is in the configuration or a secret, and status must show it all the same.
		err = causes.Settings.Mark(err)
		return errors.Join(err, into.Fail(ctx, err))
	}
	defer server.Close()

	log := j.Log.With("source", source.Name)
	log.Info(why)
	options := j.harvestOptions(source)
	options.Log, options.Since = log, setup.Plan.Since
	if setup.Resume {
		options.Checkpoint = stored.Checkpoint
	}
	if !setup.Plan.Full() {
		options.Held = setup.Plan.Held
	}
	result, err := j.download(ctx, source.Name, server, options, into)
	if errors.Is(err, harvest.ErrNeedsFull) && !o.Full {
		log.Warn("the update gives way to a full harvest", "cause", err)
		o.Full = true
		return j.runHarvest(ctx, source, o)
	}
	if err == nil {
		asking := confirmation{source: source, into: into, manners: options.Manners, log: log}
		err = cmp.Or(asking.run(ctx, server, &result, setup.Plan.Full(), o.AllowDeletions), ctx.Err())
	}

	// What has happened is written down even after Ctrl-C.
	lasting := context.WithoutCancel(ctx)
	var end store.HarvestEnd
	if err == nil {
		end, err = into.Finish(lasting, result, syncStateAfter(source, setup, result), o.AllowDeletions)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return job.Unfinished(err)
	case err != nil:
		if into.Begun() {
			log.Info("what has arrived is stored, and the next harvest goes on from there")
		}
		err = causeOf(err).Mark(err)
		return job.Unfinished(errors.Join(err, into.Fail(lasting, err)))
	}
	return job.Unfinished(j.announceHarvest(lasting, log, source.Name, into.Changes, end))
}

var requestCauses = map[harvest.ErrorKind]causes.Kind{
	harvest.Temporary: causes.ServerFault, harvest.Unreachable: causes.Unreachable, harvest.TimedOut: causes.TimedOut,
	harvest.Window: causes.Window, harvest.TooLarge: causes.TooLarge,
}

// causeOf sorts the error that ended a harvest. A failed request tells its kind even where it is not marked.
func causeOf(err error) causes.Kind {
	if failure, ok := errors.AsType[*harvest.Error](err); ok {
		return cmp.Or(causes.Of(err), requestCauses[failure.Kind])
	}
	return causes.Of(err)
}

func (j *Job) download(ctx context.Context, name string, from connection, options harvest.Options, into *store.Harvest) (harvest.Result, error) {
	task := j.Progress.Start(j.Log, "harvesting "+name)
	defer task.Finish()
	return from.harvest(ctx, options, func(ctx context.Context, batch harvest.Batch) (int, error) {
		defer task.Set(batch.Received, batch.Expected)
		return into.Save(ctx, batch)
	})
}

// announceHarvest logs how a harvest ended, and returns an error if it is incomplete.
func (j *Job) announceHarvest(ctx context.Context, log *slog.Logger, name string, changes store.RecordChanges, end store.HarvestEnd) error {
	stored, err := j.Store.Source(ctx, name)
	if err != nil {
		return err
	}
	for _, problem := range slices.Concat(stored.Health(j.Clock.Zone).Warnings(), stored.Problems) {
		log.Warn(problem)
	}
	if stored.Duplicates > 0 {
		log.Warn("this source gets only full harvests until id_field names a field that tells its records apart")
	}
	if end.Kept > 0 {
		log.Warn("records that the harvest lacks are kept, since "+end.KeptBecause, "kept", end.Kept)
	}
	if stored.Records == 0 && end.Failure == "" {
		log.Warn("the source has no records; check its query or set")
	}
	figures := []slog.Attr{
		slog.Int("records", stored.Records), slog.Int("added", changes.Added), slog.Int("changed", changes.Changed), slog.Int("deleted", changes.Deleted),
	}
	for _, figure := range []slog.Attr{slog.Int("unreadable", stored.Unreadable), slog.Int("gaps", stored.Gaps), slog.Int("duplicates", stored.Duplicates)} {
		if figure.Value.Int64() > 0 {
			figures = append(figures, figure)
		}
	}
	log.LogAttrs(ctx, slog.LevelInfo, "the harvest is "+stored.State, figures...)
	if end.Failure != "" {
		return end.FailureKind.Errorf("the harvest is incomplete: %s", end.Failure)
	}
	return nil
}
