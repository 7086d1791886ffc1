package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/ballast"
	"github.com/marcaudit/marcaudit/internal/check"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, newCheck) }

// checking is the check command with its flags.
type checking struct {
	*app
	job                       check.Job
	profile, format, language string
	strict, wholeRecord       bool
}

func newCheck(a *app) *cobra.Command {
	c := &checking{app: a, format: "text"}
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Check files of MARC records, with no database",
		Long: `Check reads MARC 21 and UNIMARC records in any usual form, packed or not, and lists their
faults. A FILE can be a folder, a ZIP or tar archive, or - for standard input.
All the files count as one catalogue for the rules that compare records. It
reads a configuration only if -c names one.

Exit status: 0 no errors; 1 an error, an unreadable record, or text that no rule
can see; 2 wrong usage, or a file that is not MARC; 3 --fix had to leave a
record out.`,
		Example: `  marcaudit check export.mrc
  marcaudit check --profile cz --language cs --encoding cp1250 exports/
  marcaudit check --format csv export.xml.gz > findings.csv
  marcaudit check --fix corrected.mrc export.mrc`,
		RunE: c.run,
	}
	profileFlag(cmd, &c.profile, "the cataloguing practice (default marc21, or the configured one)")
	choiceFlag(cmd, &c.format, "format", "the form of the list", listing.Formats...)
	choiceFlag(cmd, &c.language, "language", "the language of findings (default en, or the configured one)", message.Languages...)
	flags := cmd.Flags()
	flags.StringVar(&c.job.Reading.Encoding, "encoding", "", "the character `SET` where it cannot be detected: marc-8, iso-5426, cp1250, cp1251, iso-8859-2, koi8-u or utf-8")
	flags.StringVar(&c.job.Fix, "fix", "", "write the records that safe fixes change to the file `OUT`")
	flags.BoolVar(&c.wholeRecord, "whole-record", false, "also check all other fields: structure, coded data, title, other numbers and links")
	flags.BoolVar(&c.strict, "strict", false, "list every finding, even those so common that they look like house practice")
	flags.BoolVarP(&c.job.Verbose, "verbose", "v", false, "name every record that is unreadable, repaired or not checked")
	return cmd
}

func (c *checking) run(cmd *cobra.Command, args []string) error {
	c.job.Inputs = args
	if len(args) == 0 {
		return errors.New("name a file or a folder to check, or - for standard input")
	}
	ballast.Keep()
	settings, language, err := c.auditSettings(cmd.Flags().Changed("config"), c.profile)
	if err != nil {
		return err
	}
	settings.Strict, c.language = c.strict, cmp.Or(c.language, language)
	if cmd.Flags().Changed("whole-record") {
		settings.WholeRecord = c.wholeRecord
	}
	auditor, err := audit.New(settings)
	if err != nil {
		return err
	}
	list, err := listing.New(os.Stdout, c.format, c.language, useColour())
	if err != nil {
		return err
	}
	c.job.Auditor, c.job.Found = auditor, list.Write
	options := c.options()
	c.job.Note = func(line string) { fmt.Fprintln(options.Progress, line) }
	if c.logJSON {
		c.job.Note = func(line string) { options.Log.Warn(line) }
	}
	outcome, err := c.runWithProgress(cmd.Context(), options)
	if err != nil {
		return err
	}
	// Where nothing was checked, the text must not close with "No findings".
	if outcome.Checked > 0 || c.format != "text" && outcome.BadFiles == nil {
		if err := list.Close(); err != nil {
			return job.Unfinished(err)
		}
	}
	if err := c.tellPractices(outcome.Practices, options); err != nil {
		return job.Unfinished(err)
	}
	if better := outcome.BetterProfile; better != "" {
		c.job.Note("most records' language of cataloguing calls for another profile, so correct ones may be blamed; check them with --profile " + better)
	}
	if outcome.Checked > 0 || outcome.BadFiles == nil {
		c.sumUp(outcome, options)
	}
	return c.status(outcome)
}

func (c *checking) runWithProgress(ctx context.Context, options wiring.Options) (check.Outcome, error) {
	c.job.Progress = func(int) {}
	// On a terminal the findings would run into the bar.
	if !isTerminal(os.Stdout) {
		task := options.Progress.Start(options.Log, "checking")
		defer task.Finish()
		c.job.Progress = func(records int) { task.Set(records, 0) }
	}
	return c.job.Run(ctx)
}

// tellPractices keeps a list for programs free of text for people.
func (c *checking) tellPractices(practices []audit.Practice, options wiring.Options) error {
	switch {
	case c.format == "text":
		return listing.WritePractices(os.Stdout, practices, c.language)
	case c.logJSON:
		listing.LogPractices(options.Log, slog.LevelWarn, practices)
		return nil
	}
	return listing.WritePractices(options.Progress, practices, c.language)
}

func (c *checking) sumUp(outcome check.Outcome, options wiring.Options) {
	if c.logJSON {
		options.Log.Info(outcome.String())
	} else if !c.quiet {
		c.job.Note(outcome.String())
	}
}

// status returns the gravest of what the exit status can say.
func (c *checking) status(o check.Outcome) error {
	switch {
	case o.BadFiles != nil:
		return errors.Join(o.BadFiles...)
	case o.Unwritten > 0:
		return job.Unfinished(fmt.Errorf("%s lacks %d of the corrected records; they are named above", c.job.Fix, o.Unwritten))
	case o.Errors > 0 || o.Unreadable > 0 || o.PartlyChecked > 0:
		return errFaultsFound
	case slices.ContainsFunc(o.Practices, func(p audit.Practice) bool { return p.Severity == audit.Error }):
		return errFaultsFound
	}
	return nil
}
