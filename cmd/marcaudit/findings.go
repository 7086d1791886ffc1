package main

import (
	"cmp"
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, findingsCommand) }

func findingsCommand(a *app) *cobra.Command {
	var filter findings.Filter
	format, language := "text", ""
	cmd := &cobra.Command{
		Use:   "findings",
		Short: "List the open findings of the last audit",
		Example: `  marcaudit findings --institution AAA001
  marcaudit findings --id k3f9x2qa7m
  marcaudit findings --rule isbn-check-digit --format csv > isbn.csv
  marcaudit findings --format jsonl | jq -r .record`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, _ []string) error {
			list, err := listing.New(os.Stdout, format, cmp.Or(language, c.Language), useColour())
			if err != nil {
				return err
			}
			if err := jobs.Findings.List(ctx, filter, list.Write); err != nil {
				return err
			}
			return job.Unfinished(list.Close())
		}),
	}
	cmd.Flags().StringVar(&filter.Source, "source", "", "only the source with this `NAME`")
	cmd.Flags().StringVar(&filter.Institution, "institution", "", "only the institution with this `CODE`")
	cmd.Flags().StringVar(&filter.Rule, "rule", "", "only the rule with this `ID`")
	cmd.Flags().StringVar(&filter.ID, "id", "", "only the finding with this `ID`")
	cmd.Flags().StringVar(&filter.Record, "record", "", "only the record with this `IDENTIFIER`")
	choiceFlag(cmd, &format, "format", "the form of the list", "text", "jsonl", "csv")
	choiceFlag(cmd, &language, "language", "the language of messages, if not the configured one", message.Languages...)
	return cmd
}
