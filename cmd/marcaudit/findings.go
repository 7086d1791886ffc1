package main

import (
	"cmp"
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/pipeline"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

func init() { commands = append(commands, findingsCommand) }

func findingsCommand(a *app) *cobra.Command {
	var filter pipeline.FindingFilter
	format, language := "text", ""
	cmd := &cobra.Command{
		Use:   "findings",
		Short: "List the open findings of the last audit",
		Example: `  marcaudit findings --institution AAA001
  marcaudit findings --rule isbn-check-digit --format csv > isbn.csv
  marcaudit findings --format jsonl | jq -r .record`,
		Args: arguments(0, 0),
		RunE: a.withPipeline(func(ctx context.Context, p *pipeline.Pipeline, c *config.Config, _ []string) error {
			list, err := listing.New(os.Stdout, format, cmp.Or(language, c.Language), useColour())
			if err != nil {
				return err
			}
			if err := p.Findings(ctx, filter, list.Write); err != nil {
				return err
			}
			return pipeline.Unfinished(list.Close())
		}),
	}
	cmd.Flags().StringVar(&filter.Source, "source", "", "only the source with this `NAME`")
	cmd.Flags().StringVar(&filter.Institution, "institution", "", "only the institution with this `CODE`")
	cmd.Flags().StringVar(&filter.Rule, "rule", "", "only the rule with this `ID`")
	choiceFlag(cmd, &format, "format", "the form of the list", "text", "jsonl", "csv")
	choiceFlag(cmd, &language, "language", "the language of messages, if not the configured one", message.Languages...)
	return cmd
}
