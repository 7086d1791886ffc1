package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, mailCommand) }

func mailCommand(a *app) *cobra.Command {
	var o mailing.Options
	cmd := &cobra.Command{
		Use:   "mail",
		Short: "Send each library its report, and the QA team the overview",
		Long: `Send each library its part of the last audit, and the QA team the overview.

Messages go through an outbox in the database, so running the command again
sends only what has not been sent. A library gets at most one report within
min_interval, and none from an incomplete harvest. With approve = true under
[mail], this command is the approval of the audit that the QA team was sent.`,
		Example: `  marcaudit mail --dry-run --out previews                        write the messages, send nothing
  marcaudit mail --to you@national.example --institution AAA001  try one on yourself
  marcaudit mail                                                 send them`,
		Args: arguments(0, 0),
		// An unset variable in a script must not turn a trial into a mailing to everyone.
		PreRunE: func(cmd *cobra.Command, _ []string) error {
			for _, name := range []string{"to", "institution", "out"} {
				if flag := cmd.Flag(name); flag.Changed && flag.Value.String() == "" {
					return fmt.Errorf("--%s is empty; nothing was sent", name)
				}
			}
			return nil
		},
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			return jobs.Mail.Run(ctx, o)
		}),
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.DryRun, "dry-run", false, "write the messages as .eml files, and send none")
	flags.StringVar(&o.Out, "out", "", "with --dry-run, write into `DIR`")
	flags.StringVar(&o.To, "to", "", "send everything to `ADDRESS` instead, and mark nothing as sent")
	flags.StringVar(&o.Institution, "institution", "", "mail only the library with this `CODE`")
	flags.BoolVar(&o.Force, "force", false, "also mail those who had a report within min_interval")
	return cmd
}
