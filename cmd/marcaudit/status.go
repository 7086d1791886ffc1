package main

import (
	"context"
	"encoding/json"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show each source's state, the last audit, the schedule and unsent mail",
		Example: `  marcaudit status
  marcaudit status --json | jq -e 'all(.sources[]; .state == "complete")'`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			status, err := jobs.Status.Read(ctx)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(status)
			}
			return status.WriteText(os.Stdout)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	return cmd
}
