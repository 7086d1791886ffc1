package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/terminal/familytree"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, historyCommand) }

func historyCommand(a *app) *cobra.Command {
	var source, language string
	cmd := &cobra.Command{
		Use:   "history RECORD|ISSN",
		Short: "Show a serial's earlier and later titles, with the broken links marked",
		Long: `Shows every serial that title changes connect with this one, as the last audit found
them, in the configured language. A number in brackets refers to a serial of the
same history. ◀ marks the one asked for, and ✗ a link that is wrong or missing.`,
		Example: `  marcaudit history 000123456
  marcaudit history 0075-2363 --source union`,
		Args: arguments(1, 1),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, args []string) error {
			histories, err := jobs.Findings.History(ctx, source, args[0])
			if err != nil {
				return err
			}
			for i, h := range histories {
				if i > 0 {
					fmt.Println()
				}
				if err := familytree.Write(os.Stdout, familytree.Family(h), cmp.Or(language, c.Language)); err != nil {
					return err
				}
			}
			return nil
		}),
	}
	cmd.Flags().StringVar(&source, "source", "", "only the source with this `NAME`")
	choiceFlag(cmd, &language, "language", "the language of the notes, if not the configured one", message.Languages...)
	return cmd
}
