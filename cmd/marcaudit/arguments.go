package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// arguments bounds the number of a command's arguments. Cobra's own checks call a stray one an unknown command.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		// Use is the command's name, then those of its arguments.
		names := strings.Fields(cmd.Use)[1:]
		var fault string
		switch {
		case len(args) < least:
			fault = "needs " + strings.Join(names, " ")
		case len(args) <= most:
			return nil
		case most == 0:
			fault = fmt.Sprintf("takes no argument, but got %q", args[0])
		default:
			fault = fmt.Sprintf("takes only %s, but also got %q", strings.Join(names, " "), args[most])
		}
		return fmt.Errorf("%s %s; see `%s --help`", cmd.Name(), fault, cmd.CommandPath())
	}
}
