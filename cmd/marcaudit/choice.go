package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// choiceFlag adds a flag that takes one of a few words, which shells then complete. Its default is what value holds.
func choiceFlag(cmd *cobra.Command, value *string, name, usage string, valid ...string) {
	cmd.Flags().Var(choice{value, valid}, name, usage)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(valid, cobra.ShellCompDirectiveNoFileComp))
}

type choice struct {
	value *string
	valid []string
}

func (c choice) String() string { return *c.value }

func (c choice) Type() string { return strings.Join(c.valid, "|") }

func (c choice) Set(given string) error {
	given = strings.ToLower(given)
	if !slices.Contains(c.valid, given) {
		return fmt.Errorf("the nearest is %q, and the choices are %s", suggest.Nearest(given, c.valid), strings.Join(c.valid, ", "))
	}
	*c.value = given
	return nil
}

// profileFlag adds --profile, which takes a built-in profile or a file.
func profileFlag(cmd *cobra.Command, value *string, usage string) {
	cmd.Flags().Var(profileChoice{choice{value, audit.Profiles()}}, "profile", usage)
	_ = cmd.RegisterFlagCompletionFunc("profile", cobra.FixedCompletions(audit.Profiles(), cobra.ShellCompDirectiveDefault))
}

type profileChoice struct{ choice }

func (c profileChoice) Type() string { return c.choice.Type() + "|FILE" }

func (c profileChoice) Set(given string) error {
	if config.IsProfileFile(given) {
		*c.value = given
		return nil
	}
	if err := c.choice.Set(given); err != nil {
		return fmt.Errorf("%w, or a file such as ours.toml", err)
	}
	return nil
}
