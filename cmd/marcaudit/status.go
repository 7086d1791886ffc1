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
	var asJSON, mailed bool
	briefRead := func(o *wiring.Options) { o.BriefRead = true }
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show each source's state, the last audit, the schedule and unsent mail",
		Example: `  marcaudit status
  marcaudit status --mailed
  marcaudit status --json | jq -e 'all(.sources[]; .state == "complete")'`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, _ []string) error {
			status, err := jobs.Status.Read(ctx)
			if err == nil && mailed {
				status.Mailed, err = jobs.Status.ReadMailed(ctx)
			}
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(status)
			}
			return status.WriteText(os.Stdout, c.Language)
		}, briefRead),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	cmd.Flags().BoolVar(&mailed, "mailed", false, "also list who was sent a report, and when")
	return cmd
}
