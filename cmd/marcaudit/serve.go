package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, serveCommand) }

func serveCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Harvest, report and mail on the schedule until stopped",
		Long: `Harvest, report and mail on the schedule until stopped.

Unless [schedule] says otherwise, each source is harvested at 02:00 every night,
and the reports go out at 06:00 on the first of the month. A run that was missed
is made up. A job that fails is retried, and the QA team is told once. Other
commands work meanwhile; status shows the last and next runs.

SIGTERM or Ctrl-C stops it with exit status 0, and work resumes at the next start.`,
		Example: `  marcaudit serve
  marcaudit serve -c /etc/marcaudit/marcaudit.toml --log-json`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
				return jobs.Service.Run(ctx)
			})(cmd, args)
			// A stop is clean even while the database is being opened.
			if errors.Is(err, context.Canceled) {
				return nil
			}
			return err
		},
	}
}
