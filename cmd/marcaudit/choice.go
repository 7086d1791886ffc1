package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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
	if given = strings.ToLower(given); !slices.Contains(c.valid, given) {
		return fmt.Errorf("the nearest is %q, and the choices are %s", suggest.Nearest(given, c.valid), strings.Join(c.valid, ", "))
	}
	*c.value = given
	return nil
}
