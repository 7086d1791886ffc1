package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/probe"
)

func init() { commands = append(commands, probeCommand) }

func probeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "probe URL",
		Short: "Tell what a server offers, and print the [[source]] to paste",
		Long: `Tell what a server offers, and print the [[source]] that harvests it.

URL is https://host/path for SRU and OAI-PMH, or host:port/database for Z39.50.
The output is TOML, with the findings as comments.`,
		Example: `  marcaudit probe https://catalogue.example/sru
  marcaudit probe catalogue.example:210/books --name books >> marcaudit.toml`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("probe takes one address, such as https://catalogue.example/sru or catalogue.example:210/books")
			}
			return nil
		},
	}
	run := addProbeFlags(a, cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		_, err := run(args[0])
		return err
	}
	return cmd
}

// addProbeFlags returns the function that probes with those flags and prints the report.
func addProbeFlags(a *app, cmd *cobra.Command) func(address string) (*probe.Report, error) {
	var options probe.Options
	choiceFlag(cmd, &options.Protocol, "protocol", "try only this protocol", config.SRU, config.Z3950, config.OAI)
	flags := cmd.Flags()
	flags.StringVar(&options.Name, "name", "union", "the `NAME` of the source")
	flags.StringVar(&options.Query, "query", "", "select records by this `QUERY`: CQL for SRU, PQF for Z39.50")
	flags.StringVar(&options.Set, "set", "", "select the records of this OAI-PMH `SET`")
	flags.StringVar(&options.Username, "username", "", "log in as `USER`")
	flags.StringVar(&options.PasswordEnv, "password-env", "", "read the password from the environment `VARIABLE`")
	flags.StringVar(&options.CAFile, "ca-file", "", "also trust the certificate authorities in this PEM `FILE`")
	flags.StringVar(&options.Proxy, "proxy", "", "reach SRU and OAI-PMH through the proxy at `URL`")
	flags.DurationVar(&options.Timeout, "timeout", 30*time.Second, "give up on a request after this `TIME`")
	flags.DurationVar(&options.Delay, "delay", 200*time.Millisecond, "pause for this `TIME` before each request")
	return func(address string) (*probe.Report, error) {
		if options.Timeout <= 0 {
			return nil, errors.New("--timeout must be a time such as 30s")
		}
		options.Log = a.options().Log
		report, err := probe.Run(cmd.Context(), address, options)
		if err == nil {
			_, err = fmt.Fprint(cmd.OutOrStdout(), report)
		}
		return report, err
	}
}
