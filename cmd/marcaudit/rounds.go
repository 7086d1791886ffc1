package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/reporting"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, roundsCommand) }

func roundsCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "rounds",
		Short: "List the points of the trends, or drop one",
		Example: `  marcaudit rounds
  marcaudit rounds drop 2 3 && marcaudit report`,
		Args: arguments(0, 0),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, _ []string) error {
			rounds, err := jobs.Report.Rounds(ctx)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(os.Stdout).Encode(struct {
					Rounds []reporting.Round `json:"rounds"`
				}{rounds})
			}
			return reporting.WriteRounds(os.Stdout, rounds)
		}),
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, for scripts")
	cmd.AddCommand(&cobra.Command{
		Use:     "drop NUMBER...",
		Short:   "Take rounds, such as trial runs, out of the trends and the archive",
		Example: `  marcaudit rounds drop 2`,
		Args:    arguments(1, math.MaxInt),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, _ *config.Config, args []string) error {
			var numbers []int64
			for _, arg := range args {
				number, err := strconv.ParseInt(arg, 10, 64)
				if err != nil {
					return fmt.Errorf("%q is no round's number; `marcaudit rounds` lists them", arg)
				}
				numbers = append(numbers, number)
			}
			return jobs.Report.DropRounds(ctx, numbers)
		}),
	})
	return cmd
}
