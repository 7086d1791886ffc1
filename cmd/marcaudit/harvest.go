package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, harvestCommand) }

func harvestCommand(a *app) *cobra.Command {
	var options harvesting.Options
	cmd := &cobra.Command{
		Use:   "harvest [SOURCE...]",
		Short: "Bring the stored records up to date with their sources",
		Long: `Harvest fetches the named sources, or all of them, side by side. After one full
harvest it fetches only what has changed, where the source allows that. A harvest
that was stopped goes on from its last stored page.

The exit status is 3 if any source is left incomplete.`,
		Example: `  marcaudit harvest
  marcaudit harvest union --full
  marcaudit harvest union --allow-deletions`,
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, args []string) error {
			options.Sources = args
			return jobs.Harvest.Run(ctx, options)
		}),
	}
	addHarvestFlags(cmd, &options)
	return cmd
}

func addHarvestFlags(cmd *cobra.Command, options *harvesting.Options) {
	cmd.Flags().BoolVar(&options.Full, "full", false, "fetch every record, not only the changes")
	cmd.Flags().BoolVar(&options.Restart, "restart", false, "start an unfinished harvest anew instead of resuming it")
	cmd.Flags().BoolVar(&options.AllowDeletions, "allow-deletions", false, "do a full harvest that may delete a large part of a source")
}
