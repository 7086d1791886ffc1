package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/demo"
	"github.com/marcaudit/marcaudit/internal/demo/sample"
)

func init() { commands = append(commands, newDemo) }

func newDemo(a *app) *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Do the whole job offline, on a built-in sample catalogue",
		Long: `Demo serves an invented union catalogue on this machine, and plays six months of
harvests, audits and reports. It needs no network and no configuration, and
sends no mail. Run again, it replaces its own files and no others.`,
		Example: `  marcaudit demo
  marcaudit demo --dir trial`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// The demo prints a line for each month, so of the jobs' own log only warnings are shown.
			progress, silent := a.options().Log, app{quiet: true, logJSON: a.logJSON}
			result, err := demo.Run(cmd.Context(), demo.Options{
				Dir: dir, Today: time.Now(), Log: silent.options().Log,
				Played: func(month sample.Month) {
					progress.Info("harvested by SRU, audited and reported", "month", month.Date.Format("2006-01"), "records", len(month.Records))
				},
			})
			if err != nil {
				return err
			}
			return describeDemo(os.Stdout, result)
		},
	}
	cmd.Flags().StringVar(&dir, "dir", demo.DefaultDir, "write to the folder `DIR`")
	_ = cmd.MarkFlagDirname("dir") // This fails only for a flag that does not exist.
	return cmd
}

func describeDemo(out io.Writer, result demo.Result) error {
	report, err := filepath.Abs(result.Report)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, `
The report on the sample catalogue is ready. Open it in a browser:

  %s

The e-mail that each library would get is in %s. Then try:

  marcaudit -c %[3]s status
  marcaudit -c %[3]s findings --institution %[4]s
  marcaudit -c %[3]s history %[5]s
  marcaudit check %[6]s

To audit your own catalogue, start with: marcaudit init URL

Some libraries have answered, and wait for your decision. Open the desk with:

  marcaudit -c %[3]s desk
`, report, result.Mail, quoted(result.Configuration), result.Library, result.Serial, quoted(result.Catalogue))
	return err
}

// quoted makes a path with spaces one word for the shells of Unix and Windows alike.
func quoted(path string) string {
	if strings.ContainsAny(path, " '&();") {
		return `"` + path + `"`
	}
	return path
}
