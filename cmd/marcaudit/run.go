package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, runCommand, auditCommand, reportCommand) }

func runCommand(a *app) *cobra.Command {
	var options harvesting.Options
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Harvest, audit, report, and mail if [mail] is set",
		Long: `Do the whole job once. A source that fails does not stop the others: the report
says that it is incomplete, and the exit status is 3.`,
		Example: `  marcaudit run
  marcaudit run -c /etc/marcaudit/marcaudit.toml`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			return jobs.Routine.Run(ctx, options)
		}),
	}
	addHarvestFlags(cmd, &options)
	return cmd
}

func auditCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "audit",
		Short: "Check the stored records, and store the findings",
		Long: `Check every stored record of the configured sources, and compare them with each
other. No server is asked. An audit that is cut short changes nothing.`,
		Example: `  marcaudit audit && marcaudit findings --rule series-untraced`,
		Args:    arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			return jobs.Audit.Run(ctx)
		}),
	}
}

func reportCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "report",
		Short: "Write the report folder from the last audit",
		Long: `Write the overview, a page and spreadsheets for each institution, and
summary.json, and print the path of the first page. New and fixed findings count
from the previous round. If a setting that affects findings has changed since
the last audit, the records are audited again first.`,
		Example: `  marcaudit report
  xdg-open "$(marcaudit report)"`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			if err := jobs.Report.Run(ctx); err != nil {
				return err
			}
			_, err := fmt.Println(jobs.Report.IndexPage())
			return err
		}),
	}
}
