package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, backupCommand, pruneCommand) }

func backupCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the database, even while the service runs",
		Long: `Write a consistent copy of the database to a new file. To restore it, stop the
service, remove the database with its -wal and -shm files, and put the copy in
its place.`,
		Example: `  marcaudit backup /var/backups/marcaudit-$(date +%F).db`,
		Args:    arguments(1, 1),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, args []string) error {
			return jobs.Upkeep.Backup(ctx, args[0])
		}),
	}
}

func pruneCommand(a *app) *cobra.Command {
	var olderThan string
	cmd := &cobra.Command{
		Use:   "prune",
		Short: "Forget findings that were closed long ago",
		Long: `Forget closed findings. Trends stay, and so do the findings that a report or a
library has yet to count as fixed. With keep_closed in the configuration, every
audit does this by itself.`,
		Example: `  marcaudit prune --older-than 730d`,
		Args:    arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			var age config.Duration
			if err := age.UnmarshalText([]byte(olderThan)); err != nil {
				return fmt.Errorf("--older-than cannot be %q; give days, such as 365d", olderThan)
			}
			return jobs.Upkeep.Prune(ctx, age.Duration)
		}),
	}
	cmd.Flags().StringVar(&olderThan, "older-than", "365d", "forget those closed longer ago than `AGE`")
	return cmd
}
