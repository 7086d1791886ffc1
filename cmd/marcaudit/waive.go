package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/user"
	"time"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, waiveCommand, waiversCommand) }

func waiveCommand(a *app) *cobra.Command {
	var request waivers.Request
	var until string
	var remove bool
	cmd := &cobra.Command{
		Use:   "waive ID...",
		Short: "Silence findings that are no faults, or take that back",
		Long: `Silence findings, with a reason. The waivers are kept in the database. They show
at once in findings, and in the next report and mail. A waiver lapses when the
faulty text is edited.`,
		Example: `  marcaudit waive k3f9x2qa7m --reason "Printed so in the book"
  marcaudit waive k3f9x2qa7m --reason "Until their new system runs" --until 2027-06-30
  marcaudit waive k3f9x2qa7m --remove`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the findings by their IDs, which `marcaudit findings` shows")
			}
			return nil
		},
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, args []string) error {
			if remove {
				return jobs.Waivers.Remove(ctx, args, request.Source)
			}
			if until != "" {
				day, err := time.Parse(time.DateOnly, until)
				if err != nil {
					return fmt.Errorf("--until cannot be %q; give a day such as 2027-06-30", until)
				}
				request.Until = day
			}
			request.IDs, request.Who = args, userName()
			return jobs.Waivers.Waive(ctx, request)
		}),
	}
	flags := cmd.Flags()
	flags.StringVar(&request.Source, "source", "", "the `NAME` of the source, where several have the same ID")
	flags.StringVar(&request.Reason, "reason", "", "why the finding is no fault, as `TEXT`")
	flags.StringVar(&until, "until", "", "the last `DATE` on which the waiver holds")
	flags.BoolVar(&remove, "remove", false, "take the waivers back")
	cmd.MarkFlagsOneRequired("reason", "remove")
	cmd.MarkFlagsMutuallyExclusive("reason", "remove")
	cmd.MarkFlagsMutuallyExclusive("until", "remove")
	return cmd
}

// userName names the person, and not the service's account that they act through.
func userName() string {
	name := "unknown"
	if current, err := user.Current(); err == nil {
		name = current.Username
	}
	return cmp.Or(os.Getenv("SUDO_USER"), name)
}

func waiversCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "waivers",
		Short:   "List the waivers of the configuration and of the database",
		Example: `  marcaudit waivers --json | jq '.waivers[] | select(.state != "active")'`,
		Args:    arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			entries, err := jobs.Waivers.List(ctx)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(struct {
					Waivers []waivers.Entry `json:"waivers"`
				}{entries})
			}
			return waivers.WriteText(os.Stdout, entries)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	return cmd
}
