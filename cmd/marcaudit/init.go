package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/probe"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

func init() { commands = append(commands, initCommand) }

func initCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [URL]",
		Short: "Write marcaudit.toml; with a URL, fill it in by probing the server",
		Long: `Write a short configuration. With a URL, probe the server and fill in its source.

URL is https://host/path for SRU and OAI-PMH, or host:port/database for Z39.50.
A file that exists is never overwritten.`,
		Example: `  marcaudit init
  marcaudit init https://catalogue.example/oai --set books`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("init takes at most one address; add more sources with `marcaudit probe URL`")
			}
			return nil
		},
	}
	run := addProbeFlags(a, cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := probe.CheckAbsent(a.configPath)
		var report *probe.Report
		if err == nil && len(args) == 1 {
			report, err = run(args[0])
		}
		if err == nil {
			err = probe.WriteConfig(a.configPath, report)
		}
		if err != nil {
			return err
		}
		next := "marcaudit run"
		if a.configPath != config.DefaultFile {
			next += " -c " + a.configPath
		}
		if report != nil {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line("Wrote "+a.configPath+". Check its profile and source, then run: "+next))
		return err
	}
	return cmd
}
