package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/answersheet"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, answersCommand) }

func answersCommand(a *app) *cobra.Command {
	var origin answers.Origin
	var asJSON, undecided bool
	cmd := &cobra.Command{
		Use:   "answers",
		Short: "List, import, accept or reject the libraries' answers to findings",
		Example: `  marcaudit answers import reply.eml
  marcaudit answers --undecided
  marcaudit answers accept k3f9x2qa7m`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			entries, err := jobs.Answers.List(ctx, answers.Filter{Source: origin.Source, Institution: origin.Institution, Undecided: undecided})
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(struct {
					Answers []answers.Entry `json:"answers"`
				}{entries})
			}
			return answers.WriteText(os.Stdout, entries)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	cmd.Flags().BoolVar(&undecided, "undecided", false, "list only those that wait for the QA team")
	cmd.PersistentFlags().StringVar(&origin.Source, "source", "", "the `NAME` of the source that the answers are about")
	cmd.PersistentFlags().StringVar(&origin.Institution, "institution", "", "the `CODE` of the library that the answers are from")
	cmd.AddCommand(importAnswersCommand(a, &origin), acceptCommand(a, &origin), rejectCommand(a, &origin))
	return cmd
}

func someArguments(missing string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return errors.New(missing)
		}
		return nil
	}
}

func importAnswersCommand(a *app, origin *answers.Origin) *cobra.Command {
	return &cobra.Command{
		Use:   "import FILE...",
		Short: "Take the answers from returned sheets",
		Long: fmt.Sprintf(`Take the answers from XLSX or CSV files, ZIP archives of them, or the saved .eml
messages that they came in. A file may have %d MiB, and %d MiB when unpacked.
A row that cannot be taken is named, and the rest is kept. Importing a file
again changes nothing. The exit status is 2 if a file or a row could not be
taken, unless the row is only about a finding that has closed.`, answersheet.MaxFileSize>>20, answersheet.MaxUnpackedSize>>20),
		Example: `  marcaudit answers import AAA001-2026-05-01.xlsx reply.eml`,
		Args:    someArguments("name the returned sheets, or the saved messages that they came in"),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, paths []string) error {
			var failures []error
			for _, path := range paths {
				failures = append(failures, importAnswers(ctx, jobs.Answers, path, *origin))
			}
			return errors.Join(failures...)
		}),
	}
}

func importAnswers(ctx context.Context, job *answers.Job, path string, origin answers.Origin) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	imported, err := job.Import(ctx, path, file, origin)
	if err != nil {
		return err
	}
	var refusals []error
	for _, p := range imported.Refused {
		refusals = append(refusals, fmt.Errorf("%s: %s", p.Place.Text("en"), p.Text("en")))
	}
	if rows := imported.Untaken(); rows > 0 {
		refusals = append(refusals, fmt.Errorf("%s: rows that could not be taken: %d; the rest is kept, so correct them and import the file again", plaintext.Line(path), rows))
	}
	return errors.Join(imported.WriteText(os.Stdout, path), errors.Join(refusals...))
}

const missingAnswerIDs = "name the findings by their IDs, which `marcaudit answers` shows"

func acceptCommand(a *app, origin *answers.Origin) *cobra.Command {
	return &cobra.Command{
		Use:   "accept ID...",
		Short: "Agree with answers, and waive their findings",
		Long: `Agree with answers. "Right" waives the finding for all the libraries of its
record, and "Cannot mend" only for the one that answered. The waiver lapses when
the faulty text is edited.`,
		Example: `  marcaudit answers accept k3f9x2qa7m`,
		Args:    someArguments(missingAnswerIDs),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, ids []string) error {
			return jobs.Answers.Accept(ctx, answers.Decision{IDs: ids, Source: origin.Source, Institution: origin.Institution, Who: userName()})
		}),
	}
}

func rejectCommand(a *app, origin *answers.Origin) *cobra.Command {
	var reason string
	cmd := &cobra.Command{
		Use:     "reject ID...",
		Short:   "Keep findings open, and tell the library why",
		Example: `  marcaudit answers reject k3f9x2qa7m --reason "A misprinted ISBN goes in subfield z"`,
		Args:    someArguments(missingAnswerIDs),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, ids []string) error {
			if reason == "" {
				return errors.New("give the reason with --reason; the library reads it in its next report")
			}
			return jobs.Answers.Reject(ctx, answers.Decision{IDs: ids, Source: origin.Source, Institution: origin.Institution, Reason: reason, Who: userName()})
		}),
	}
	cmd.Flags().StringVar(&reason, "reason", "", "the `TEXT` that the library reads in its next report")
	return cmd
}
