package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

func init() { commands = append(commands, sourceCommand) }

func sourceCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "source",
		Short: "Rename or remove a stored source",
		Long:  "Taking a source out of the configuration deletes nothing. These commands change what is stored.",
		Example: `  marcaudit source rename union national
  marcaudit source remove trial --yes`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(renameSourceCommand(a), removeSourceCommand(a))
	return cmd
}

func renameSourceCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "rename OLD NEW",
		Short:   "Rename a source, keeping its records, findings and trends",
		Example: "  marcaudit source rename union national",
		Args:    arguments(2, 2),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, args []string) error {
			if err := jobs.Upkeep.RenameSource(ctx, args[0], args[1]); err != nil {
				return err
			}
			fmt.Println(plaintext.Line(fmt.Sprintf("Renamed %s to %s.", args[0], args[1])))
			if c.Sources.Named(args[1]) == nil {
				fmt.Printf("Now set name = %q in its [[source]] in %s.\n", args[1], a.configPath)
			}
			return nil
		}),
	}
}

func removeSourceCommand(a *app) *cobra.Command {
	var confirmed bool
	cmd := &cobra.Command{
		Use:     "remove NAME",
		Short:   "Delete a source with its records, findings and trends",
		Example: "  marcaudit source remove trial --yes",
		Args:    arguments(1, 1),
		RunE: a.withJobs(func(ctx context.Context, jobs *wiring.Jobs, c *config.Config, args []string) error {
			source, err := jobs.Upkeep.StoredSource(ctx, args[0])
			if err != nil {
				return err
			}
			if !confirmed {
				return fmt.Errorf("this deletes the %d records of %s with their findings and trends, for good; add --yes to do it", source.Records, source.Name)
			}
			if err := jobs.Upkeep.RemoveSource(ctx, source.Name); err != nil {
				return err
			}
			fmt.Println(plaintext.Line(fmt.Sprintf("Removed %s and its %d records.", source.Name, source.Records)))
			if c.Sources.Named(source.Name) != nil {
				fmt.Printf("It is still in %s, so the next harvest will fetch it anew.\n", a.configPath)
			}
			return nil
		}),
	}
	cmd.Flags().BoolVar(&confirmed, "yes", false, "really delete it")
	return cmd
}
