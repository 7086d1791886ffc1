package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/terminal/progress"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

// version is set by scripts/package.
var version string

// commands holds the constructor of each command. A command's file adds its own in init.
var commands []func(*app) *cobra.Command

// app holds the flags that all commands take.
type app struct {
	configPath string
	quiet      bool
	logJSON    bool
}

func newRoot() *cobra.Command {
	a := &app{}
	root := &cobra.Command{
		Use:   "marcaudit",
		Short: "Harvest a union catalogue, audit its MARC records, and report to each library",
		Long: `marcaudit harvests a union catalogue, audits its series, standard numbers and
serial links, and tells each contributing library what to fix.

Exit status: 0 done; 1 check found an error or an unreadable record; 2 wrong
usage, configuration or input; 3 work was left unfinished.`,
		Example: `  marcaudit demo                                 see the whole job on a sample catalogue
  marcaudit check export.mrc                     check a file, with no set-up
  marcaudit init https://catalogue.example/sru   write a configuration for a server
  marcaudit run                                  harvest, audit, report and mail`,
		Version:       programVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	flags := root.PersistentFlags()
	flags.StringVarP(&a.configPath, "config", "c", config.DefaultFile, "read the configuration from `FILE`")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "show no progress, and log only warnings and errors")
	flags.BoolVar(&a.logJSON, "log-json", false, "write log lines as JSON")
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	return root
}

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// options sends logs and progress to standard error.
func (a *app) options() wiring.Options {
	display := progress.New(os.Stderr, isTerminal(os.Stderr) && !a.quiet && !a.logJSON)
	level := slog.LevelInfo
	if a.quiet {
		level = slog.LevelWarn
	}
	handler := progress.NewLogHandler(display, level)
	if a.logJSON {
		handler = slog.NewJSONHandler(display, &slog.HandlerOptions{Level: level})
	}
	options := wiring.Options{Log: slog.New(handler), Progress: display, User: userName()}
	if !a.quiet && !a.logJSON {
		options.Notes = display
	}
	return options
}

// action is the work of a command that needs the configuration and the database.
type action func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, args []string) error

func (a *app) withJobs(work action, adjustments ...func(*wiring.Options)) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		c, err := config.Load(a.configPath)
		if err != nil {
			return err
		}
		options := a.options()
		options.Reload = func() (*config.Config, error) { return config.Load(a.configPath) }
		for _, adjust := range adjustments {
			adjust(&options)
		}
		jobs, err := wiring.Open(cmd.Context(), c, options)
		if err != nil {
			return err
		}
		return errors.Join(work(cmd.Context(), jobs, c, args), jobs.Close())
	}
}

func isTerminal(file *os.File) bool {
	return term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// useColour reports whether results on standard output may be coloured.
func useColour() bool { return isTerminal(os.Stdout) && os.Getenv("NO_COLOR") == "" }
