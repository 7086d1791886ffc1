package main

import (
	"context"
	"encoding/json"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, institutionsCommand) }

func institutionsCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "institutions",
		Short: "Show the list of libraries as it was read, and each library's records",
		Long: `Institutions shows which columns of the list were used and which were ignored,
and how many records each library had at the last audit. For a code that no
record has, it names the near codes that records do have.`,
		Example: `  marcaudit institutions
  marcaudit institutions --json | jq '.institutions[] | select(.records == 0)'`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			list, err := jobs.Libraries.Read(ctx)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(list)
			}
			return list.WriteText(os.Stdout)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	return cmd
}
