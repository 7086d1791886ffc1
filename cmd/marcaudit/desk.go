package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/desk"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, deskCommand) }

func deskCommand(a *app) *cobra.Command {
	var listen string
	var noBrowser bool
	var log *slog.Logger
	browse := func(open func() error) {
		if noBrowser {
			return
		}
		if err := open(); err != nil {
			log.Info("no browser could be opened, so copy the link into one", "cause", err)
		}
	}
	cmd := &cobra.Command{
		Use:   "desk",
		Short: "Open the QA team's pages in a browser",
		Long: `Desk serves pages on which the QA team looks up findings, waives them, decides on
the libraries' answers, approves the mailing and checks files. It prints its link
and runs until Ctrl-C. Other commands and the service work meanwhile.

It admits only a browser on this machine that came by the link. [desk] in the
configuration can let other machines in. Where the service runs the desk already,
this command only opens that one.`,
		Example: `  marcaudit desk
  marcaudit desk --listen 8021 --no-browser`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, _ []string) error {
			log = jobs.Desk.Log
			if listen != "" {
				if err := jobs.Desk.Settings.SetListen(listen); err != nil {
					return err
				}
			} else if link := linkOfService(jobs, c); link != "" {
				fmt.Println(link)
				browse(func() error { return desk.OpenBrowser(link) })
				return nil
			}
			server, err := jobs.Desk.Start(ctx)
			if err != nil {
				return err
			}
			defer server.Stop()
			fmt.Println(server.Link())
			log.Info("the desk is open; Ctrl-C closes it")
			browse(server.OpenBrowser)
			<-ctx.Done()
			return nil
		}),
	}
	cmd.Flags().StringVar(&listen, "listen", "", "serve on this port or `ADDRESS`")
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the link")
	return cmd
}

// linkOfService returns "" unless the service runs a desk.
func linkOfService(jobs *wiring.Jobs, c *config.Config) string {
	link, err := os.ReadFile(jobs.Desk.LinkFile)
	if err != nil || c.Desk == nil || !jobs.Service.Locks.IsHeld(job.ServiceLock) {
		return ""
	}
	return strings.TrimSpace(string(link))
}
