package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/probe"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

func init() { commands = append(commands, initCommand) }

func initCommand(a *app) *cobra.Command {
	var starter probe.Starter
	cmd := &cobra.Command{
		Use:   "init [URL | FILE]",
		Short: "Write marcaudit.toml; with a URL or a file, fill it in from the records",
		Long: `Write a short configuration. With a URL, probe the server and fill in its source.
With a file, a folder or a pattern, make that the source. The profile is chosen
by the records' language of cataloguing, unless --profile names one.

URL is https://host/path for SRU and OAI-PMH, or host:port/database for Z39.50.
A file that exists is never overwritten.`,
		Example: `  marcaudit init
  marcaudit init https://catalogue.example/oai --set books
  marcaudit init export.mrc --language cs`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("init takes at most one address or file; add more sources with `marcaudit probe URL`")
			}
			return nil
		},
	}
	run := addProbeFlags(a, cmd)
	profileFlag(cmd, &starter.Profile, "the cataloguing practice (default marc21, or the one that the records call for)")
	choiceFlag(cmd, &starter.Language, "language", "the language of reports and mail (default en)", message.Languages...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := cmd.Flag("name")
		if !name.Changed {
			// Reports show the name, so it is a word of their language.
			if err := name.Value.Set(message.For(starter.Language).Text("init.source-name")); err != nil {
				return err
			}
		}
		starter.SourceName = name.Value.String()
		err := probe.CheckAbsent(a.configPath)
		switch {
		case err != nil || len(args) == 0:
		case probe.NamesFiles(args[0]):
			starter.Report, err = probe.Files(args[0], starter.SourceName, a.configPath)
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), starter.Report)
			}
		default:
			starter.Report, err = run(args[0])
		}
		if err == nil && starter.Report != nil && starter.Profile == "" {
			starter.Profile, err = starter.Report.Profile(cmd.Context())
		}
		if err == nil {
			err = probe.WriteConfig(a.configPath, starter)
		}
		if err != nil {
			return err
		}
		next := "marcaudit run"
		if a.configPath != config.DefaultFile {
			next += " -c " + a.configPath
		}
		if starter.Report != nil {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		done := fmt.Sprintf("Wrote %s. Check its profile (%s) and source, then run: %s", a.configPath, view.ProfileName(starter.Profile), next)
		_, err = fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line(done))
		return err
	}
	return cmd
}
