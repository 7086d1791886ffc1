package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/export"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

func init() { commands = append(commands, exportCommand) }

func exportCommand(a *app) *cobra.Command {
	var options export.Options
	format := "marcxml"
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write stored records, as they came or corrected",
		Long: `Write stored records to standard output, in UTF-8. A record that the format
cannot hold is named and left out, never cut, and the exit status is then 3.

With --corrected, only records that a safe fix changes are written, with those
fixes made and all else untouched. They are copies from the last harvest, and
keep their 005: do not load them over newer work.`,
		Example: `  marcaudit export > catalogue.xml
  marcaudit export --institution AAA001 --corrected --format iso2709 > corrected.mrc`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			if format == "iso2709" {
				options.Format = marc.ISO2709
			}
			return jobs.Export.Run(ctx, os.Stdout, options)
		}),
	}
	cmd.Flags().StringVar(&options.Source, "source", "", "only the source with this `NAME`")
	cmd.Flags().StringVar(&options.Institution, "institution", "", "only the records of the institution with this `CODE`")
	cmd.Flags().BoolVar(&options.Corrected, "corrected", false, "only the records that safe fixes change, with those fixes made")
	choiceFlag(cmd, &format, "format", "the form of the records", "marcxml", "iso2709")
	return cmd
}
